import type { Config } from '../config/schema.ts';
import type { ForeignApiConfig } from '../config/wps.ts';
import type { TimeWindow } from '../model/columns.ts';
import { notFound, unreadable } from '../model/error.ts';
import { Endpoint, encodeQuery, withQuery } from '../upstream/endpoint.ts';
import { HttpStatusError } from '../upstream/errors.ts';
import { Upstream } from '../upstream/upstream.ts';

/** Where a series' metadata holds each parameter, in the order of the request. */
const SOURCES = {
  offering: 'parameters.offering',
  observedProperty: 'parameters.phenomenon',
  procedure: 'parameters.procedure',
  featureOfInterest: 'station.properties',
} as const;
/** TAMIS scripts look for these very spellings. */
const QUERY_START = 'service=SOS&version=2.0.0&request=GetObservation&responseformat=http://www.opengis.net/om/2.0';
const NAMESPACES = 'namespaces=xmlns%28om%2Chttp%3A%2F%2Fwww.opengis.net%2Fom%2F2.0%29';
/** What a server that decodes a path, once or twice, could take for a way up. */
const ESCAPING_PATH = /(\.|%2e){2}|%5c|%25|%00/i;

interface SeriesAddress {
  api: string;
  id: string;
}

/** Another Series API, asked only what its series are called in its SOS. */
export class ForeignSeriesApi {
  readonly #settings: ForeignApiConfig;
  readonly #secrets: readonly string[];
  readonly #upstream: Upstream;
  readonly #base: string;
  readonly #query: string;

  constructor(settings: ForeignApiConfig, config: Pick<Config, 'limits' | 'secrets'>) {
    const { origin, host, pathname, search } = new URL(settings.url);
    this.#settings = settings;
    this.#secrets = config.secrets;
    this.#upstream = new Upstream(`Series API at ${host}`, settings, config);
    this.#base = `${origin}${pathname.replace(/\/+$/, '')}/`;
    this.#query = search;
  }

  holds({ api, id }: SeriesAddress): boolean {
    const path = `${api}/${id}`;
    return `${api}/`.startsWith(this.#base) && !ESCAPING_PATH.test(path.slice(this.#base.length));
  }

  async observationUrl({ api, id }: SeriesAddress, window: TimeWindow | undefined): Promise<string> {
    const url = withQuery(`${api}/timeseries/${id}${this.#query}`, 'expanded=true');
    try {
      return await this.#upstream.read({ url, headers: { Accept: 'application/json' } }, async (response) =>
        this.#requestFor(parsed(await response.text()), window),
      );
    } catch (thrown) {
      throw thrown instanceof HttpStatusError && thrown.upstreamStatus === 404 ? notFound(thrown.message) : thrown;
    }
  }

  #requestFor(metadata: unknown, window: TimeWindow | undefined): string {
    const { endpoint = field(metadata, 'parameters.service', ['serviceUrl']), useLabels } = this.#settings;
    if (!/^https?:/i.test(endpoint) || !URL.canParse(endpoint)) throw unreadable('The serviceUrl is no http(s) URL.');
    const identifiers = Object.entries(SOURCES).map(([name, path]) => {
      const isLabel = Array.isArray(useLabels) ? useLabels.some((listed) => listed === name) : useLabels;
      return [name, field(metadata, path, isLabel ? ['label'] : ['domainId', 'id'])];
    });
    const parts = [QUERY_START, encodeQuery(Object.fromEntries(identifiers))];
    if (window) {
      const period = [window.start, window.end].map((time) => new Date(time).toISOString()).join('%2F');
      parts.push(NAMESPACES, `temporalFilter=om%3AphenomenonTime%2C${period}`);
    }
    return withQuery(new Endpoint({ url: endpoint.replace(/#.*/s, '') }, this.#secrets).publicUrl, parts.join('&'));
  }
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw unreadable("The series' metadata is not JSON.");
  }
}

/** The first of the named members that the object at the path has. */
function field(metadata: unknown, path: string, names: string[]): string {
  const holder = Object(path.split('.').reduce((at, key) => Object(at)[key], metadata));
  const value = names
    .map((name) => holder[name])
    .find((at) => typeof at === 'number' || (typeof at === 'string' && at));
  if (value === undefined) throw unreadable(`The series' metadata has no ${path}.${names.at(-1)}.`);
  return String(value);
}
