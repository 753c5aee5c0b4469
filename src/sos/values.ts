import { type Columns, concatColumns, sortColumns, type TimeWindow } from '../model/columns.ts';
import { SECOND } from '../model/durations.ts';
import { tooManyValues, WeirError } from '../model/error.ts';
import type { SourceValues, ValuesRequest } from '../model/series-source.ts';
import { type Answer, unitChanges } from './answer.ts';
import { type ObservationClient, targetOf } from './observation-client.ts';
import { plainProfile, type SosProfile } from './profile.ts';
import { looksCapped, saysTooLarge } from './refusals.ts';
import { halves, overlap } from './windows.ts';

const MAX_REQUESTS = 500;

/** Every value in a window, in as many requests as the server's limits make necessary. */
export async function readValues(
  observations: ObservationClient,
  request: ValuesRequest<SosProfile>,
): Promise<SourceValues> {
  const { series, resultTime } = request;
  const { name } = observations.client.upstream;
  const { valuesPerRequest } = observations.client.config.limits;
  // The compact formats merge observations, and so lose their result times.
  let profile = resultTime === undefined ? request.profile : plainProfile(request.profile);
  const pending = [request.window];
  const parts: Columns[] = [];
  let uom: string | undefined;
  let total = 0;
  let suspectedCap: number | undefined;

  for (let requests = 0; pending.length; requests++) {
    const window = pending.pop() as TimeWindow;
    const split = (cause: unknown): void => {
      const pair = halves(window, series.extent);
      if (!pair) throw cause;
      pending.push(...pair.reverse());
    };
    if (requests >= MAX_REQUESTS) throw tooManyParts(name);
    let answer: Answer;
    try {
      answer = await observations.ask(profile, targetOf(series), window, { resultTime });
    } catch (thrown) {
      if (!saysTooLarge(thrown)) throw thrown;
      split(thrown);
      continue;
    }
    if (answer.count >= (profile.quirks.maxValues ?? Number.POSITIVE_INFINITY)) {
      split(tooManyParts(name));
      continue;
    }
    const found = answer.select(window);
    if (!found) continue;
    const periodSeconds = found.periodMilliseconds / SECOND;
    if (periodSeconds > (profile.quirks.periodSeconds ?? 0) * 1.125) {
      profile = { ...profile, quirks: { ...profile.quirks, periodSeconds } };
      pending.push(window);
      continue;
    }
    const { columns } = found;
    if (!columns.times.length) continue;
    if (uom && found.uom && found.uom !== uom) throw unitChanges(uom, found.uom);
    uom ??= found.uom;
    parts.push(columns);
    total += columns.times.length;
    if (total > valuesPerRequest) throw tooManyValues(valuesPerRequest);
    if (resultTime !== undefined) continue;
    const rest = unanswered(request, window, columns, looksCapped(answer.count) || answer.count === suspectedCap);
    if (rest.length) suspectedCap = answer.count;
    pending.push(...rest);
  }
  return { columns: parts.length === 1 ? (parts[0] as Columns) : sortColumns(concatColumns(parts)), uom };
}

/**
 * A server that cuts its answers short without a word leaves out one end of the window. That end is asked for
 * separately if a value is known to lie there, or if the answer's length is suspicious and there is room for more.
 */
function unanswered(
  { series, profile }: ValuesRequest<SosProfile>,
  window: TimeWindow,
  { times }: Columns,
  isSuspicious: boolean,
): TimeWindow[] {
  const [first, last] = [times[0] as number, times.at(-1) as number];
  const spacing = (last - first) / Math.max(1, times.length - 1);
  const listedEnd = profile.catalogue === 'GetDataAvailability' && times.length > 1 ? series.extent?.end : undefined;
  const knownTimes = [series.firstValue?.timestamp, series.lastValue?.timestamp, listedEnd];
  const flanks = [
    { start: window.start, end: first - 1 },
    { start: last + 1, end: window.end },
  ];
  return flanks.filter((flank) => {
    if (knownTimes.some((time) => time !== undefined && flank.start <= time && time <= flank.end)) return true;
    const room = overlap(flank, { start: series.extent?.start, end: Math.max(series.extent?.end ?? 0, Date.now()) });
    return isSuspicious && !!room && room.end - room.start + 1 >= spacing;
  });
}

function tooManyParts(name: string): WeirError {
  const message = `${name}: The server gives too few values at a time for this timespan. Ask for a shorter one.`;
  return new WeirError(502, 'UpstreamTooLarge', message);
}
