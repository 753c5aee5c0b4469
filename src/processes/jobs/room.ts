import { derived } from '../../model/derived.ts';
import type { Hold } from '../../model/trace.ts';
import { type BudgetLimits, type Share, ValueBudget } from '../../upstream/value-budget.ts';

/**
 * Runs have an allowance apart from that of requests. A request holds its body while it waits for its run, so in one
 * isolate and with one allowance, two of them would keep each other's runs from starting.
 */
const budgetOf = derived((limits: BudgetLimits) => new ValueBudget(limits));

/** One run's share of the memory of its isolate, which other jobs' objects may be in too. */
export class Room {
  readonly #share: Share;
  readonly #heldUp = Promise.withResolvers<void>();
  #inputs = 0;

  constructor(limits: BudgetLimits) {
    // No client can stall a run, and a reset of its object ends the lease.
    this.#share = budgetOf(limits).newShare(Number.POSITIVE_INFINITY);
  }

  /** Throws 503 if there is no room in time. */
  readonly holdInputs: Hold = (values) => {
    this.#inputs = values;
    return this.#share.hold(values);
  };

  /** For what the run reads on top of its inputs. Throws 503 if there is no room in time. */
  readonly hold: Hold = (values) => this.#share.hold(this.#inputs + values);

  /** The same for an accepted job, which waits until there is room or it is released. */
  readonly holdPatiently: Hold = (values) =>
    this.hold(values).catch(() => {
      this.#heldUp.resolve();
      return this.#share.hold(this.#inputs + values, Number.POSITIVE_INFINITY);
    });

  /** Settles once `holdPatiently` has waited longer than a request would. */
  get heldUp(): Promise<void> {
    return this.#heldUp.promise;
  }

  release(): void {
    this.#share.release();
  }
}
