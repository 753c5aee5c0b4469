import { type ErrorData, WeirError } from '../../model/error.ts';
import type { Harvest } from '../../model/series-source.ts';
import { isOutage } from '../../upstream/errors.ts';

/** Requests under way at once: most servers behind Weir are slow as it is. */
export const WIDTH = 4;

export type Reply<T> = { ok: true; value: T } | { ok: false; error: ErrorData; isOutage: boolean };

/** After this many refusals from the start, or a sixth as many outages in a row, a kind of request is given up. */
const PATIENCE = 24;
const OUTAGE_WEIGHT = 6;

/** Runs requests of one kind as harvest steps. A request may fail by itself; a server that is down ends the harvest. */
export class RequestGroup {
  /** The last request that met an outage. */
  outage: string | undefined;
  readonly #harvest: Harvest;
  readonly #kind: string;
  readonly #assertAlive: () => Promise<void>;
  #budget: number;
  #failures = 0;
  #hasWorked = false;
  #outagesInARow = 0;

  constructor(harvest: Harvest, kind: string, assertAlive: () => Promise<void>, budget = Number.POSITIVE_INFINITY) {
    this.#harvest = harvest;
    this.#kind = kind;
    this.#assertAlive = assertAlive;
    this.#budget = budget;
  }

  get isOverBudget(): boolean {
    return this.#budget <= 0;
  }

  get isSpent(): boolean {
    return this.isOverBudget || this.#failures >= PATIENCE;
  }

  /** For what the catalogue can do without. Gives `undefined` once the budget or the patience is used up. */
  async optional<T>(key: unknown, work: () => Promise<T>): Promise<Reply<T> | undefined> {
    if (this.isSpent) return undefined;
    this.#budget--;
    return this.#ask(key, work);
  }

  async required<T>(key: unknown, work: () => Promise<T>): Promise<Reply<T>> {
    const reply = await this.#ask(key, work);
    if (!reply.ok && this.#outagesInARow >= PATIENCE / 2) throw WeirError.fromData(reply.error);
    return reply;
  }

  async #ask<T>(key: unknown, work: () => Promise<T>): Promise<Reply<T>> {
    const name = `${this.#kind} ${JSON.stringify(key)}`;
    const reply = await this.#harvest.step(name, () => replyOf(work));
    // One request can crash or stall a server that is otherwise well.
    if (!reply.ok && reply.isOutage) {
      this.outage = reply.error.message;
      await this.#harvest.step(`alive after ${name}`, this.#assertAlive);
    }
    this.#outagesInARow = !reply.ok && reply.isOutage ? this.#outagesInARow + 1 : 0;
    this.#hasWorked ||= reply.ok;
    // Once the kind of request has worked, a refusal says something about its subject alone.
    const refusal = this.#hasWorked ? 0 : 1;
    this.#failures = reply.ok ? 0 : this.#failures + (reply.isOutage ? OUTAGE_WEIGHT : refusal);
    return reply;
  }
}

export async function replyOf<T>(work: () => Promise<T>): Promise<Reply<T>> {
  try {
    return { ok: true, value: await work() };
  } catch (thrown) {
    if (!(thrown instanceof WeirError)) throw thrown;
    const { status, code, message, details } = thrown;
    const detail = code === 'UpstreamUnreachable' ? details.detail : undefined;
    const { retryAfterSeconds } = details;
    return { ok: false, error: { status, code, message, detail, retryAfterSeconds }, isOutage: isOutage(thrown) };
  }
}
