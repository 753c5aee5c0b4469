import type { TimeWindow } from '../../model/columns.ts';
import { quote, tooManyValues, unreadable, type WeirError } from '../../model/error.ts';
import { tooMuch } from '../../xml/faults.ts';
import { detached } from '../../xml/stream.ts';
import { type ReadTime, timeReader } from '../time.ts';
import { NilValues } from './numbers.ts';
import { type ObservedSeries, type SeriesKey, Track } from './track.ts';

export interface ReadOptions {
  /** The zone of times that are written without one. */
  timezone: string;
  noDataValues: readonly (number | string)[];
  maxValues: number;
  /** What was asked for. Values outside it are read all the same. */
  window?: TimeWindow | undefined;
  /** Gives up on a response of more characters than this, unless a shorter window would not help. */
  maxLength?: number | undefined;
  /** Only the values with this result time. */
  resultTime?: number | undefined;
  /** Awaited between chunks, with the number of values kept so far. */
  makeRoom?: ((values: number) => Promise<void>) | undefined;
}

const MAX_SERIES = 20_000;
/** That a `Date` can hold. Times that are counted from an origin can be any number. */
const LAST_DATE = 8.64e15;

/** Gathers the values of one response into series. */
export class Collector {
  readonly readTime: ReadTime;
  readonly nilValues: NilValues;
  /** Single observations, rows and points: what a server's own limit counts. */
  records = 0;
  /** Values that were later than all before them in their series. */
  advances = 0;
  readonly #options: ReadOptions;
  readonly #tracks = new Map<string, Track>();
  #last: Track | undefined;
  #kept = 0;

  constructor(options: ReadOptions) {
    this.#options = options;
    this.readTime = timeReader(options.timezone);
    this.nilValues = new NilValues(options.noDataValues);
  }

  get kept(): number {
    return this.#kept;
  }

  /** The configured values, and those that a column declares. */
  nilValuesWith(declared: string[], hasOthers: boolean): NilValues {
    return new NilValues([...this.#options.noDataValues, ...declared], hasOthers);
  }

  track(key: SeriesKey): Track {
    if (this.#last && isSame(this.#last.key, key)) return this.#last;
    const { procedure, feature, observedProperty, field, dangling, uom, nonNumeric } = key;
    const name = JSON.stringify([
      procedure?.identifier,
      feature?.identifier,
      observedProperty,
      field,
      dangling,
      uom,
      nonNumeric,
    ]);
    let track = this.#tracks.get(name);
    if (!track) {
      if (this.#tracks.size >= MAX_SERIES) throw unreadable(`The response holds more than ${MAX_SERIES} series.`);
      track = new Track(detached(key));
      this.#tracks.set(name, track);
    }
    this.#last = track;
    return track;
  }

  /** `resultTime` is NaN where it is the value's own time, or unknown. */
  add(track: Track, time: number, text: string, resultTime: number, nilValues = this.nilValues): void {
    if (!(Math.abs(time) <= LAST_DATE)) throw unreadable('The response holds a time beyond any calendar.');
    if (time > track.latestTime) {
      track.latestTime = time;
      this.advances++;
    }
    const wanted = this.#options.resultTime;
    if (wanted !== undefined && wanted !== (Number.isNaN(resultTime) ? time : resultTime)) return;
    let value: number | undefined = Number.NaN;
    if (!track.key.nonNumeric) {
      if (++this.#kept > this.#options.maxValues) throw this.#overflow();
      value = nilValues.read(text);
      if (value === undefined) {
        track.fault ??= `The value ${quote(text)} is no number. If it means "not measured", add it to noDataValues.`;
      } else if (nilValues.doubts(value)) {
        track.fault ??= `The response only links to the values that mean "not measured", and ${quote(text)} may be one. Set noDataValues.`;
      }
    }
    track.push(time, value ?? Number.NaN, resultTime);
  }

  /** The client's fault if the window does hold that many; the server's if it repeats itself or sends much else. */
  #overflow(): WeirError {
    const { maxValues, window } = this.#options;
    const isGenuine = window && [...this.#tracks.values()].some((track) => track.advancesIn(window) > maxValues * 0.9);
    return isGenuine ? tooManyValues(maxValues) : tooMuch(`values, ${maxValues}`);
  }

  /** Whether the values that are coming in now lie outside the window. */
  get isAstray(): boolean {
    const { start = -Infinity, end = Infinity } = this.#options.window ?? {};
    return [...this.#tracks.values()].some(({ lastTime }) => lastTime < start || lastTime > end);
  }

  finish(): ObservedSeries[] {
    return [...this.#tracks.values()].map((track) => track.finish()).filter(({ count }) => count);
  }
}

function isSame(a: SeriesKey, b: SeriesKey): boolean {
  return (
    a.feature?.identifier === b.feature?.identifier &&
    a.observedProperty === b.observedProperty &&
    a.procedure?.identifier === b.procedure?.identifier &&
    a.field === b.field &&
    a.dangling === b.dangling &&
    a.uom === b.uom &&
    a.nonNumeric === b.nonNumeric
  );
}
