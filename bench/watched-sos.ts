import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Demo, type DemoOptions, startDemo } from '../demo/server.ts';

export interface Exchange {
  start: number;
  /** Unset while the answer is under way. */
  end?: number;
  /** Of the answer, uncompressed. */
  bytes: number;
  /** It asks only for times that are more than an hour ago. */
  isForHistory: boolean;
}

export interface WatchedSos extends Demo {
  exchanges: Exchange[];
  /** Milliseconds before each answer. `Infinity` hangs. */
  delay: number;
  /** Waits for the next run of requests that has a pause before and after it. Empty if none begins in time. */
  nextRound(patienceMilliseconds: number): Promise<Exchange[]>;
}

/** No request for this long ends a round. */
const PAUSE_MILLISECONDS = 2500;
/** Rounds that follow each other without a pause cannot be told apart. */
const LONGEST_ROUND_MILLISECONDS = 180_000;

function isForHistory(request: string): boolean {
  const times = (request.match(/\d{4}-\d\d-\d\dT[\d:.]+Z/g) ?? []).map((text) => Date.parse(text));
  return times.length > 0 && Math.max(...times) < Date.now() - 3_600_000;
}

/** The demo SOS, or with `origin` a proxy before a real one, which notes every request and can be made slow. */
export async function startWatchedSos(options: DemoOptions, origin?: string): Promise<WatchedSos> {
  const state = { exchanges: [] as Exchange[], delay: 0 };
  const { exchanges } = state;

  async function intercept(request: Request, answer: () => Promise<Response>): Promise<Response> {
    const { method, url, signal, headers } = request;
    const body = method === 'POST' ? await request.text() : undefined;
    const exchange: Exchange = {
      start: Date.now(),
      bytes: 0,
      isForHistory: isForHistory(body ?? decodeURIComponent(url)),
    };
    exchanges.push(exchange);
    try {
      await (state.delay === Infinity ? once(signal, 'abort') : sleep(state.delay));
      const { pathname, search } = new URL(url);
      const forwarded = { method, body, headers, redirect: 'manual' } as const;
      const response = await (origin ? fetch(origin + pathname + search, forwarded) : answer());
      const whole = await response.blob();
      exchange.bytes = whole.size;
      return new Response(whole, response);
    } finally {
      exchange.end = Date.now();
    }
  }

  async function pause(): Promise<void> {
    const giveUp = Date.now() + LONGEST_ROUND_MILLISECONDS;
    while (exchanges.some(({ end = Infinity }) => end > Date.now() - PAUSE_MILLISECONDS)) {
      if (Date.now() > giveUp) throw new Error('The gateway asks the SOS without a pause.');
      await sleep(100);
    }
  }

  return Object.assign(state, await startDemo({ ...options, intercept }), {
    async nextRound(patienceMilliseconds: number) {
      await pause();
      const from = exchanges.length;
      for (const giveUp = Date.now() + patienceMilliseconds; exchanges.length === from && Date.now() < giveUp; ) {
        await sleep(100);
      }
      await pause();
      return exchanges.slice(from);
    },
  });
}

/** The time in which at least one of these requests, which are in order of their start, was open. */
export function busyMilliseconds(exchanges: Exchange[]): number {
  let [sum, covered] = [0, 0];
  for (const { start, end = Date.now() } of exchanges) {
    sum += Math.max(0, end - Math.max(start, covered));
    covered = Math.max(covered, end);
  }
  return sum;
}

export const bytesOf = (exchanges: Exchange[]): number => exchanges.reduce((sum, { bytes }) => sum + bytes, 0);
