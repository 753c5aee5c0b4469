import type { Limits } from '../config/limits.ts';
import { every } from '../model/async.ts';
import { derived } from '../model/derived.ts';
import { WeirError } from '../model/error.ts';
import type { Hold } from '../model/trace.ts';
import { decodeText } from '../xml/decode.ts';
import type { XmlElement } from '../xml/element.ts';
import { payloadOrThrow } from '../xml/ows.ts';
import { parseXml } from '../xml/parse.ts';
import type { Deadline } from './deadline.ts';
import { connectionFailed, stalledInTheWay, tooLarge } from './errors.ts';
import type { Lease } from './lease.ts';
import { BYTES_PER_VALUE, FEW_VALUES, MemoryBudget } from './memory-budget.ts';

/** Large reads are several times faster in workerd than its default 4 KB. */
const CHUNK_BYTES = 65_536;
/** An element of a tree takes about 400 bytes, of the isolate's 128 MB. */
export const MAX_ELEMENTS = 100_000;
const CHECK_MILLISECONDS = 250;
/** An answer that brings less than this in a quarter of the timeout has stalled, although it may trickle on. */
const PROGRESS_BYTES = 65_536;

/** For answers that are read whole, such as jobs' results. Its holders wait for nothing but their own server. */
const budgetOf = derived((limits: Limits) => new MemoryBudget(limits));

interface Exchange {
  limits: Limits;
  deadline: Deadline;
  lease: Lease;
}

/** An upstream's answer. The body can be read once, under the deadline and a byte cap, whole or not at all. */
export class UpstreamResponse {
  readonly status: number;
  readonly headers: Headers;
  /** Where the answer came from, after redirects. */
  readonly url: string;
  readonly #body: ReadableStream | null;
  readonly #exchange: Exchange;
  #progress = { bytes: 0, at: Date.now() };

  constructor(response: Response, url: string, exchange: Exchange) {
    this.status = response.status;
    this.headers = response.headers;
    this.url = url;
    this.#body = response.body;
    this.#exchange = exchange;
  }

  async *bytes(maxBytes = this.#exchange.limits.upstreamBytes): AsyncGenerator<Uint8Array> {
    const { deadline, lease } = this.#exchange;
    try {
      if (!this.#body) return;
      if (Number(this.headers.get('Content-Length')) > maxBytes) throw tooLarge(maxBytes);
      const read = chunkReader(this.#body);
      for (let total = 0; ; ) {
        lease.renew();
        const { value, done } = await deadline.wait(read(), 'stalled in the middle of its answer').catch((thrown) => {
          const error =
            thrown instanceof WeirError ? thrown : connectionFailed('The connection broke mid-answer.', thrown);
          throw deadline.cause ?? error;
        });
        total += value?.length ?? 0;
        if (total > maxBytes) throw tooLarge(maxBytes);
        if (total >= this.#progress.bytes + PROGRESS_BYTES) this.#progress = { bytes: total, at: Date.now() };
        if (value?.length) yield value;
        if (done) return;
      }
    } finally {
      this.close();
    }
  }

  /** The body as a stream of text, for `streamXml` and the like. */
  textChunks(maxBytes?: number): AsyncGenerator<string> {
    return decodeText(this.bytes(maxBytes), this.headers.get('Content-Type'));
  }

  text(maxBytes = this.#exchange.limits.documentBytes): Promise<string> {
    return this.holding(budgetOf(this.#exchange.limits), async (hold) => {
      let text = '';
      for await (const chunk of this.textChunks(maxBytes)) {
        text += chunk;
        // The answer to an Execute cannot be asked for again, so only the exchange's own deadline gives up on it.
        await hold(text.length / BYTES_PER_VALUE, Number.POSITIVE_INFINITY);
      }
      return text;
    });
  }

  /**
   * Reads the body within a memory budget. An answer that stalls while others wait for that memory is broken off, and
   * counts as a lost connection.
   */
  async holding<T>(budget: MemoryBudget, read: (hold: Hold) => Promise<T>): Promise<T> {
    const { limits, deadline } = this.#exchange;
    const reservation = budget.reserve(limits.upstreamTotalSeconds);
    // A wait for memory is not the server's doing.
    let heldUpAt = 0;
    let isHolding = false;
    const check = (): void => {
      if (isHolding) heldUpAt = Date.now();
      const quiet = Date.now() - Math.max(heldUpAt, this.#progress.at);
      if (quiet >= (limits.upstreamTimeoutSeconds * 1000) / 4 && reservation.isWanted())
        deadline.abort(stalledInTheWay());
    };
    let stopChecking: (() => void) | undefined;
    try {
      return await read(async (values, patienceSeconds) => {
        if (values > FEW_VALUES) stopChecking ??= every(CHECK_MILLISECONDS, check);
        isHolding = true;
        await reservation.hold(values, patienceSeconds);
        isHolding = false;
      });
    } finally {
      stopChecking?.();
      reservation.release();
    }
  }

  /** A small document, out of its SOAP envelope. An exception report is thrown as an `OwsError`. */
  async xml(maxBytes?: number): Promise<XmlElement> {
    return payloadOrThrow(parseXml(await this.text(maxBytes), MAX_ELEMENTS));
  }

  close(): void {
    this.#exchange.deadline.abort();
    this.#exchange.lease.release();
  }
}

type Read = () => Promise<{ value?: Uint8Array | undefined; done: boolean }>;

function chunkReader(body: ReadableStream): Read {
  const reader = body.getReader({ mode: 'byob' });
  // No minimum length is asked for: a trickle must still count as a sign of life.
  return () => reader.read(new Uint8Array(CHUNK_BYTES));
}
