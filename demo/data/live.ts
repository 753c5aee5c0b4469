import { DAY, type Dataset, MINUTE, type Period, type Series } from './dataset.ts';
import { generateDataset } from './generated.ts';
import { chance } from './hydrology.ts';

interface LiveSize {
  series: number;
  /** Default: one for each series. */
  stations?: number;
  /** Milliseconds between values. Default: 15 minutes. */
  step?: number;
  /** Milliseconds of values before the present. Default: 30 days. */
  history?: number;
  /** Each gauge's values reach the server up to this many milliseconds late, always by as much. Default: 0. */
  maxLag?: number;
}

export interface LiveSeries extends Series {
  /** Keeps values from the server, as a logger without a connection does. Default: all that are still to come. */
  holdBack(period?: Partial<Period>): void;
  /** Hands over what was held back, as one late batch. */
  deliver(): void;
  correct(time: number, value: number | null): void;
}

export interface LiveDataset extends Dataset {
  series: readonly LiveSeries[];
}

/** Synthetic gauges, named as by `generateDataset`, whose values appear as time passes. */
export function liveDataset(size: LiveSize, now: () => number = Date.now): LiveDataset {
  const { stations = size.series, step = 15 * MINUTE, history = 30 * DAY, maxLag = 0 } = size;
  const start = Math.floor((now() - history) / step) * step;
  const series = generateDataset({ stations, series: size.series, values: 1 }).series.map(
    ({ station, phenomenon, procedure }, index): LiveSeries => {
      const corrections = new Map<number, number | null>();
      const lag = Math.floor(maxLag * chance(index, 3));
      const measured = (time: number): number =>
        Math.round(5000 + 2000 * Math.sin(time / 1e8 + index) + 200 * chance(Math.floor(time / step), index)) / 100;
      return {
        station,
        phenomenon,
        procedure,
        start,
        step,
        lag,
        value: (time) => (corrections.has(time) ? (corrections.get(time) ?? null) : measured(time)),
        holdBack(period) {
          this.outage = { start: now() - lag + 1, end: Infinity, ...period };
        },
        deliver() {
          this.outage = undefined;
        },
        correct: (time, value) => void corrections.set(time, value),
      };
    },
  );
  return { title: 'Live network (synthetic data)', series };
}
