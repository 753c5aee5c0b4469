import type { Limits } from '../config/limits.ts';
import { CircuitBreaker, type StatusStorage } from './circuit-breaker.ts';
import { Semaphore } from './semaphore.ts';
import type { Contact, ServerStatus } from './server-status.ts';

/** Synchronous runs keep their connection for long, so they have permits of their own. */
export type Pool = 'requests' | 'runs';

export interface PermitRequest {
  pool: Pool;
  /** How long the request has waited in its isolate, and how long it may still wait. */
  waitedMilliseconds: number;
  leftMilliseconds: number;
}

/** The right to send one request. Disposing of it gives it back. */
export interface Permit extends Disposable {
  /** Gives whether the circuit is now open. */
  report(contact: Contact): boolean | Promise<boolean>;
}

/**
 * `busy` if no permit came in time, and `open` if the circuit is, with the last outage. The permit is not wrapped in an
 * object, since workerd then fails to dispose of it when its caller has gone.
 */
export type Admission = Permit | 'busy' | `open: ${string}`;

/** A server's coordinator, as every isolate reaches it. */
export interface RemoteCoordinator {
  /** Nothing if it cannot be reached. */
  admit(request: PermitRequest): Promise<Admission | undefined>;
  /** Through the permit if there is one. Never rejects, and need not be awaited. Gives whether the circuit is open. */
  report(contact: Contact, permit?: Permit): Promise<boolean>;
  status(): Promise<ServerStatus | undefined>;
}

/** By the server's name: `sos/ID`, `wps/ID`, or the origin of coverages. */
export type Coordinators = (name: string) => RemoteCoordinator;

/** 0 means that there is no bound. */
export function worldwidePermits({ upstreamConcurrencyWorldwide, upstreamConcurrency }: Limits): number {
  return upstreamConcurrencyWorldwide ?? 3 * upstreamConcurrency;
}

/** The one place that all requests to a server pass: its semaphores and its circuit breaker, in a Durable Object. */
export class Coordinator {
  readonly #breaker: CircuitBreaker;
  readonly #semaphores: Record<Pool, Semaphore>;

  constructor(storage: StatusStorage, limits: Limits) {
    const permits = worldwidePermits(limits) || Number.POSITIVE_INFINITY;
    const longestHoldSeconds = Math.max(limits.upstreamTotalSeconds, limits.upstreamTimeoutSeconds);
    this.#breaker = new CircuitBreaker(storage);
    this.#semaphores = {
      requests: new Semaphore(permits, longestHoldSeconds),
      runs: new Semaphore(permits, longestHoldSeconds),
    };
  }

  get status(): ServerStatus | undefined {
    return this.#breaker.status;
  }

  async admit({ pool, waitedMilliseconds, leftMilliseconds }: PermitRequest): Promise<Admission> {
    const giveUp = Date.now() + leftMilliseconds;
    if (!(await this.#breaker.admits(waitedMilliseconds))) return `open: ${this.status?.outage}`;
    const release = await this.#semaphores[pool].acquire(giveUp - Date.now());
    if (!release) return 'busy';
    return { report: (contact) => this.report(contact), [Symbol.dispose]: release };
  }

  /** Gives whether the circuit is now open. */
  report(contact: Contact): boolean {
    this.#breaker.record(contact);
    return this.#breaker.isOpen;
  }
}
