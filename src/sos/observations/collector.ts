import { readDetectionLimit } from '../../model/censored.ts';
import type { TimeWindow } from '../../model/columns.ts';
import { quote, tooManyValues, unreadable, type WeirError } from '../../model/error.ts';
import type { DetectionLimit, Quality } from '../../model/notes.ts';
import { tooMuch } from '../../xml/faults.ts';
import { detached } from '../../xml/stream.ts';
import { type ReadTime, timeReader } from '../time.ts';
import { isMadeUp } from './istsos.ts';
import { MarkReader, type Marks } from './marks.ts';
import { NilValues } from './nil-values.ts';
import { limitOf, NoteTable } from './notes.ts';
import { type ObservedSeries, SeriesBuilder } from './series-builder.ts';
import type { SeriesKey } from './series-key.ts';
import { unitName } from './units.ts';

export interface ReadOptions {
  /** The zone of times that are written without one. */
  timezone: string;
  /** Default: the usual fillers. */
  noDataValues?: readonly (number | string)[] | undefined;
  /** What the sensor's description declares to mean "not measured". Asked once for each series. */
  declaredNilValues?: ((series: SeriesKey) => readonly (number | string)[] | undefined) | undefined;
  /** What the server's own codes mean, over what Weir knows of them. */
  qualityCodes?: Readonly<Record<string, Quality>> | undefined;
  maxValues: number;
  /** What was asked for. Values outside it are read all the same. */
  window?: TimeWindow | undefined;
  /** Gives up on a response of more characters than this, unless a shorter window would not help. */
  maxLength?: number | undefined;
  /** Only the values with this result time. */
  resultTime?: number | undefined;
  /** Awaited between chunks, with the number of values kept so far. */
  reserveMemory?: ((values: number) => Promise<void>) | undefined;
}

/** What a reader knows of a value beside its time and its text. */
export interface About {
  /** NaN where it is the value's own time, or unknown. */
  resultTime: number;
  /** As in `Columns`. */
  span: number;
  periodShift?: number;
  marks: Marks | undefined;
  /** If the response declares some. */
  nilValues?: NilValues | undefined;
}

const MAX_SERIES = 20_000;
/** That a `Date` can hold. Times that are counted from an origin can be any number. */
const LAST_DATE = 8.64e15;

/** Gathers the values of one response into series. */
export class Collector {
  /** For the times of values. The next value is noted with the offset of the last time that this has read. */
  readonly readTime: ReadTime;
  readonly readResultTime: ReadTime;
  readonly written = { offsetMinutes: 0 };
  readonly nilValues: NilValues;
  readonly markReader: MarkReader;
  /** Single observations, rows and points: what a server's own limit counts. */
  records = 0;
  /** Values that were later than all before them in their series. */
  advances = 0;
  readonly #options: ReadOptions;
  readonly #builders = new Map<string, SeriesBuilder>();
  readonly #notes = new NoteTable();
  #last: SeriesBuilder | undefined;
  #kept = 0;
  #unit: { written: string; name: string | undefined } | undefined;

  constructor(options: ReadOptions) {
    this.#options = options;
    this.readTime = timeReader(options.timezone, this.written);
    this.readResultTime = timeReader(options.timezone);
    this.markReader = new MarkReader(options.qualityCodes);
    this.nilValues = new NilValues(options.noDataValues);
  }

  get kept(): number {
    return this.#kept;
  }

  /** The configured values, those of the sensor's description, and those that a response declares. */
  nilValuesWith(key: SeriesKey, declared: string[] = [], hasOthers = false): NilValues {
    const all = [...(this.#options.declaredNilValues?.(key) ?? []), ...declared];
    return all.length || hasOthers ? new NilValues(this.#options.noDataValues, all, hasOthers) : this.nilValues;
  }

  /** Remembers the last, since each value of a long response may repeat it. */
  unitOf(written: string): string | undefined {
    if (this.#unit?.written !== written) this.#unit = { written, name: unitName(written) };
    return this.#unit.name;
  }

  builderFor(key: SeriesKey): SeriesBuilder {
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
    let builder = this.#builders.get(name);
    if (!builder) {
      if (this.#builders.size >= MAX_SERIES) throw unreadable(`The response holds more than ${MAX_SERIES} series.`);
      builder = new SeriesBuilder(detached(key), this.nilValuesWith(key));
      this.#builders.set(name, builder);
    }
    this.#last = builder;
    return builder;
  }

  add(builder: SeriesBuilder, time: number, text: string, about: About): void {
    const { resultTime, span, periodShift, marks, nilValues = builder.nilValues } = about;
    if (!(Math.abs(time) <= LAST_DATE)) throw unreadable('The response holds a time beyond any calendar.');
    if (time > builder.latestTime) {
      builder.latestTime = time;
      this.advances++;
    }
    const wanted = this.#options.resultTime;
    if (wanted !== undefined && wanted !== (Number.isNaN(resultTime) ? time : resultTime)) return;
    if (builder.key.nonNumeric) {
      builder.count(time);
      return;
    }
    const value = nilValues.read(text);
    const isPlain = value !== undefined && !Number.isNaN(value) && !marks && !periodShift && !nilValues.mayBeNil(value);
    if (!isPlain && isMadeUp(text, marks, builder.key)) return;
    if (++this.#kept > this.#options.maxValues) throw this.#overflow();
    if (isPlain) builder.push(time, value, span, this.#notes.plain(this.written.offsetMinutes), resultTime, undefined);
    else this.#addMarked(builder, time, text, about);
  }

  /** A value that is missing, censored or unreadable, or of which the response says more. */
  #addMarked(builder: SeriesBuilder, time: number, text: string, about: About): void {
    const { resultTime, span, periodShift, marks, nilValues = builder.nilValues } = about;
    let value = nilValues.read(text);
    let limit: DetectionLimit | undefined;
    if (value === undefined) limit = readDetectionLimit(text);
    if (marks?.censoredReason) limit ??= limitOf(marks, value ?? Number.NaN);
    if (limit || marks?.censoredReason || marks?.isNil || marks?.quality === 'missing') value = Number.NaN;
    else if (value === undefined) {
      builder.fault ??= `The value ${quote(text)} is no number. If it means "not measured", add it to noDataValues.`;
    } else if (nilValues.mayBeNil(value)) {
      builder.fault ??= `The response only links to the values that mean "not measured", and ${quote(text)} may be one. Set noDataValues.`;
    }
    const offset = this.written.offsetMinutes;
    const isPlain = !marks && !limit && !periodShift;
    const note = isPlain ? this.#notes.plain(offset) : this.#notes.of(offset, marks, limit, periodShift);
    builder.push(time, value ?? Number.NaN, span, note, resultTime, marks);
  }

  /** The client's fault if the window does hold that many; the server's if it repeats itself or sends much else. */
  #overflow(): WeirError {
    const { maxValues, window } = this.#options;
    const isGenuine =
      window && [...this.#builders.values()].some((builder) => builder.advancesIn(window) > maxValues * 0.9);
    return isGenuine ? tooManyValues(maxValues) : tooMuch(`values, ${maxValues}`);
  }

  /** Whether the values that are coming in now lie outside the window. */
  get isAstray(): boolean {
    const { start = -Infinity, end = Infinity } = this.#options.window ?? {};
    return [...this.#builders.values()].some(({ lastTime }) => lastTime < start || lastTime > end);
  }

  finish(): ObservedSeries[] {
    return [...this.#builders.values()].map((builder) => builder.finish()).filter(({ count }) => count);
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
