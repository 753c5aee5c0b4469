import type { Context } from 'hono';
import * as z from 'zod';
import type { Config } from '../../../config/schema.ts';
import { WeirError } from '../../../model/error.ts';
import { labelTest } from '../../../model/label-search.ts';
import { referencesOf } from '../../../series/reference-values.ts';
import type { ApiEnv } from '../../api.ts';
import { flag } from '../../fields.ts';
import { Labels, localeFields } from '../../labels.ts';
import { jsonResponse } from '../../respond.ts';
import { enclosed, streamJson } from '../../stream.ts';
import { pageOf, pagingFields } from '../paging.ts';
import { readParameters } from '../parameters.ts';
import { COLLECTIONS, type CollectionName, itemAt, noItem } from './collections.ts';
import { extrasOf, extrasSchema, readExtras } from './extras.ts';
import { type Item, isSeries, itemsOf, KIND_NAMES, KINDS, labelOf, type View } from './kinds.ts';
import { assertAnswerable, filterSchema, reportUnusedFilters, select } from './select.ts';
import { named, type Shaping } from './shapes.ts';
import { spatialFields } from './spatial.ts';

export const MOUNT = '/api/v1';

const option = (meaning: string) => flag.default(false).describe(meaning);

export const rootSchema = z.object({ expanded: option('Adds the size of each collection.') });
export const itemSchema = z.object({ ...localeFields, crs: spatialFields.crs, forceXY: spatialFields.forceXY });
export const listSchema = filterSchema.extend({
  ...localeFields,
  ...pagingFields,
  expanded: option('Gives each entry all the members of an item.'),
  force_latest_values: option('Brings the first and last values of series up to date.'),
  status_intervals: option('Adds status intervals to series.'),
  rendering_hints: option('Adds rendering hints to series.'),
});
export const searchSchema = filterSchema.extend({
  q: z
    .string('is required')
    .trim()
    .min(1, 'must not be empty')
    .describe('Words or parts of words in a label, in any order. Case and accents do not count.'),
  ...localeFields,
  ...pagingFields,
});

type Call = Context<ApiEnv>;

export async function getRoot(c: Call, config: Config): Promise<Response> {
  const { expanded } = await readParameters(c, rootSchema, config.limits);
  const services = expanded ? (await c.var.series.catalogue()).services : undefined;
  c.var.trace.expiresBy(Date.now() + config.cache.metadataSeconds * 1000);
  return jsonResponse(
    KIND_NAMES.map((id) => ({
      id,
      label: KINDS[id].label,
      description: KINDS[id].description,
      size: services?.reduce((sum, service) => sum + itemsOf(id, service, config).size, 0),
    })),
  );
}

export async function getList(c: Call, config: Config, name: CollectionName): Promise<Response> {
  const asked = await readParameters(c, listSchema, config.limits);
  const { kind } = COLLECTIONS[name];
  const { ends } = c.var.series;
  const showsEnds = kind === 'timeseries' && (asked.expanded || asked.force_latest_values);
  const [view] = await Promise.all([viewOf(c, config, asked), showsEnds && ends.loadFollowed()]);
  reportUnusedFilters(c, kind, asked);
  const { items: found, distances } = select(kind, asked, view);
  assertAnswerable(asked, view, !found.length);
  const { from, to, headers } = pageOf(c, asked, found.length);
  const page = found.slice(from, to);
  if (showsEnds && asked.force_latest_values) {
    const { current } = await ends.refresh(page.filter(isSeries), config.latestValuesPerRequest);
    headers.set('Weir-Latest-Values', `${current}/${page.length}`);
  } else if (showsEnds) ends.applyFollowed(page.filter(isSeries));
  const shaping = { ...asked, ...view, api: c.var.base + MOUNT };
  return streamJson(
    enclosed('[]', page, (item) => [JSON.stringify(withDistance(shape(name, item, shaping), distances?.get(item)))]),
    headers,
  );
}

export async function getItem(c: Call, config: Config, name: CollectionName): Promise<Response> {
  const asked = await readParameters(c, itemSchema, config.limits);
  const { item, view } = await itemOf(c, config, name, asked.locale);
  if (isSeries(item)) {
    const others = referencesOf(item, view.catalogue, config).flatMap(({ source }) =>
      typeof source === 'number' ? [] : source,
    );
    await c.var.series.ends.refresh([item, ...others], 1 + config.latestValuesPerRequest);
  }
  return jsonResponse(shape(name, item, { ...asked, ...view, api: c.var.base + MOUNT, expanded: true }));
}

export async function getExtras(c: Call, config: Config, name: CollectionName): Promise<Response> {
  const asked = await readParameters(c, extrasSchema, config.limits);
  const { item, view } = await itemOf(c, config, name, asked.locale);
  return jsonResponse(await readExtras(extrasOf(name, item, view), asked, c.var.series));
}

export async function getSearch(c: Call, config: Config): Promise<Response> {
  const asked = await readParameters(c, searchSchema, config.limits);
  const view = await viewOf(c, config, asked);
  reportUnusedFilters(c, undefined, asked);
  const isWanted = labelTest(asked.q);
  const hits = KIND_NAMES.flatMap((kind) => {
    const { items, distances } = select(kind, { ...asked, timeseries: undefined }, view);
    return items
      .filter((item) => isWanted(labelOf(item, view.labels)))
      .map((item) => ({ kind, item, distance: distances?.get(item) }));
  }).sort((a, b) => (a.distance ?? 0) - (b.distance ?? 0));
  assertAnswerable(asked, view, !hits.length);
  const { from, to, headers } = pageOf(c, asked, hits.length);
  const entries = enclosed('[]', hits.slice(from, to), ({ kind, item, distance }) => [
    JSON.stringify({ ...named(item, view), type: KINDS[kind].singular, href: `./${kind}/${item.id}`, distance }),
  ]);
  return streamJson(entries, headers);
}

export async function viewOf(
  c: Call,
  config: Config,
  { locale, service }: { locale?: string | undefined; service?: string[] | undefined },
): Promise<View> {
  return { catalogue: await c.var.series.catalogue(service), config, labels: new Labels(c, config, locale) };
}

/** A series is found without the whole catalogue. */
async function itemOf(
  c: Call,
  config: Config,
  name: CollectionName,
  locale?: string,
): Promise<{ item: Item; view: View }> {
  const segment = c.req.param('id') as string;
  const reader = c.var.series;
  if (COLLECTIONS[name].kind === 'timeseries') {
    reader.expectReferences();
    const item = await reader.find(segment.replace(/\.json$/, '')).catch((thrown) => {
      throw thrown instanceof WeirError && thrown.status === 404 ? noItem(name, segment) : thrown;
    });
    return {
      item,
      view: { catalogue: await reader.catalogueFor(item), config, labels: new Labels(c, config, locale) },
    };
  }
  const view = await viewOf(c, config, { locale });
  return { item: itemAt(name, segment, view), view };
}

function shape(name: CollectionName, item: Item, shaping: Shaping): object {
  const shaped = COLLECTIONS[name].shape(item, shaping);
  const extras = shaping.expanded ? Object.keys(extrasOf(name, item, shaping)) : [];
  return extras.length ? { ...shaped, extras } : shaped;
}

/** A GeoJSON feature has it among its properties. */
function withDistance(shaped: object, distance: number | undefined): object {
  if (distance === undefined) return shaped;
  return 'properties' in shaped
    ? { ...shaped, properties: { ...(shaped.properties as object), distance } }
    : { ...shaped, distance };
}
