import { invalidParameter, quote, WeirError } from '../../model/error.ts';
import type { NamedValue } from '../../model/process.ts';
import type { Reference } from '../../model/process-backend.ts';
import { isOwnSeries, parseSeriesUrl, type SeriesContext, windowIn } from '../series-urls.ts';
import { invalidInput } from './define.ts';
import type { TimeSeries } from './formats/time-series.ts';
import { type SeriesAccess, timespanOf, type WindowOf } from './series-access.ts';

/** How a job stores a link to one of the gateway's own series: `weir-series:{id}?{start}/{end}`. */
const SCHEME = 'weir-series:';
/** Those that leave the values as they are. */
const HARMLESS_PARAMETER =
  /^(timespan|from|to|timezone|details|layout|format|locale|expanded|bom|zip|tokenSeparator)=|^generalize=false$/i;

/**
 * If the link is to a series of this gateway, a link that a job can follow without HTTP. Its timespan is fixed, so
 * that `now` is the same in a run that is started again.
 */
export async function pinSeriesLink(
  reference: Reference,
  { bases, series: reader }: SeriesContext,
  windowOf: WindowOf,
): Promise<NamedValue | undefined> {
  const { id, href } = reference;
  const url = parseSeriesUrl(href);
  if (!url || !isOwnSeries(url, bases)) return undefined;
  for (const [name, value] of new URL(href).searchParams) {
    if (HARMLESS_PARAMETER.test(`${name}=${value}`)) continue;
    throw invalidInput(id, `is a series URL with ${quote(name)}, but a process reads a timespan's values as they are`);
  }
  try {
    const series = await reader.find(url.id);
    if (series.nonNumeric) throw invalidParameter(id, `It holds ${series.nonNumeric} values, not numbers.`);
    const named = windowIn(url);
    return { ...reference, href: `${SCHEME}${series.id}?${timespanOf(windowOf(named && timespanOf(named)))}` };
  } catch (thrown) {
    throw aboutInput(id, thrown);
  }
}

export async function readPinnedSeries({ id, href }: Reference, series: SeriesAccess): Promise<TimeSeries> {
  const [seriesId = '', timespan = ''] = href.slice(SCHEME.length).split('?');
  try {
    return await series.read(seriesId, timespan);
  } catch (thrown) {
    throw aboutInput(id, thrown);
  }
}

function aboutInput(id: string, thrown: unknown): unknown {
  if (!(thrown instanceof WeirError) || ![400, 404].includes(thrown.status)) return thrown;
  const message = `The series in the input ${quote(id)} cannot be read. ${thrown.message}`;
  return invalidParameter(id, message, thrown.details.hints);
}
