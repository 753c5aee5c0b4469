import type { Limits } from '../config/limits.ts';
import { type Admission, type Pool, type RemoteCoordinator, worldwidePermits } from './coordinator.ts';
import { circuitOpen, noPermit } from './errors.ts';
import type { Lease } from './lease.ts';
import { PollingSemaphore } from './polling-semaphore.ts';
import type { Contact } from './server-status.ts';

export interface Connection {
  /** The isolate's own permit, which is released when the body has been read. */
  lease: Lease;
  /** Tells the coordinator how the request ended, if it was sent, and gives the worldwide permit back. */
  finish(contact?: Contact): Promise<void>;
}

/** This isolate's way to one server: first its own semaphore, then the coordinator that all isolates ask. */
export class Connections {
  /** What the coordinator last told this isolate. */
  isCircuitOpen = false;
  readonly #semaphore: PollingSemaphore;
  readonly #coordinator: RemoteCoordinator | undefined;
  readonly #pool: Pool;
  readonly #isBounded: boolean;

  constructor(limits: Limits, coordinator?: RemoteCoordinator, pool: Pool = 'requests') {
    this.#semaphore = new PollingSemaphore(limits.upstreamConcurrency);
    this.#coordinator = coordinator;
    this.#pool = pool;
    this.#isBounded = worldwidePermits(limits) > 0;
  }

  /** Throws if the circuit is open, or if no permit comes within the timeout. */
  async open(timeoutSeconds: number): Promise<Connection> {
    const start = Date.now();
    const lease = await this.#semaphore.acquire(timeoutSeconds, timeoutSeconds);
    if (!lease) throw noPermit(timeoutSeconds);
    const admission = await this.#admission(Date.now() - start, timeoutSeconds);
    if (typeof admission === 'string') {
      lease.release();
      throw admission === 'busy' ? noPermit(timeoutSeconds) : circuitOpen(admission.slice('open: '.length));
    }
    lease.renew();
    const finish = async (contact?: Contact): Promise<void> => {
      if (!contact) return admission?.[Symbol.dispose]();
      const reported = this.#coordinator?.report(contact, admission).then((isOpen) => {
        this.isCircuitOpen = isOpen;
      });
      // A retry depends on the reply. An answer need not wait for it.
      if (contact.kind === 'outage') await reported;
    };
    return { lease, finish };
  }

  async reportFault(subject: string, message: string): Promise<void> {
    await this.#coordinator?.report({ kind: 'fault', subject, message, milliseconds: 0 });
  }

  /** Without a worldwide bound, the round trip is made only while the circuit is known to be open. */
  async #admission(waitedMilliseconds: number, timeoutSeconds: number): Promise<Admission | undefined> {
    if (!this.#isBounded && !this.isCircuitOpen) return undefined;
    const leftMilliseconds = timeoutSeconds * 1000 - waitedMilliseconds;
    return this.#coordinator?.admit({ pool: this.#pool, waitedMilliseconds, leftMilliseconds });
  }
}
