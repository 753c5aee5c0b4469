import type { DetailedSample, Details } from '../../model/details.ts';
import type {
  Feature,
  Named,
  Procedure,
  SeriesEnds,
  SourceCatalogue,
  SourceSeries,
} from '../../model/series-source.ts';
import { packTables, unpackTable } from '../../storage/packed-tables.ts';
import { digestOf } from '../ids.ts';

/** A snapshot in any other format is ignored, and harvested again. */
export const SNAPSHOT_FORMAT = 3;
/** It has the same layout, but units and values that were read less carefully. Its series keep their ids. */
export const EARLIER_FORMAT = 2;

/** A resource beside the digest in its id. */
export type Row<T extends Named> = [digest: string, resource: T];
export type SeriesRow = [
  digest: string,
  offering: number,
  procedure: number,
  phenomenon: number,
  feature: number,
  uom: string | null,
  nonNumeric: string | null,
];

/** What a service holds. It is large, and rarely changes. Each table can be gone through once. */
export interface Structure extends Pick<SourceCatalogue, 'title' | 'version'> {
  offerings: Iterable<Row<Named>>;
  procedures: Iterable<Row<Procedure>>;
  phenomena: Iterable<Row<Named>>;
  features: Iterable<Row<Feature>>;
  series: Iterable<SeriesRow>;
}

type SampleRow = [timestamp: number, value: number | null, details?: Details] | null;
export type FirstLastRow = [extent: [number, number] | null, first: SampleRow, last: SampleRow];

/** What moves whenever a live service gets new values: kept apart, so that the structure need not be rewritten. */
export interface Progress {
  profile: unknown;
  /** In the order of the structure's series. */
  ends: Iterable<Omit<SeriesEnds, 'uom'>>;
}

/** Says which structure and progress belong together. */
export interface Edition {
  format: number;
  fingerprint: string;
  structure: string;
  progress: string;
}

export const structureKey = (serviceId: string): string => `catalogue:${serviceId}`;
export const progressKey = (serviceId: string): string => `catalogue-ends:${serviceId}`;

const ROLES = ['offering', 'procedure', 'phenomenon', 'feature'] as const;

/** The order is by identifier, so that a server that lists the same things differently gives the same snapshot. */
export function encodeSnapshot(
  serviceId: string,
  found: SourceCatalogue,
): { structure: string; progress: string; seriesCount: number } {
  const byDigest = new Map<string, SourceSeries>();
  for (const series of found.series) {
    const digest = digestOf(serviceId, ...ROLES.map((role) => series[role].identifier));
    if (!byDigest.has(digest)) byDigest.set(digest, series);
  }
  const digests = [...byDigest.keys()].sort();
  const seriesOf = (digest: string): SourceSeries => byDigest.get(digest) as SourceSeries;

  const indexes = ROLES.map(() => new Map<string, number>());
  // Fills the index that the series' rows need, so these tables come first.
  function* table(role: (typeof ROLES)[number]): Generator<Row<Named>> {
    const index = indexes[ROLES.indexOf(role)] as Map<string, number>;
    for (const resource of distinct(found.series.map((series) => series[role]))) {
      index.set(resource.identifier, index.size);
      yield [digestOf(serviceId, resource.identifier), resource];
    }
  }
  const structure = packTables({
    head: [{ title: found.title, version: found.version }],
    offerings: table('offering'),
    procedures: table('procedure'),
    phenomena: table('phenomenon'),
    features: table('feature'),
    series: digests.values().map((digest) => {
      const series = seriesOf(digest);
      const places = ROLES.map((role, at) => indexes[at]?.get(series[role].identifier));
      return [digest, ...places, series.uom ?? null, series.nonNumeric ?? null];
    }),
  });
  const ends = digests.values().map((digest) => encodeFirstLast(seriesOf(digest)));
  return { structure, progress: packTables({ head: [{ profile: found.profile }], ends }), seriesCount: digests.length };
}

/** One for each identifier, in their order, with whatever any of its mentions knows. */
function distinct(mentions: Named[]): Named[] {
  const merged = new Map<string, Named>();
  for (const resource of mentions) {
    const known = merged.get(resource.identifier);
    if (known !== resource) merged.set(resource.identifier, known ? filledIn(known, resource) : resource);
  }
  return [...merged.keys()].sort().map((identifier) => merged.get(identifier) as Named);
}

function filledIn(known: Named, more: Named): Named {
  const gaps = Object.entries(more).filter(
    ([key, value]) => value !== undefined && known[key as keyof Named] === undefined,
  );
  return gaps.length ? { ...known, ...Object.fromEntries(gaps) } : known;
}

function encodeFirstLast({ extent, firstValue, lastValue }: SeriesEnds): FirstLastRow {
  const row = (sample: DetailedSample | undefined): SampleRow => {
    if (!sample) return null;
    const { timestamp, value, ...details } = sample;
    return Object.keys(details).length ? [timestamp, value, details] : [timestamp, value];
  };
  // JSON has no infinity; a source may use it for an extent that is still open.
  const finite = (time: number): number => Math.max(-8.64e15, Math.min(8.64e15, time));
  return [extent ? [finite(extent.start), finite(extent.end)] : null, row(firstValue), row(lastValue)];
}

export function decodeStructure(packed: string): Structure {
  const [head] = unpackTable<Pick<Structure, 'title' | 'version'>>(packed, 'head');
  return {
    ...head,
    offerings: unpackTable(packed, 'offerings'),
    procedures: unpackTable(packed, 'procedures'),
    phenomena: unpackTable(packed, 'phenomena'),
    features: unpackTable(packed, 'features'),
    series: unpackTable(packed, 'series'),
  };
}

export function decodeProgress(packed: string): Progress {
  const [head] = unpackTable<Pick<Progress, 'profile'>>(packed, 'head');
  return { profile: head?.profile, ends: unpackTable<FirstLastRow>(packed, 'ends').map(decodeFirstLast) };
}

export function decodeFirstLast([extent, first, last]: FirstLastRow): Omit<SeriesEnds, 'uom'> {
  const sample = (row: SampleRow): DetailedSample | undefined =>
    row ? { timestamp: row[0], value: row[1], ...row[2] } : undefined;
  return {
    extent: extent ? { start: extent[0], end: extent[1] } : undefined,
    firstValue: sample(first),
    lastValue: sample(last),
  };
}

/** The series as their source gave them. */
export function decodeSeries(structure: Structure, progress: Progress): SourceSeries[] {
  const ends = Iterator.from(progress.ends);
  const resources = <T extends Named>(rows: Iterable<Row<T>>): T[] => Array.from(rows, ([, resource]) => resource);
  const [offerings, phenomena] = [resources(structure.offerings), resources(structure.phenomena)];
  const [procedures, features] = [resources(structure.procedures), resources(structure.features)];
  return Array.from(structure.series, ([, offering, procedure, phenomenon, feature, uom, nonNumeric]) => {
    const { extent, firstValue, lastValue } = ends.next().value as SeriesEnds;
    return {
      offering: offerings[offering] as Named,
      procedure: procedures[procedure] as Procedure,
      phenomenon: phenomena[phenomenon] as Named,
      feature: features[feature] as Feature,
      uom: uom ?? undefined,
      nonNumeric: nonNumeric ?? undefined,
      extent,
      firstValue,
      lastValue,
    };
  });
}
