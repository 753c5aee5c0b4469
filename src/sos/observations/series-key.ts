import type { WrittenPoint } from '../../geo/locate.ts';

/** What an observation says of a procedure or a feature. */
export interface Mention {
  identifier: string;
  label?: string | undefined;
  point?: WrittenPoint | undefined;
}

/** What tells one series in a response from another. */
export interface SeriesKey {
  procedure?: Mention | undefined;
  feature?: Mention | undefined;
  observedProperty?: string | undefined;
  /** The name of its column, in a result that has columns. */
  field?: string | undefined;
  /** What the observation as a whole observes, which may be several columns. */
  group: string[];
  /** Its links to `#ids` that the response lacks. They name nothing, but may tell two series apart. */
  dangling?: string | undefined;
  uom?: string | undefined;
  /** What it holds instead of numbers. Its values are then counted, but not kept. */
  nonNumeric?: string | undefined;
}
