import { apiKey, askForKey } from './api-key.ts';

const MAX_WAITS = 24;
const LONGEST_WAIT_SECONDS = 5;

export interface Call {
  /** Relative to the page, so that the gateway can sit below a path. */
  path: string;
  method?: 'POST' | 'DELETE';
  headers?: Record<string, string>;
  body?: string;
  /** Of a successful answer, no more is read than it takes to pass this. */
  maxBytes?: number;
  /** Hears what share of a long span the gateway has read so far. */
  onProgress?: (done: number) => void;
}

/** A request and what came of it. */
export interface Exchange {
  call: Call;
  hadKey: boolean;
  status: number;
  headers: Headers;
  content: Blob;
  milliseconds: number;
}

type Reviver = Parameters<typeof JSON.parse>[1];

export class Refusal extends Error {
  readonly exchange: Exchange;

  constructor(message: string, exchange: Exchange) {
    super(message);
    this.exchange = exchange;
  }
}

export function urlOf(path: string): string {
  return new URL(path, document.baseURI).href;
}

/** Like encodeURIComponent, but times and URNs stay readable. */
export function encode(text: string): string {
  return encodeURIComponent(text.toWellFormed()).replaceAll('%3A', ':');
}

export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    setTimeout(() => (signal.aborted ? reject(signal.reason) : resolve()), milliseconds);
  });
}

/** Asks for a key at 401, and waits out a gateway that is still reading its servers. Throws any other refusal. */
export async function send(call: Call, signal: AbortSignal): Promise<Exchange> {
  for (let waits = 0, lastDone = -1; ; ) {
    const key = apiKey();
    const exchange = await sendOnce(call, key, signal);
    signal.throwIfAborted();
    const { status, headers } = exchange;
    if (status < 400) return exchange;
    if (status === 401 && (await askForKey(key))) continue;
    const seconds = Number(headers.get('Retry-After') ?? Infinity);
    const done = status === 503 ? (await bodyOf(exchange))?.done : undefined;
    if (done > lastDone) {
      // A read that makes progress is waited for however long it takes.
      [lastDone, waits] = [done, 0];
      call.onProgress?.(done);
    }
    const isBrief = status === 503 && !call.method && seconds <= LONGEST_WAIT_SECONDS && waits++ < MAX_WAITS;
    if (!isBrief) throw new Refusal(await reasonOf(exchange), exchange);
    await pause(seconds * 1000, signal);
  }
}

export async function json<Body>(call: Call, signal: AbortSignal, reviver?: Reviver): Promise<[Body, Exchange]> {
  const exchange = await send(call, signal);
  const text = await exchange.content.text();
  signal.throwIfAborted();
  return [JSON.parse(text, reviver), exchange];
}

async function sendOnce(call: Call, key: string | undefined, signal: AbortSignal): Promise<Exchange> {
  const { path, method, body } = call;
  const headers = { ...call.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  const start = performance.now();
  try {
    // Past the browser's cache, so that the time shown is the gateway's.
    const response = await fetch(urlOf(path), { method, headers, body, signal, cache: 'no-store' });
    const content = await read(response, (response.ok && call.maxBytes) || Infinity);
    const milliseconds = performance.now() - start;
    return { call, hadKey: Boolean(key), status: response.status, headers: response.headers, content, milliseconds };
  } catch (cause) {
    throw new Error('The gateway cannot be reached. Check your connection.', { cause });
  }
}

async function read(response: Response, maxBytes: number): Promise<Blob> {
  let size = 0;
  const cut = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      controller.enqueue(chunk);
      size += chunk.length;
      if (size > maxBytes) controller.terminate();
    },
  });
  return new Response(response.body?.pipeThrough(cut), { headers: response.headers }).blob();
}

function bodyOf({ content }: Exchange): ReturnType<Response['json']> {
  return new Response(content).json().catch(() => undefined);
}

/** Each of the gateway's APIs has an error shape of its own. */
async function reasonOf(exchange: Exchange): Promise<string> {
  const body = await bodyOf(exchange);
  const reason = body?.userMessage ?? body?.detail ?? body?.message ?? body?.ExceptionReport?.Exceptions?.[0]?.Text;
  return reason ? [reason].flat().join(' ') : `The gateway answered with status ${exchange.status}.`;
}
