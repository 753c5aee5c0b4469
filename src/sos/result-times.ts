import type { TimeWindow } from '../model/columns.ts';
import { DAY } from '../model/durations.ts';
import type { SeriesRequest } from '../model/series-source.ts';
import { type ObservationClient, targetOf } from './observation-client.ts';
import { plainProfile, type SosProfile } from './profile.ts';
import { saysTooLarge } from './refusals.ts';
import { halves } from './windows.ts';

const MAX_REQUESTS = 40;
/** A forecast reaches beyond its harvested extent, and beyond today. */
const LOOK_AHEAD = 366 * DAY;

/** No operation lists result times, so the whole series is read in the one format that has them. */
export async function readResultTimes(
  observations: ObservationClient,
  { series, profile }: SeriesRequest<SosProfile>,
): Promise<number[]> {
  const pending = [
    { start: series.extent?.start ?? 0, end: Math.max(series.extent?.end ?? 0, Date.now()) + LOOK_AHEAD },
  ];
  const times = new Set<number>();
  for (let requests = 1; pending.length; requests++) {
    const window = pending.pop() as TimeWindow;
    try {
      const answer = await observations.ask(plainProfile(profile), targetOf(series), window);
      for (const time of answer.resultTimes()) times.add(time);
    } catch (thrown) {
      const pair = saysTooLarge(thrown) && requests < MAX_REQUESTS && halves(window, series.extent);
      if (!pair) throw thrown;
      pending.push(...pair);
    }
  }
  return [...times].sort((a, b) => a - b);
}
