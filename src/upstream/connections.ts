import { within } from '../model/async.ts';
import type { Lease } from './lease.ts';
import { Slots } from './slots.ts';

/** A request that has been sent. If it fails or is abandoned, it gives up its place. */
export interface Attempt<Answer> {
  answer: Promise<Answer>;
  abandon(): void;
}

type Start<Answer> = (slot: Lease) => Attempt<Answer>;

const POLL_MILLISECONDS = 100;
/** A timeout up to this long frees every place soon enough by itself. */
const SHORT_TIMEOUT_SECONDS = 10;
const TRIES_PER_TIMEOUT = 4;

/**
 * The connections of this isolate to one server. A server that hung may recover and never answer on its old
 * connections, so one place is kept for sending a silent request again. That happens once in a quarter of the timeout,
 * however many requests wait, and the first try stays open: a server that is only slow loses none of its work.
 */
export class Connections {
  readonly #places: Slots;
  readonly #spare: Slots | undefined;
  #nextTryAt = 0;
  /** When the last second try was sent that overtook its first. Older connections that are still silent are dead. */
  #recoveredAt = 0;

  constructor(size: number) {
    this.#spare = size > 2 ? new Slots(1) : undefined;
    this.#places = new Slots(this.#spare ? size - 1 : size);
  }

  async once<Answer>(start: Start<Answer>, timeoutSeconds: number): Promise<Answer> {
    return start(await this.#places.acquire(timeoutSeconds, timeoutSeconds)).answer;
  }

  /** For a request that changes nothing. */
  async repeatedly<Answer extends { status: number }>(start: Start<Answer>, timeoutSeconds: number): Promise<Answer> {
    if (!this.#spare || timeoutSeconds <= SHORT_TIMEOUT_SECONDS) return this.once(start, timeoutSeconds);
    const patience = (timeoutSeconds * 1000) / TRIES_PER_TIMEOUT;
    const first = start(await this.#places.acquire(timeoutSeconds, timeoutSeconds));
    const sentAt = Date.now();
    let answer = await within(patience, first.answer);
    while (!answer) {
      if (this.#recoveredAt > sentAt) {
        first.abandon();
        return this.once(start, timeoutSeconds);
      }
      const slot = Date.now() >= this.#nextTryAt ? this.#spare.take(timeoutSeconds) : undefined;
      answer = await (slot ? this.#race(first, start(slot), patience) : within(POLL_MILLISECONDS, first.answer));
    }
    return answer;
  }

  /** A second try that is refused says nothing against the first. */
  async #race<Answer extends { status: number }>(
    first: Attempt<Answer>,
    second: Attempt<Answer>,
    patience: number,
  ): Promise<Answer | undefined> {
    const triedAt = Date.now();
    this.#nextTryAt = triedAt + patience;
    const firstWins = first.answer.then(() => first);
    const secondWins = second.answer.then(
      ({ status }) => (status < 500 && status !== 429 ? second : firstWins),
      () => firstWins,
    );
    let winner: Attempt<Answer> | undefined;
    try {
      winner = await within(patience, Promise.race([firstWins, secondWins]));
    } finally {
      (winner === second ? first : second).abandon();
    }
    if (winner === second) this.#recoveredAt = triedAt;
    return winner?.answer;
  }
}
