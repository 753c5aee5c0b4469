import type { Limits } from '../config/limits.ts';
import { within } from '../model/async.ts';
import { WeirError } from '../model/error.ts';
import { noTurn } from './errors.ts';
import { type Lease, Seat } from './lease.ts';
import { type Progress, patienceOf } from './progress.ts';
import { Slots } from './slots.ts';
import type { AwaitTurn } from './turnstile.ts';

/** A request that has been sent. If it fails or is abandoned, it gives up its place. */
export interface Attempt<Answer> {
  /** Settles when the answer has been read. */
  answer: Promise<Answer>;
  progress: Progress;
  abandon(): void;
}

/** `timeoutSeconds` replaces the errand's own. */
type Start<Answer> = (slot: Lease, timeoutSeconds?: number) => Attempt<Answer>;

export interface Errand<Answer> {
  start: Start<Answer>;
  timeoutSeconds: number;
  /** A harmless request that shows whether the server answers at all. */
  probe?: Start<unknown> | undefined;
}

interface Try<Answer> extends Attempt<Answer> {
  seat: Seat;
  /** Never rejects. */
  ending: Promise<'answered' | 'failed'>;
}

const POLL_MILLISECONDS = 100;
/** A timeout up to this long frees every place soon enough by itself. */
const SHORT_TIMEOUT_SECONDS = 10;
/** Each starts the timeout anew. */
const MAX_TAKEOVERS = 2;

/**
 * The connections of this isolate to one server. A server that hung may recover and never answer on its old
 * connections, so one place is kept for finding that out. It is tried once in a quarter of the timeout, however many
 * requests wait, and nothing is given up until a second try has got further: a slow server loses none of its work.
 */
export class Connections {
  readonly #places: Slots;
  readonly #spare: Slots | undefined;
  readonly #patience: number;
  readonly #awaitTurn: AwaitTurn | undefined;
  #nextTryAt = 0;
  #placeGivenAt = 0;
  #probeAnsweredAt = 0;

  /** `awaitTurn` bounds the places of all isolates together. Second tries and probes do not wait for it. */
  constructor(limits: Pick<Limits, 'upstreamConcurrency' | 'upstreamTimeoutSeconds'>, awaitTurn?: AwaitTurn) {
    const { upstreamConcurrency: size, upstreamTimeoutSeconds: timeoutSeconds } = limits;
    this.#places = new Slots(size > 2 ? size - 1 : size);
    this.#spare = size > 2 && timeoutSeconds > SHORT_TIMEOUT_SECONDS ? new Slots(1) : undefined;
    this.#awaitTurn = awaitTurn;
    this.#patience = patienceOf(limits);
  }

  async once<Answer>(errand: Errand<Answer>): Promise<Answer> {
    return begin(errand.start, (await this.#place(errand)).slot).answer;
  }

  /** For a request that changes nothing. */
  async repeatedly<Answer>(errand: Errand<Answer>): Promise<Answer> {
    const { slot, isSpare } = await this.#place(errand);
    return isSpare ? this.#briefly(errand, slot) : this.#withSecondTries(errand, slot);
  }

  /** A read that hung on the spare would close the last way through. One that is only slow waits for a place after all. */
  #briefly<Answer>(errand: Errand<Answer>, slot: Lease): Promise<Answer> {
    return begin(errand.start, slot, this.#patience / 1000).answer.catch((thrown) =>
      WeirError.from(thrown).status === 504 ? this.repeatedly({ ...errand, probe: undefined }) : Promise.reject(thrown),
    );
  }

  async #withSecondTries<Answer>(errand: Errand<Answer>, place: Lease): Promise<Answer> {
    let current = begin(errand.start, place);
    for (let takeovers = 0; this.#spare && takeovers < MAX_TAKEOVERS; ) {
      if (await within(Math.max(POLL_MILLISECONDS, this.#patienceLeft(current)), current.ending)) break;
      const slot = this.#patienceLeft(current) <= 0 && this.#spareForTry(errand);
      if (!slot) continue;
      const second = begin(errand.start, slot);
      if (await this.#overtakes(second, current)) {
        second.seat.swapWith(current.seat);
        current.abandon();
        current = second;
        takeovers++;
        // The other silent requests need not wait for their turn.
        this.#nextTryAt = 0;
      } else second.abandon();
    }
    return current.answer;
  }

  /** A second try that is refused says nothing against the first. */
  async #overtakes<Answer>(second: Try<Answer>, first: Try<Answer>): Promise<boolean> {
    const { advancedAt } = first.progress;
    while (first.progress.advancedAt === advancedAt && this.#patienceLeft(second) > 0) {
      const firstEnding = first.ending.then(() => 'first ended');
      const ending = await within(POLL_MILLISECONDS, Promise.race([firstEnding, second.ending]));
      if (ending === 'first ended') return false;
      if (ending === 'answered' || second.progress.isAheadOf(first.progress)) return true;
      if (ending) return false;
    }
    return false;
  }

  async #place(errand: Errand<unknown>): Promise<{ slot: Lease; isSpare: boolean }> {
    const { timeoutSeconds } = errand;
    const giveUp = Date.now() + timeoutSeconds * 1000;
    let spare: Lease | undefined;
    const place = await this.#places.acquire(timeoutSeconds, timeoutSeconds, () => {
      spare = this.#spareIfJammed(errand);
      return spare;
    });
    if (!spare) this.#placeGivenAt = Date.now();
    const slot = await this.#withTurn(place, giveUp);
    if (!slot) throw noTurn(timeoutSeconds);
    return { slot, isSpare: spare !== undefined };
  }

  async #withTurn(place: Lease, giveUp: number): Promise<Lease | undefined> {
    if (!this.#awaitTurn) return place;
    const endTurn = await this.#awaitTurn(giveUp - Date.now());
    const release = (): void => {
      place.release();
      endTurn?.();
    };
    if (!endTurn) return void release();
    place.renew();
    return { renew: place.renew, release };
  }

  /**
   * Requests that cannot be sent again, such as Execute, may hang on every place. Those that wait then go through the
   * spare, but only while the server answers a probe: otherwise the spare would hang too.
   */
  #spareIfJammed(errand: Errand<unknown>): Lease | undefined {
    const since = Date.now() - this.#patience;
    if (!errand.probe || this.#placeGivenAt > since) return undefined;
    if (this.#probeAnsweredAt > since) return this.#spare?.take(errand.timeoutSeconds);
    const slot = this.#spareForTry(errand);
    if (slot) void this.#probe(begin(errand.probe, slot));
    return undefined;
  }

  async #probe({ ending, abandon }: Try<unknown>): Promise<void> {
    if ((await within(this.#patience, ending)) === 'answered') {
      this.#probeAnsweredAt = Date.now();
      this.#nextTryAt = 0;
    }
    abandon();
  }

  #spareForTry({ timeoutSeconds }: Errand<unknown>): Lease | undefined {
    const slot = Date.now() >= this.#nextTryAt ? this.#spare?.take(timeoutSeconds) : undefined;
    if (slot) this.#nextTryAt = Date.now() + this.#patience;
    return slot;
  }

  #patienceLeft({ progress }: Attempt<unknown>): number {
    return progress.advancedAt + this.#patience - Date.now();
  }
}

function begin<Answer>(start: Start<Answer>, slot: Lease, timeoutSeconds?: number): Try<Answer> {
  const seat = new Seat(slot);
  const attempt = start(seat, timeoutSeconds);
  const ending = attempt.answer.then(
    () => 'answered' as const,
    () => 'failed' as const,
  );
  return { ...attempt, seat, ending };
}
