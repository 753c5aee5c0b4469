import { afterEach, beforeEach, vi } from 'vitest';
import { HOUR } from '../../src/model/durations.ts';
import { within } from './series-world.ts';

export const NOW = Date.UTC(2026, 0, 20, 9);

/** Each test of the file starts at NOW, with a fake clock and no log. */
export function useFakeClock() {
  beforeEach(() => {
    vi.useFakeTimers({ now: NOW, toFake: ['Date'] });
    for (const method of ['log', 'warn']) vi.spyOn(console, method).mockImplementation(() => {});
  });
  afterEach(() => vi.useRealTimers());
}

/** Hourly values up to `last`. */
export const gauge = (last = NOW, hours = 24 * 12) =>
  new Map(Array.from({ length: hours }, (_, index) => [last - index * HOUR, index % 17 === 5 ? Number.NaN : index]));
export const gauges = (count, hours?) => Array.from({ length: count }, () => gauge(NOW, hours));
export const past = (milliseconds) => ({ start: Date.now() - milliseconds, end: Date.now() });
export const sampleOf = (row) => row && { timestamp: row[0], value: Number.isNaN(row[1]) ? null : row[1] };
export const lastOf = (values) =>
  sampleOf(within(values, { start: 0, end: Infinity }).findLast((row) => !Number.isNaN(row[1])));
