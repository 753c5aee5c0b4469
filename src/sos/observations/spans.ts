import type { Columns } from '../../model/columns.ts';
import { DAY, MINUTE } from '../../model/durations.ts';
import { quote, unreadable } from '../../model/error.ts';
import { noteAt } from '../../model/notes.ts';
import { spanAt } from '../../model/periods.ts';
import { parsePeriod } from '../../model/timespan.ts';

const MEAN_MONTH = 30.44 * DAY;

/** The length of a period, whose months are the calendar's. */
export interface Step {
  months: number;
  milliseconds: number;
}

/** `name` is what the response calls it. */
export function readStep(text: string, name: string): Step {
  try {
    const step = parsePeriod(text);
    const rest = step?.with({ years: 0, months: 0, weeks: 0, days: step.weeks * 7 + step.days });
    if (step && rest) return { months: step.years * 12 + step.months, milliseconds: rest.total('milliseconds') };
  } catch {
    // It is longer than any calendar.
  }
  throw unreadable(`The ${name} ${quote(text)} is no period.`);
}

/** Months are counted on the clock that the time was written in. NaN beyond any calendar. */
export function addSteps(time: number, offsetMinutes: number, { months, milliseconds }: Step, count: number): number {
  const rest = Math.round(milliseconds * count);
  if (!months) return time + rest;
  const clock = new Date(time + offsetMinutes * MINUTE);
  const day = clock.getUTCDate();
  // Day 0 of the month after is the last of the wanted one.
  clock.setUTCMonth(clock.getUTCMonth() + months * count + 1, 0);
  clock.setUTCDate(Math.min(day, clock.getUTCDate()));
  return clock.getTime() - offsetMinutes * MINUTE + rest;
}

/**
 * Gives a length to the periods in ascending columns that reach to a neighbour. The outermost value has none, so it
 * takes the step of the three next to each other there, or stays open if theirs is not regular.
 * Returns the shortest of those periods, or 0: a longer one is more likely a gap than the series' rhythm.
 */
export function closeSpans(columns: Columns): number {
  const { spans } = columns;
  if (!spans) return 0;
  let shortest = Infinity;
  for (let at = 0; at < spans.length; at++) {
    if (Number.isFinite(spans[at])) continue;
    const span = spanAt(columns, at);
    spans[at] = Number.isFinite(span) ? span : (regularSpan(columns, at, Math.sign(span)) ?? span);
    shortest = Math.min(shortest, Math.abs(span));
  }
  return Number.isFinite(shortest) ? shortest : 0;
}

function regularSpan(columns: Columns, index: number, direction: number): number | undefined {
  const [own, next, third] = [0, 1, 2].map((count) => columns.times[index - count * direction]);
  if (own === undefined || next === undefined || third === undefined) return undefined;
  const gap = Math.abs(own - next);
  const offset = noteAt(columns, index).offsetMinutes ?? 0;
  const steps = [
    { months: Math.round(gap / MEAN_MONTH), milliseconds: 0 },
    { months: 0, milliseconds: gap },
  ];
  const step = steps.find(
    (each) => addSteps(own, offset, each, -direction) === next && addSteps(own, offset, each, -2 * direction) === third,
  );
  return step && addSteps(own, offset, step, direction) - own;
}
