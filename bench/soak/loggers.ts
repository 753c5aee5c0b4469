import { MINUTE, type Period, timesOf, valuesOf } from '../../demo/data/dataset.ts';
import type { LiveSeries } from '../../demo/data/live.ts';

/** How far behind the SOS an answer may be without saying so, in milliseconds. */
export interface Ages {
  recent: number;
  /** How far back values count as recent. */
  recentSpan: number;
  history: number;
}

export interface Answered {
  window: Period;
  pairs: [time: number, value: number | null][];
  askedAt: number;
  answeredAt: number;
  isStale: boolean;
}

interface Correction {
  at: number;
  replaced: number | null;
}

/** Makes a live series deliver late and correct itself, and remembers what the SOS had at each moment. */
export class Logger {
  readonly series: LiveSeries;
  readonly #ages: Ages;
  readonly #startedAt: number;
  /** The values of each period arrived at its end. */
  readonly #batches: Period[] = [];
  readonly #corrections = new Map<number, Correction[]>();

  constructor(series: LiveSeries, ages: Ages, now: number) {
    this.series = series;
    this.#ages = ages;
    this.#startedAt = now;
  }

  get isSilent(): boolean {
    return this.series.outage !== undefined;
  }

  fallSilent(now: number): void {
    this.series.holdBack({ start: now + 1 });
    this.#batches.push({ start: now + 1, end: Infinity });
  }

  deliver(now: number): void {
    if (!this.isSilent) return;
    this.series.deliver();
    (this.#batches.at(-1) as Period).end = now;
  }

  /** Changes the last value that is at least this old. */
  correct(age: number, now: number): void {
    const last = valuesOf(this.series, { start: now - age - 5 * MINUTE, end: now - age }, now).at(-1);
    if (!last) return;
    const [time, replaced] = last;
    this.#corrections.set(time, [...(this.#corrections.get(time) ?? []), { at: now, replaced }]);
    this.series.correct(time, Math.round(100 * (replaced ?? 0) + 100) / 100);
  }

  /** What is wrong with an answer, if anything is. */
  faultOf({ window, pairs, askedAt, answeredAt, isStale }: Answered): string | undefined {
    const { start: origin, step } = this.series;
    const start = Math.max(origin, origin + Math.ceil((window.start - origin) / step) * step);
    const dueBy = isStale ? this.#startedAt : Math.max(this.#startedAt, askedAt - this.#ages.recent);
    let index = 0;
    for (const time of timesOf(this.series, [{ start, end: Math.min(window.end, answeredAt) }])) {
      const arrivedAt = this.#batches.find(({ start, end }) => time >= start && time <= end)?.end ?? time;
      const [answeredTime, value = null] = pairs[index] ?? [];
      if (answeredTime !== time) {
        if (arrivedAt <= dueBy) return `lacks ${time}, which arrived ${askedAt - arrivedAt} ms before`;
        continue;
      }
      index++;
      if (arrivedAt > answeredAt) return `has ${time}, which has not arrived`;
      const allowed = this.#valuesAllowed(time, isStale ? -Infinity : askedAt);
      if (allowed.includes(value)) continue;
      const correction = this.#corrections.get(time)?.find(({ replaced }) => replaced === value);
      return correction
        ? `has ${value} at ${time}, which was corrected ${askedAt - correction.at} ms before, at an age of ${correction.at - time} ms`
        : `has ${value} at ${time}, which the SOS never had`;
    }
    return index < pairs.length ? `has ${pairs[index]}, which does not belong there` : undefined;
  }

  /** Today's value, and those that were replaced too lately for the gateway to have to know. */
  #valuesAllowed(time: number, askedAt: number): (number | null)[] {
    const { recent, recentSpan, history } = this.#ages;
    const unknown = ({ at }: Correction): boolean =>
      at > askedAt - (at + recent < time + recentSpan ? recent : history);
    const replaced = (this.#corrections.get(time) ?? []).filter(unknown).map(({ replaced }) => replaced);
    return [this.series.value(time), ...replaced];
  }
}
