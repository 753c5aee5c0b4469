import type { Config } from '../../../config/schema.ts';
import type { Columns } from '../../../model/columns.ts';
import { type DetailedSample, withoutDetails } from '../../../model/details.ts';
import { enclosed } from '../../stream.ts';
import { type Detailing, membersOf } from './details.ts';
import type { SeriesData, Surroundings } from './read.ts';

export type Layout = 'tvp' | 'flot' | 'wrappedFlot' | 'highcharts';

type Values = Pick<SeriesData, 'columns' | 'aggregates' | 'surroundings'>;

const POINTS_PER_PIECE = 1024;
const TVP = ['{"timestamp":', ',"value":', '}'] as const;
const PAIR = ['[', ',', ']'] as const;

export function layoutOf(format: string, { flotReferenceValues }: Config): Layout {
  if (/^flot(charts)?$/i.test(format)) return flotReferenceValues === 'wrapped' ? 'wrappedFlot' : 'flot';
  return /^highcharts?$/i.test(format) ? 'highcharts' : 'tvp';
}

/** One series on its own. */
export function writePlain(data: SeriesData, layout: Layout, detailing: Detailing): Iterable<string> {
  if (layout === 'tvp') return tvp(data, detailing);
  return layout === 'highcharts' ? highcharts(data) : flot(data, layout === 'wrappedFlot');
}

/** Series under their ids; for Highcharts, an array in which reference series follow their own. */
export function writeKeyed(all: readonly SeriesData[], layout: Layout, detailing: Detailing): Iterable<string> {
  if (layout !== 'highcharts')
    return enclosed('{}', all, (data) => member(data.series.id, writePlain(data, layout, detailing)));
  return enclosed('[]', all, function* (data) {
    yield* highcharts(data);
    for (const { id, columns } of data.surroundings?.references ?? []) {
      yield `,{"name":"${id}","data":`;
      yield* points(columns, PAIR);
      yield '}';
    }
  });
}

function* tvp({ surroundings, ...values }: Values, detailing: Detailing): Generator<string> {
  yield '{"values":';
  yield* points(values.columns, TVP, membersOf(values, detailing));
  if (surroundings) {
    const { references, before, after } = surroundings;
    const written = (sample: DetailedSample | null | undefined): string =>
      JSON.stringify(sample && !detailing.details ? withoutDetails(sample) : (sample ?? null));
    yield ',"extra":{"referenceValues":';
    yield* enclosed('{}', references, (reference) => member(reference.id, tvp(reference, detailing)));
    yield `,"valueBeforeTimespan":${written(before)},"valueAfterTimespan":${written(after)}}`;
  }
  yield '}';
}

function* flot({ columns, surroundings }: Values, wrapsReferences: boolean): Generator<string> {
  yield '{"values":';
  yield* points(columns, PAIR);
  if (surroundings) {
    yield ',"referenceValues":';
    yield* enclosed('{}', surroundings.references, ({ id, columns }) =>
      member(id, wrapsReferences ? flot({ columns }, false) : points(columns, PAIR)),
    );
  }
  yield `${neighbourPairs(surroundings)}}`;
}

function* highcharts({ series, columns, surroundings }: SeriesData): Generator<string> {
  yield `{"name":"${series.id}","data":`;
  yield* points(columns, PAIR);
  yield `${neighbourPairs(surroundings)}}`;
}

function neighbourPairs(surroundings: Surroundings | undefined): string {
  return Object.entries({ valueBeforeTimespan: surroundings?.before, valueAfterTimespan: surroundings?.after })
    .map(([name, sample]) => (sample ? `,"${name}":${JSON.stringify([sample.timestamp, sample.value])}` : ''))
    .join('');
}

/** Ids are Weir's own, and need no escaping. */
function* member(id: string, value: Iterable<string>): Generator<string> {
  yield `"${id}":`;
  yield* value;
}

function* points(
  { times, values }: Columns,
  [open, middle, close]: typeof TVP | typeof PAIR,
  membersAt?: ReturnType<typeof membersOf>,
): Generator<string> {
  let text = '[';
  for (let at = 0; at < times.length; at++) {
    const value = values[at] as number;
    const members = membersAt && JSON.stringify(membersAt(at) ?? {}).slice(1, -1);
    const end = members ? `,${members}${close}` : close;
    text += `${at ? ',' : ''}${open}${times[at]}${middle}${Number.isFinite(value) ? value : 'null'}${end}`;
    if ((at + 1) % POINTS_PER_PIECE) continue;
    yield text;
    text = '';
  }
  yield `${text}]`;
}
