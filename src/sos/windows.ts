import type { TimeWindow } from '../model/columns.ts';
import { HOUR, SECOND } from '../model/durations.ts';
import type { Period } from './metadata/gml.ts';

/** Databases refuse the year 0, and no server reads a year of five digits. */
const WRITABLE: TimeWindow = { start: Date.parse('0001-01-02T00:00:00Z'), end: Date.parse('9999-12-30T00:00:00Z') };

/** The part of the window within the period, if there is one. */
export function overlap(
  window: TimeWindow,
  { start = window.start, end = window.end }: Period,
): TimeWindow | undefined {
  const common = { start: Math.max(window.start, start), end: Math.min(window.end, end) };
  return common.start <= common.end ? common : undefined;
}

/** The window as a clock in that zone shows it, written as if it were UTC. */
export function wallClock({ start, end }: TimeWindow, timezone: string): TimeWindow {
  const shifted = (time: number): number =>
    time + Temporal.Instant.fromEpochMilliseconds(time).toZonedDateTimeISO(timezone).offsetNanoseconds / 1e6;
  return { start: shifted(start), end: shifted(end) };
}

/**
 * What to ask for so as to get every value in the window. `During` excludes both ends, and any period that reaches
 * beyond the window; a server that writes no zone may well ignore ours.
 */
export function widened(window: TimeWindow, periodMilliseconds: number, timezone: string): TimeWindow | undefined {
  const wall = timezone === 'UTC' ? window : wallClock(window, timezone);
  // Months differ in length.
  const start = Math.min(window.start, wall.start) - periodMilliseconds * 1.125;
  const end = Math.max(window.end, wall.end) + periodMilliseconds * 1.125;
  return overlap(
    { start: (Math.ceil(start / SECOND) - 1) * SECOND, end: (Math.floor(end / SECOND) + 1) * SECOND },
    WRITABLE,
  );
}

/** Two parts that hold about as many values each, if the values lie within `extent`. */
export function halves(window: TimeWindow, extent: Period = {}): [TimeWindow, TimeWindow] | undefined {
  if (window.end - window.start < 2 * SECOND) return undefined;
  const filled = overlap(window, extent) ?? window;
  const { start, end } = filled.end - filled.start < HOUR ? window : filled;
  const middle = Math.floor((start + end) / 2);
  return [
    { start: window.start, end: middle },
    { start: middle + 1, end: window.end },
  ];
}
