// EDR servers differ in how they must be asked. What works is found by trial, and added to the facts.

import { clipColumns, type TimeWindow } from '../model/columns.ts';
import { ALL_TIME } from './protocols.ts';
import { hasStatus, isAboutFormat, isOutsideGrid, isRefusal, isTooLarge } from './refusals.ts';
import type { CellSample } from './sample.ts';

export interface EdrFacts {
  /** The `f` that the server takes; empty for none. */
  format?: string;
  /** `all` if its answers to windows cannot be relied on, `window` if all its times are too many. */
  times?: 'all' | 'window';
}

/** pygeoapi refuses the standard's own token. */
const FORMATS = ['CoverageJSON', '', 'json'];

export async function inSomeFormat(ask: (format: string) => Promise<CellSample>, facts: EdrFacts): Promise<CellSample> {
  const known = facts.format;
  const refusals: unknown[] = [];
  for (const format of new Set([known ?? FORMATS, FORMATS].flat())) {
    try {
      const sample = await ask(format);
      facts.format = format;
      return sample;
    } catch (thrown) {
      // Not every server says which parameter it dislikes.
      const mayBeFormat = isAboutFormat(thrown) || (known === undefined && hasStatus(thrown, 400, 422));
      if (!mayBeFormat || isOutsideGrid(thrown)) throw thrown;
      refusals.push(thrown);
    }
  }
  throw refusals.find((refusal) => !isAboutFormat(refusal)) ?? refusals[0];
}

/**
 * Asks for the window, and for all times if that fails or is empty: pygeoapi cannot take an open end, an instant or a
 * window beyond its extent. Values with periods or offsets need all times too, since they count for other days than
 * those of their timestamps.
 */
export async function inWindowOrWhole(
  ask: (window: TimeWindow) => Promise<CellSample>,
  window: TimeWindow,
  facts: EdrFacts,
): Promise<CellSample> {
  if (window.start === -Infinity && window.end === Infinity) return ask(ALL_TIME);
  if (facts.times === 'all') {
    try {
      return await ask(ALL_TIME);
    } catch (thrown) {
      if (!isTooLarge(thrown)) throw thrown;
      facts.times = 'window';
    }
  }
  const asked = ask(window);
  const part = await asked.catch((thrown) =>
    isRefusal(thrown) && !isOutsideGrid(thrown) && !isAboutFormat(thrown) ? undefined : Promise.reject(thrown),
  );
  const { times, spans, notes } = part?.columns ?? {};
  const needsMargin = Boolean(spans || notes?.notes.some(({ offsetMinutes }) => offsetMinutes));
  if (facts.times === 'window' || (times?.length && !needsMargin)) return asked;

  const whole = await ask(ALL_TIME).catch((thrown): undefined => {
    if (isTooLarge(thrown)) facts.times = 'window';
    else if (!part && !isRefusal(thrown)) throw thrown;
  });
  // Without `datetime`, some servers give only their latest time.
  if (!whole || whole.columns.times.length < 2) return asked;
  const withinWindow = clipColumns(whole.columns, window).times.length;
  if (part && withinWindow < clipColumns(part.columns, window).times.length) return part;
  if (!part || withinWindow) facts.times = 'all';
  return whole;
}
