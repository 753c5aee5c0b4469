import { derived } from '../../model/derived.ts';
import type { Hold } from '../../model/trace.ts';
import { type BudgetLimits, MemoryBudget, type Reservation } from '../../upstream/memory-budget.ts';

/**
 * Runs have a memory budget apart from that of requests. A request holds its body while it waits for its run, so with
 * one budget, two requests would keep each other's runs from starting.
 */
const budgetOf = derived((limits: BudgetLimits) => new MemoryBudget(limits));

/** What one run holds of its isolate's memory, where other jobs' objects may be too. */
export class RunMemory {
  readonly #reservation: Reservation;
  readonly #heldUp = Promise.withResolvers<void>();
  #inputs = 0;

  constructor(limits: BudgetLimits) {
    // No client can stall a run, and a reset of its object ends the lease.
    this.#reservation = budgetOf(limits).reserve(Number.POSITIVE_INFINITY);
  }

  /** Throws 503 if no memory is free in time. */
  readonly holdInputs: Hold = (values) => {
    this.#inputs = values;
    return this.#reservation.hold(values);
  };

  /** For what the run reads on top of its inputs. Throws 503 if no memory is free in time. */
  readonly hold: Hold = (values) => this.#reservation.hold(this.#inputs + values);

  /** The same for an accepted job, which waits until memory is free or it is released. */
  readonly holdPatiently: Hold = (values) =>
    this.hold(values).catch(() => {
      this.#heldUp.resolve();
      return this.#reservation.hold(this.#inputs + values, Number.POSITIVE_INFINITY);
    });

  /** Settles once `holdPatiently` has waited longer than a request would. */
  get heldUp(): Promise<void> {
    return this.#heldUp.promise;
  }

  release(): void {
    this.#reservation.release();
  }
}
