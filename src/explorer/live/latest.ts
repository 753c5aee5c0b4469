import { MINUTE } from '../../model/durations.ts';
import { apiKey } from '../api-key.ts';
import { json, pause, urlOf } from '../client.ts';
import { latestOnly } from '../notices.ts';
import type { Gauge } from './gauge.ts';

const FIRST_PAUSE = 1000;
const PING_EVERY = 30_000;

interface Collection {
  features: { id: string; properties: Omit<Gauge, 'id'> & { stationLabel: string } }[];
}

/** The latest value of each series. It fires `change` when values or the connection change, and as ages grow. */
class LatestValues extends EventTarget {
  connection: 'connecting' | 'live' | 'polling' | 'offline' = 'connecting';
  /** The changes of status in the last message that had any, in words. */
  news = '';
  readonly #gauges = new Map<string, Gauge>();
  readonly #stations = new Map<string, Map<string, Gauge>>();
  readonly #nextSignal = latestOnly();
  #path: string | undefined;

  constructor() {
    super();
    setInterval(() => this.#changed(), MINUTE);
    // A phone that wakes up or finds a network should not sit out a pause.
    const wake = (): void => {
      if (this.connection === 'offline') this.#start();
      this.#changed();
    };
    addEventListener('online', wake);
    document.addEventListener('visibilitychange', () => document.hidden || wake());
  }

  gauge(id: string): Gauge | undefined {
    return this.#gauges.get(id);
  }

  gaugesAt(stationId: string): Gauge[] {
    return [...(this.#stations.get(stationId)?.values() ?? [])];
  }

  /** Follows the series of a request for `/latest`, in place of those before. */
  follow(path: string): void {
    if (path === this.#path) return;
    this.#path = path;
    this.#start();
  }

  #start(): void {
    // It ends only by being aborted.
    if (this.#path) this.#keepFollowing(this.#path, this.#nextSignal()).catch(() => undefined);
  }

  /** While no socket can be had, the same URL is asked over HTTP. */
  async #keepFollowing(path: string, signal: AbortSignal): Promise<never> {
    for (let wait = FIRST_PAUSE; ; wait = Math.min(MINUTE, 2 * wait)) {
      const startedAt = Date.now();
      await this.#listen(path, signal);
      signal.throwIfAborted();
      if (this.connection === 'live') this.connection = 'polling';
      this.#changed();
      if (Date.now() - startedAt > MINUTE) wait = FIRST_PAUSE;
      const [collection] = await json<Collection>({ path }, signal).catch(() => []);
      signal.throwIfAborted();
      this.connection = collection ? 'polling' : 'offline';
      this.#take(collection ?? { features: [] });
      // At random, so that all visitors do not come back at once.
      await pause(wait * (0.5 + Math.random()), signal);
    }
  }

  /** Settles when the socket has closed or fallen silent. */
  #listen(path: string, signal: AbortSignal): Promise<void> {
    const key = apiKey();
    // A subprotocol may not hold brackets, which encodeURIComponent leaves.
    const protocols = key ? [encodeURIComponent(key).replaceAll('(', '%28').replaceAll(')', '%29')] : [];
    const socket = new WebSocket(urlOf(path).replace(/^http/, 'ws'), protocols);
    return new Promise((resolve) => {
      let hasHeard = true;
      const end = (): void => {
        clearInterval(pinging);
        signal.removeEventListener('abort', end);
        socket.onmessage = null;
        socket.close();
        resolve();
      };
      // A connection that a network has dropped does not close by itself.
      const pinging = setInterval(() => {
        if (!hasHeard) end();
        else if (socket.readyState === WebSocket.OPEN) socket.send('ping');
        hasHeard = false;
      }, PING_EVERY);
      socket.onmessage = ({ data }) => {
        hasHeard = true;
        if (data === 'pong') return;
        this.connection = 'live';
        this.#take(JSON.parse(data));
      };
      socket.onclose = end;
      signal.addEventListener('abort', end);
    });
  }

  #take({ features }: Collection): void {
    const news: string[] = [];
    for (const { id, properties } of features) {
      const [before, gauge] = [this.#gauges.get(id), { ...properties, id }];
      // An answer from a cache may be older than what a socket has said.
      if (this.connection !== 'live' && (before?.timestamp ?? 0) > (gauge.timestamp ?? 0)) continue;
      if (before?.timestamp && before.status !== gauge.status) {
        news.push(`${gauge.stationLabel}: ${gauge.status ?? `no longer ${before.status}`}`);
      }
      this.#gauges.set(id, gauge);
      this.#stations.set(gauge.station, (this.#stations.get(gauge.station) ?? new Map()).set(id, gauge));
    }
    if (news.length) this.news = news.join('. ');
    this.#changed();
  }

  /** A hidden page draws nothing and asks for nothing. It catches up when it is shown. */
  #changed(): void {
    if (!document.hidden) this.dispatchEvent(new Event('change'));
  }
}

export const live = new LatestValues();
