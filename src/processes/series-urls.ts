import type { Config } from '../config/schema.ts';
import type { TimeWindow } from '../model/columns.ts';
import { invalidParameter, quote, WeirError } from '../model/error.ts';
import { parseWindow } from '../model/time-range.ts';
import { isTimeZone } from '../model/timespan.ts';
import type { SeriesReader } from '../series/reader.ts';
import { ForeignSeriesApi } from './foreign-series.ts';

const SERIES_PATH = /^(.*)\/timeseries\/([^/]+)(?:\/getData(?:\.json)?)?\/?$/;
const OWN_MOUNT = '/api/v1';

export interface SeriesUrl {
  /** What comes before `/timeseries`. */
  api: string;
  /** As written in the path. */
  id: string;
  timespan: string | undefined;
  /** `from` and `to` stand in place of `timespan`, and `timezone` is the zone of times without one. */
  range?: Partial<Record<'from' | 'to' | 'timezone', string>>;
  hasUser: boolean;
}

export interface SeriesContext {
  /** The base URLs under which the client may know this gateway. */
  bases: string[];
  series: SeriesReader;
}

/** Reads a text that is wholly the URL of a series or of its data. In the query, a `+` may have become a space. */
export function parseSeriesUrl(text: string): SeriesUrl | undefined {
  const url = /^https?:\/\/[^\s?]+(\?(\S| (?=\d))*)?$/i.test(text.slice(0, 16_384)) ? URL.parse(text) : null;
  const [, path, id] = SERIES_PATH.exec(url?.pathname ?? '') ?? [];
  if (!url || !id) return undefined;
  const timespan = url.searchParams.get('timespan') ?? undefined;
  const given = [...url.searchParams].filter(([name]) => ['from', 'to', 'timezone'].includes(name));
  const range = given.length ? { range: Object.fromEntries(given) } : {};
  return { api: url.origin + path, id, timespan, ...range, hasUser: Boolean(url.username || url.password) };
}

export function isOwnSeries(url: SeriesUrl, bases: string[]): boolean {
  return !url.hasUser && bases.some((base) => url.api === new URL(base + OWN_MOUNT).href);
}

/** Turns the URL of a series, the gateway's own or a configured Series API's, into a GetObservation URL. */
export class SeriesUrls {
  /** Each may cost a request to another server. */
  readonly maxPerRun: number;
  readonly #foreignApis: ForeignSeriesApi[];

  constructor(config: Pick<Config, 'seriesApis' | 'limits' | 'secrets'>) {
    this.maxPerRun = config.limits.seriesPerRequest;
    this.#foreignApis = config.seriesApis.map((api) => new ForeignSeriesApi(api, config));
  }

  /** `inputId` is named in errors. */
  async observationUrl(url: SeriesUrl, inputId: string, context: SeriesContext): Promise<string> {
    const window = windowOf(url, inputId);
    const refuse = (what: string): WeirError => invalidParameter(inputId, `The input ${quote(inputId)} names ${what}.`);
    const isOwn = isOwnSeries(url, context.bases);
    const foreign = url.hasUser ? undefined : this.#foreignApis.find((api) => api.holds(url));
    try {
      if (isOwn) return await context.series.observationUrl(await context.series.find(url.id), window);
      if (foreign) return await foreign.observationUrl(url, window);
    } catch (thrown) {
      throw thrown instanceof WeirError && thrown.status === 404
        ? refuse(`the unknown series ${quote(url.id)}`)
        : thrown;
    }
    throw refuse(`a series of ${quote(url.api)}, which is not among the gateway's seriesApis`);
  }
}

/** The window that a series URL names, if it names one. */
export function windowIn({ timespan, range = {} }: SeriesUrl): TimeWindow | undefined {
  const timeZone = range.timezone?.replace(/^ (?=\d)/, '+') ?? 'UTC';
  if (!isTimeZone(timeZone)) throw invalidParameter('timezone', `There is no time zone ${quote(timeZone)}.`);
  return parseWindow({ ...range, timespan }, Date.now(), timeZone);
}

function windowOf(url: SeriesUrl, inputId: string): TimeWindow | undefined {
  try {
    return windowIn(url);
  } catch (thrown) {
    const { message, details } = WeirError.from(thrown);
    throw invalidParameter(inputId, message, details.hints);
  }
}
