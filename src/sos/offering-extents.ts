import type { TimeWindow } from '../model/columns.ts';
import { SECOND } from '../model/durations.ts';
import { quote, unreadable } from '../model/error.ts';
import type { Route, SosClient } from './client.ts';
import { readCapabilities } from './metadata/capabilities.ts';
import type { Period } from './metadata/gml.ts';
import { timeReader } from './time.ts';
import { overlap, wallClock } from './windows.ts';

/** Long enough for the requests behind one chart, and far shorter than the value store trusts recent values. */
const MAX_AGE_SECONDS = 5;
const ZONE = /T.*(Z|[+-]\d\d(:?\d\d)?)$/i;

interface Extents {
  at: number;
  /** Wall-clock times, which is how MapServer compares them. */
  periods: Map<string, Period>;
  isZoneless: boolean;
}

/**
 * For servers that find nothing in a window that reaches beyond the offering's extent. That extent moves on a live
 * server, so the harvested one would hide new values: it is read again.
 */
export class OfferingExtents {
  readonly #client: SosClient;
  #known: Extents | undefined;

  constructor(client: SosClient) {
    this.#client = client;
  }

  async clamp(
    route: Route,
    offering: string,
    window: TimeWindow,
    timeoutSeconds?: number,
  ): Promise<TimeWindow | undefined> {
    const { periods, isZoneless } = await this.#current(route, timeoutSeconds);
    const period = periods.get(offering);
    if (!period) throw unreadable(`${this.#client.upstream.name}: The offering ${quote(offering)} is gone.`);
    const { start, end } = isZoneless ? wallClock(window, this.#client.timezone) : window;
    return overlap({ start: Math.ceil(start / SECOND) * SECOND, end: Math.floor(end / SECOND) * SECOND }, period);
  }

  async #current(route: Route, timeoutSeconds?: number): Promise<Extents> {
    const at = Date.now();
    const maxAge = Math.min(MAX_AGE_SECONDS, this.#client.config.cache.recentSeconds / 4) * SECOND;
    if (this.#known && at - this.#known.at < maxAge) return this.#known;
    const readUtc = timeReader('UTC');
    let isZoneless = false;
    const readWallClock = (text: string): number => {
      isZoneless = !ZONE.test(text);
      return readUtc(text.replace(/(T.*)[+-]\d\d(:?\d\d)?$/, '$1'));
    };
    const { offerings } = await this.#client.send(
      route,
      { operation: 'GetCapabilities' },
      (answer) => readCapabilities(answer.textChunks(), readWallClock),
      timeoutSeconds,
    );
    this.#known = { at, isZoneless, periods: new Map(offerings.map(({ identifier, period }) => [identifier, period])) };
    return this.#known;
  }
}
