import type { Columns, Sample, TimeWindow } from './columns.ts';

/** Something that a source knows by its own identifier. */
export interface Named {
  identifier: string;
  /** Default: the readable end of the identifier. */
  label?: string | undefined;
  /** Labels by two-letter language code. */
  labels?: Record<string, string> | undefined;
}

export interface Feature extends Named {
  /** Longitude, then latitude (CRS84). */
  position?: [number, number] | undefined;
}

export interface Procedure extends Named {
  parents?: Named[] | undefined;
}

/** What is known of a series' two ends. Every member may be out of date. */
export interface SeriesEnds {
  uom?: string | undefined;
  /** The times of the first and last value, or a span that holds both. */
  extent?: TimeWindow | undefined;
  firstValue?: Sample | undefined;
  lastValue?: Sample | undefined;
}

export interface SourceSeries extends SeriesEnds {
  offering: Named;
  procedure: Procedure;
  phenomenon: Named;
  feature: Feature;
  /** Set for a series that holds no numbers: what it holds instead, such as `text`. */
  nonNumeric?: string | undefined;
}

/** A part of a source that could not be read, and so is not in its catalogue. */
export interface Skipped {
  offering: string;
  reason: string;
}

export interface SourceCatalogue<Profile = unknown> {
  title?: string | undefined;
  version?: string | undefined;
  series: SourceSeries[];
  skipped?: Skipped[] | undefined;
  /** A passing fault that cost the catalogue something. `/health` shows it, and the next harvest comes early. */
  outage?: string | undefined;
  /** What the operator should look into, each a sentence with advice. `/health` and `weir check` show them. */
  warnings?: string[] | undefined;
  /** Whatever the source wants to remember (JSON). It comes back with every request for values. */
  profile?: Profile | undefined;
}

export interface Harvest {
  /**
   * Runs one small piece of a long harvest, such as one request, and stores its result (JSON) under `name`.
   * Steps are spread over several invocations to keep within the platform's limits, and a harvest that was
   * interrupted starts again with the finished steps answered from storage.
   */
  step<T>(name: string, work: () => Promise<T>): Promise<T>;
  /** The series of the last good harvest, so that what never changes need not be asked for again. */
  previous: readonly SourceSeries[];
  /** The profile that came with them. */
  previousProfile?: unknown;
}

export interface SeriesRequest<Profile = unknown> {
  series: SourceSeries;
  profile: Profile;
}

export interface ValuesRequest<Profile = unknown> extends SeriesRequest<Profile> {
  window: TimeWindow;
  /** Only the values with this result time. */
  resultTime?: number | undefined;
  /** Before it throws, a source may hand over the parts of the window that it got whole. They are not asked for again. */
  keep?: ((part: TimeWindow, values: SourceValues) => void) | undefined;
  /** What the source has learnt of this series (JSON), kept with its stored values. Not every request has it. */
  memory?: { known: unknown; remember(learnt: unknown): void } | undefined;
}

export interface SourceValues {
  /** Every value in the window, both ends included. Weir sorts them and drops those outside. */
  columns: Columns;
  uom?: string | undefined;
}

export interface BatchRequest<Profile = unknown> {
  series: readonly SourceSeries[];
  profile: Profile;
  /** The window will be long, so no request may bring the values of other series along. */
  onlyThese: boolean;
}

/** Series that one request can fetch together. */
export interface Batch {
  /** Some of the objects that were asked for. */
  series: readonly SourceSeries[];
  /** One answer for each of `series`, in their order. `undefined` has that series asked for by itself. */
  values(window: TimeWindow): Promise<(SourceValues | undefined)[]>;
}

/** Where series come from. A method that cannot give a whole answer throws; it never returns a part. */
export interface SeriesSource<Profile = unknown> {
  /** The service's id in the API; series ids are derived from it. */
  readonly id: string;
  readonly label?: string | undefined;
  /** Shown to clients, so free of credentials. */
  readonly url?: string | undefined;
  /** Default `SOS`, which existing clients expect. */
  readonly type?: string | undefined;
  /** The series that Weir keeps up to date in the background. Default: those read in the last day. */
  readonly follow?: 'read' | 'all' | 'none' | undefined;

  catalogue(harvest: Harvest): Promise<SourceCatalogue<Profile>>;
  values(request: ValuesRequest<Profile>): Promise<SourceValues>;
  /** Groups series into as few requests as possible, without sending any. Those left out are asked for singly. */
  batches?(request: BatchRequest<Profile>): Batch[];
  /** The current first and last value. Without it, Weir looks for them with `values` near the extent's ends. */
  ends?(request: SeriesRequest<Profile>): Promise<SeriesEnds>;
  /** The distinct result times that differ from their observation's time, ascending. */
  resultTimes?(request: SeriesRequest<Profile>): Promise<number[]>;
  /** A URL, free of credentials, at which another server can fetch these values as O&M. */
  observationUrl?(request: SeriesRequest<Profile> & { window: TimeWindow | undefined }): Promise<string>;
}
