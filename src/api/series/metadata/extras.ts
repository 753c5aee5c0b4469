import * as z from 'zod';
import { annotationsOf } from '../../../series/annotations.ts';
import type { Entity } from '../../../series/catalogue.ts';
import type { SeriesReader } from '../../../series/reader.ts';
import { localeFields } from '../../labels.ts';
import { list } from '../parameters.ts';
import type { CollectionName } from './collections.ts';
import { type Item, isSeries, parentProcedures, type View } from './kinds.ts';
import { named } from './shapes.ts';

export const extrasSchema = z.object({
  ...localeFields,
  fields: list.optional().describe('The keys to return. Default: all.'),
  request: z.string().optional().describe('`resultTime` returns the result times alone, under that key.'),
});

/** What an item has to offer, by key. Nothing is read until it is asked for. */
type Extras = Record<string, (reader: SeriesReader) => unknown>;

export function extrasOf(name: CollectionName, item: Item, view: View): Extras {
  const annotations = annotationsOf(view.config);
  const settings = isSeries(item) ? annotations.of(item) : { license: annotations.ofService(item.service).license };
  const extras: Extras = {};
  for (const key of ['license', 'statusIntervals', 'renderingHints'] as const) {
    if (settings[key]) extras[key] = () => settings[key];
  }
  if (isSeries(item) && settings.resultTimes) {
    extras.resultTimes = async (reader) => (await reader.resultTimes(item)).map((time) => new Date(time).toISOString());
  }
  if (name === 'platforms') extras.parents = () => ({ procedures: parentsOf(item as Entity, view) });
  return extras;
}

export async function readExtras(
  extras: Extras,
  { fields = [], request }: z.output<typeof extrasSchema>,
  reader: SeriesReader,
): Promise<object> {
  if (request?.toLowerCase() === 'resulttime') return { resultTime: await extras.resultTimes?.(reader) };
  const wanted = fields.map((field) => field.toLowerCase());
  const read: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(extras)) {
    if (!wanted.length || wanted.includes(key.toLowerCase())) read[key] = await value(reader);
  }
  return read;
}

function parentsOf({ series, service }: Entity, view: View): object[] {
  const { byIdentifier } = parentProcedures(service);
  const parents = series.flatMap(({ procedure }) =>
    procedure.parents?.length
      ? procedure.parents.flatMap(({ identifier }) => byIdentifier.get(identifier) ?? [])
      : procedure,
  );
  return [...new Set(parents)].map((parent) => named(parent, view));
}
