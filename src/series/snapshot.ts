import type { Sample } from '../model/columns.ts';
import type { Feature, Named, Procedure, SeriesEnds, SourceCatalogue, SourceSeries } from '../model/series-source.ts';
import { digestOf } from './ids.ts';

/** A snapshot in any other format is ignored, and harvested again. */
export const SNAPSHOT_FORMAT = 1;

/** A resource beside the digest in its id. */
export type Row<T extends Named> = [digest: string, resource: T];
type SeriesRow = [
  digest: string,
  offering: number,
  procedure: number,
  phenomenon: number,
  feature: number,
  uom: string | null,
  nonNumeric: string | null,
];

/** What a service holds. It is large, and rarely changes. */
export interface Structure {
  title?: string | undefined;
  version?: string | undefined;
  offerings: Row<Named>[];
  procedures: Row<Procedure>[];
  phenomena: Row<Named>[];
  features: Row<Feature>[];
  series: SeriesRow[];
}

type SampleRow = [timestamp: number, value: number | null] | null;
type EndsRow = [extent: [number, number] | null, first: SampleRow, last: SampleRow];

/** What moves whenever a live service gets new values: kept apart, so that the structure need not be rewritten. */
export interface Progress {
  profile: unknown;
  /** In the order of the structure's series. */
  ends: EndsRow[];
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

/** The order is by identifier, so that a server that lists the same things differently gives the same snapshot. */
export function encodeSnapshot(
  serviceId: string,
  found: SourceCatalogue,
): { structure: Structure; progress: Progress } {
  const table = <T extends Named>(
    pick: (series: SourceSeries) => T,
  ): { rows: Row<T>[]; index: Map<string, number> } => {
    const merged = new Map<string, T>();
    for (const series of found.series) {
      const resource = pick(series);
      const known = merged.get(resource.identifier);
      if (known !== resource) merged.set(resource.identifier, known ? filledIn(known, resource) : resource);
    }
    const identifiers = [...merged.keys()].sort();
    return {
      rows: identifiers.map((identifier) => [digestOf(serviceId, identifier), merged.get(identifier) as T]),
      index: new Map(identifiers.map((identifier, index) => [identifier, index])),
    };
  };
  const offerings = table((series) => series.offering);
  const procedures = table((series) => series.procedure);
  const phenomena = table((series) => series.phenomenon);
  const features = table((series) => series.feature);

  const byDigest = new Map<string, SourceSeries>();
  for (const series of found.series) {
    const { offering, procedure, phenomenon, feature } = series;
    const digest = digestOf(serviceId, ...[offering, procedure, phenomenon, feature].map((part) => part.identifier));
    if (!byDigest.has(digest)) byDigest.set(digest, series);
  }
  const sorted = [...byDigest].sort(([a], [b]) => (a < b ? -1 : 1));
  const rows = sorted.map(
    ([digest, series]): SeriesRow => [
      digest,
      offerings.index.get(series.offering.identifier) as number,
      procedures.index.get(series.procedure.identifier) as number,
      phenomena.index.get(series.phenomenon.identifier) as number,
      features.index.get(series.feature.identifier) as number,
      series.uom ?? null,
      series.nonNumeric ?? null,
    ],
  );
  return {
    structure: {
      title: found.title,
      version: found.version,
      offerings: offerings.rows,
      procedures: procedures.rows,
      phenomena: phenomena.rows,
      features: features.rows,
      series: rows,
    },
    progress: { profile: found.profile, ends: sorted.map(([, series]) => encodeEnds(series)) },
  };
}

function filledIn<T extends Named>(known: T, more: T): T {
  const gaps = Object.entries(more).filter(
    ([key, value]) => value !== undefined && known[key as keyof T] === undefined,
  );
  return gaps.length ? { ...known, ...Object.fromEntries(gaps) } : known;
}

function encodeEnds({ extent, firstValue, lastValue }: SeriesEnds): EndsRow {
  const row = (sample: Sample | undefined): SampleRow => (sample ? [sample.timestamp, sample.value] : null);
  // JSON has no infinity; a source may use it for an extent that is still open.
  const finite = (time: number): number => Math.max(-8.64e15, Math.min(8.64e15, time));
  return [extent ? [finite(extent.start), finite(extent.end)] : null, row(firstValue), row(lastValue)];
}

export function decodeEnds(row: EndsRow | undefined): Omit<SeriesEnds, 'uom'> {
  const [extent, first, last] = row ?? [];
  const sample = (pair: SampleRow | undefined): Sample | undefined =>
    pair ? { timestamp: pair[0], value: pair[1] } : undefined;
  return {
    extent: extent ? { start: extent[0], end: extent[1] } : undefined,
    firstValue: sample(first),
    lastValue: sample(last),
  };
}

/** The series as their source gave them. */
export function decodeSeries(structure: Structure, progress: Progress): SourceSeries[] {
  const at = <T extends Named>(rows: Row<T>[], index: number): T => (rows[index] as Row<T>)[1];
  return structure.series.map(([, offering, procedure, phenomenon, feature, uom, nonNumeric], index) => ({
    offering: at(structure.offerings, offering),
    procedure: at(structure.procedures, procedure),
    phenomenon: at(structure.phenomena, phenomenon),
    feature: at(structure.features, feature),
    uom: uom ?? undefined,
    nonNumeric: nonNumeric ?? undefined,
    ...decodeEnds(progress.ends[index]),
  }));
}
