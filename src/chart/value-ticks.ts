import { greatest, least, range, tickStep } from 'd3-array';
import { precisionFixed, precisionRound } from 'd3-format';
import { clamp } from '../model/numbers.ts';
import type { Locale } from './locale.ts';

/** With `min` above `max` if there are no values. */
export interface Extent {
  min: number;
  max: number;
}

/** From bottom to top. The first and the last are the ends of the axis. */
export interface ValueTicks {
  values: number[];
  labels: string[];
}

interface Division {
  step: number;
  /** The lowest tick, in steps. */
  first: number;
  /** The share of the axis that the values take up. */
  usage: number;
}

const COUNTS = [0.1, 0.25, 0.5, 1, 2, 3, 5, 8, 12, 18];

/** Round ticks for each axis: equally many on all, so that one grid serves them. */
export function valueTicks(extents: Extent[], height: number, labelHeight: number, locale: Locale): ValueTicks[] {
  const spans = extents.map(widened);
  const ideal = clamp(Math.sqrt(height / 9), 2, 10);
  const most = clamp(Math.floor(height / (1.5 * labelHeight)), 2, Math.ceil(ideal) + 3);
  const merit = (parts: number): number =>
    Math.min(...spans.map((span) => divide(span, parts).usage)) - (0.25 * Math.abs(parts - ideal)) / ideal;
  const parts = greatest(range(2, most + 1), merit) as number;
  return spans.map((span) => {
    const { step, first } = divide(span, parts);
    const values = range(parts + 1).map((index) => Number(((first + index) * step).toPrecision(15)));
    const format = formatFor(step, Math.max(...values.map(Math.abs)));
    return {
      values,
      labels: values.map((value) => (value === 0 && format.notation ? '0' : locale.number(value, format))),
    };
  });
}

/** Gives a range to a series that has none, or none beyond rounding errors. */
function widened({ min, max }: Extent): Extent {
  const size = Math.max(Math.abs(min), Math.abs(max));
  if (min > max || size < 1e-290) return { min: 0, max: 1 };
  return max - min > size * 1e-12 ? { min, max } : { min: min - size / 100, max: max + size / 100 };
}

function divide({ min, max }: Extent, parts: number): Division {
  // 0.3 / 0.1 is not quite 3.
  const lowest = (step: number): number => Math.floor(min / step + 1e-9);
  const needed = (step: number): number => Math.ceil(max / step - 1e-9) - lowest(step);
  const steps = COUNTS.map((count) => tickStep(min, max, count));
  const step = least(steps.filter((candidate) => needed(candidate) <= parts)) as number;
  const spare = parts - needed(step);
  // Spare steps go above and below, but take no axis across zero.
  const centred = lowest(step) - Math.floor(spare / 2);
  const first = min >= 0 ? Math.max(0, centred) : max <= 0 ? Math.min(-parts, centred) : centred;
  return { step, first, usage: (max - min) / (step * parts) };
}

function formatFor(step: number, size: number): Intl.NumberFormatOptions {
  const isScientific = size >= 1e7 || size < 1e-4;
  const digits = isScientific ? precisionRound(step, size + step) - 1 : precisionFixed(step);
  return {
    notation: isScientific ? 'scientific' : undefined,
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    useGrouping: size >= 10_000,
  };
}
