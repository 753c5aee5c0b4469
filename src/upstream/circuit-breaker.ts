import { within } from '../model/async.ts';
import type { Contact, ServerStatus } from './server-status.ts';

/** Only different requests count, since one request can crash or stall a server that is otherwise well. */
const FAILURES_TO_OPEN = 5;
/** While the circuit is open, one request in this time is sent as a trial. */
const TRIAL_MILLISECONDS = 1000;
/** How long a request waits to become a trial, or for a trial to close the circuit. */
const WAIT_MILLISECONDS = 2000;
/** Trouble that goes on is written again this often, so that its time and message are still right after a sleep. */
const REWRITE_MILLISECONDS = 5000;
const MAX_FAULTS = 200;
const KEY = 'server-status';
const FORMAT = 1;

/** A Durable Object's synchronous key-value storage. */
export interface StatusStorage {
  get<T>(key: string): T | undefined;
  put<T>(key: string, value: T): void;
}

/**
 * Spares a server that is down, and its clients the wait. The circuit opens after outages in a row, and closes with
 * the first answer. An idle Durable Object forgets its memory, so the status is stored whenever it changes.
 */
export class CircuitBreaker {
  readonly #storage: StatusStorage;
  #status: ServerStatus | undefined;
  #storedAt: number;
  #closed = Promise.withResolvers<void>();
  #nextTrialAt = 0;
  /** When the latest request that has been answered was sent. */
  #answeredSentAt = 0;

  constructor(storage: StatusStorage) {
    this.#storage = storage;
    const stored = storage.get<{ format: number; status: ServerStatus }>(KEY);
    this.#status = stored?.format === FORMAT ? stored.status : undefined;
    this.#storedAt = this.#status?.at ?? 0;
  }

  /** Nothing if the server has never been asked. */
  get status(): ServerStatus | undefined {
    return this.#status;
  }

  get isOpen(): boolean {
    return (this.#status?.failedRequests.length ?? 0) >= FAILURES_TO_OPEN;
  }

  /** Whether a request may be sent. The time that it has already waited elsewhere counts toward its wait here. */
  async admits(waitedMilliseconds: number): Promise<boolean> {
    if (!this.isOpen) return true;
    const now = Date.now();
    const patience = Math.max(0, WAIT_MILLISECONDS - waitedMilliseconds);
    const untilTrial = Math.max(0, this.#nextTrialAt - now);
    const isTrial = untilTrial <= patience;
    if (isTrial) this.#nextTrialAt = now + untilTrial + TRIAL_MILLISECONDS;
    await within(Math.min(untilTrial, patience), this.#closed.promise);
    return isTrial || !this.isOpen;
  }

  record(contact: Contact): void {
    const now = Date.now();
    const sentAt = now - contact.milliseconds;
    // A connection that hung says nothing against a server that has answered a later request.
    if (contact.kind === 'outage' && sentAt < this.#answeredSentAt) return;
    if (contact.kind !== 'outage') this.#answeredSentAt = Math.max(this.#answeredSentAt, sentAt);

    const [before, wasOpen] = [this.#status, this.isOpen];
    const status = statusAfter(before, contact, now);
    this.#status = status;
    if (wasOpen && !this.isOpen) {
      this.#closed.resolve();
      this.#closed = Promise.withResolvers();
      this.#nextTrialAt = 0;
    }

    const hasChanged =
      before?.failedRequests.length !== status.failedRequests.length ||
      before.faults.has(contact.subject) !== status.faults.has(contact.subject);
    if (hasChanged || ('message' in contact && now - this.#storedAt >= REWRITE_MILLISECONDS)) {
      this.#storage.put(KEY, { format: FORMAT, status });
      this.#storedAt = now;
    }
  }
}

function statusAfter(before: ServerStatus | undefined, contact: Contact, at: number): ServerStatus {
  const faults = new Map(before?.faults);
  if (contact.kind === 'outage') {
    const failedRequests = [...new Set(before?.failedRequests).add(contact.request)].slice(-FAILURES_TO_OPEN);
    return { at, outage: contact.message, failedRequests, faults };
  }
  if (contact.kind !== 'refused') faults.delete(contact.subject);
  if (contact.kind === 'fault') faults.set(contact.subject, { at, message: contact.message });
  return { at, failedRequests: [], faults: new Map([...faults].slice(-MAX_FAULTS)) };
}
