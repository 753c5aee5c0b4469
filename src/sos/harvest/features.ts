import { locator } from '../../geo/locate.ts';
import { mapBounded } from '../../model/async.ts';
import type { SourceSeries } from '../../model/series-source.ts';
import { readFeatures, type WrittenFeature } from '../metadata/features.ts';
import { isSpellingOf } from '../observations/names.ts';
import type { Filter } from '../requests/model.ts';
import type { HarvestContext } from './context.ts';
import { type RequestGroup, WIDTH } from './request-group.ts';

/** Keeps a GET within the 2 KB that every server and proxy takes. */
const MAX_BATCH_LENGTH = 1500;
const MAX_BATCH_SIZE = 50;

/** Asks for features, and notes their labels and positions. Gives `undefined` if there is no answer. */
export async function askFeatures(
  context: HarvestContext,
  requests: RequestGroup,
  filter: Filter,
): Promise<WrittenFeature[] | undefined> {
  const reply = await requests.optional(filter, () =>
    context.send({ operation: 'GetFeatureOfInterest', ...filter }, (answer) => readFeatures(answer.textChunks())),
  );
  if (!reply?.ok) return undefined;
  const found = reply.value.map((feature) => ({ ...feature, identifier: asListed(context, filter, feature) }));
  for (const feature of found) {
    const shared = context.draft.features.share(feature);
    // A feature's own name is better than the title of a link to it.
    if (feature.label && feature.label !== feature.identifier) shared.label = feature.label;
    context.draft.place(feature.identifier, feature.point);
  }
  return found;
}

/** A feature that is asked for by URN may come with no more than a `gml:id`. GML 3.1 has the URN as a name, if at all. */
function asListed({ draft }: HarvestContext, { features = [] }: Filter, { identifier, label }: WrittenFeature): string {
  if (draft.features.find(identifier)) return identifier;
  const spelt = features.filter((each) => isSpellingOf(identifier, each));
  const [listed, ...others] = spelt.length ? spelt : features.filter((each) => each === label);
  return listed && !others.length ? listed : identifier;
}

/** Asks for all features at once; for those that this leaves out, in batches, by procedure, and one by one. */
export async function describeFeatures(context: HarvestContext): Promise<void> {
  if (!context.has('GetFeatureOfInterest')) return;
  const { series, points } = context.draft;
  const missing = new Set(series.map(({ feature }) => feature.identifier).filter((feature) => !points.has(feature)));
  const round = async (kind: string, filters: Filter[]): Promise<void> => {
    const requests = context.requestGroup(`features ${kind}`);
    await mapBounded(missing.size ? filters : [], WIDTH, async (filter) => {
      const found = await askFeatures(context, requests, filter);
      for (const { identifier } of found ?? []) missing.delete(identifier);
      if (found && filter.features?.length === 1) missing.delete(filter.features[0] as string);
    });
  };
  const isV2 = context.capabilities.version === '2.0.0';
  if (isV2) await round('all', [{}]);
  await round('in batches', batches(missing));
  if (isV2) {
    const procedures = new Set(
      series.flatMap((each) => (missing.has(each.feature.identifier) ? [each.procedure] : [])),
    );
    await round(
      'by procedure',
      [...procedures].map(({ identifier }) => ({ procedure: identifier })),
    );
  }
  await round(
    'singly',
    [...missing]
      .slice(0, context.observations.client.settings.probes.sensors)
      .map((feature) => ({ features: [feature] })),
  );
}

function batches(identifiers: Iterable<string>): Filter[] {
  const lists: string[][] = [];
  let length = Number.POSITIVE_INFINITY;
  for (const identifier of identifiers) {
    const added = encodeURIComponent(identifier.toWellFormed()).length + 1;
    if (length + added > MAX_BATCH_LENGTH || lists.at(-1)?.length === MAX_BATCH_SIZE) {
      lists.push([]);
      length = 0;
    }
    lists.at(-1)?.push(identifier);
    length += added;
  }
  return lists.map((features) => ({ features }));
}

/** Gives each feature its position: its own or its sensor's, else that of an offering that covers one point. */
export function locateFeatures({ draft, capabilities, profile, observations }: HarvestContext): void {
  const byOffering = Map.groupBy(draft.series, ({ offering }) => offering.identifier);
  for (const { identifier, point } of capabilities.offerings) {
    const series: SourceSeries[] = byOffering.get(identifier) ?? [];
    const written = point && profile.quirks.eastFirstEnvelopes ? { ...point, isEastFirst: true as const } : point;
    for (const { feature } of series) draft.place(feature.identifier, written);
  }
  const locate = locator(draft.points.values(), observations.client.settings.axisOrder);
  for (const feature of draft.features.all) feature.position = locate(draft.points.get(feature.identifier));
}
