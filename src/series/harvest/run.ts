import { type Outcome, outcomeOf } from '../../model/error.ts';
import type { Harvest } from '../../model/series-source.ts';

/** A step is about one request, or two with a redirect; the Free plan allows an invocation fifty. */
const STEPS_PER_SLICE = 20;

export interface StepStore {
  get(name: string): string | undefined;
  put(name: string, json: string): void;
}

/** Runs a harvest a slice at a time. Between slices it rests in memory; its finished steps outlast a restart. */
export class HarvestRun<T> {
  /** How many have been begun. */
  steps = 0;
  readonly #store: StepStore;
  readonly #work: (step: Harvest['step']) => Promise<T>;
  #result: Promise<Outcome<T>> | undefined;
  #budget = 0;
  #underWay = 0;
  #waiting = 0;
  #nextSlice = Promise.withResolvers<void>();
  #rested = Promise.withResolvers<undefined>();

  constructor(store: StepStore, work: (step: Harvest['step']) => Promise<T>) {
    this.#store = store;
    this.#work = work;
  }

  /** Resolves with the outcome, or with nothing if another slice is needed. */
  slice(): Promise<Outcome<T> | undefined> {
    this.#budget = STEPS_PER_SLICE;
    this.#rested = Promise.withResolvers();
    this.#waiting = 0;
    this.#nextSlice.resolve();
    this.#nextSlice = Promise.withResolvers();
    this.#result ??= outcomeOf(() => this.#work((name, work) => this.#step(name, work)));
    return Promise.race([this.#result, this.#rested.promise]);
  }

  async #step<R>(name: string, work: () => Promise<R>): Promise<R> {
    this.steps++;
    let json = this.#store.get(name);
    if (json === undefined) {
      while (!this.#budget) {
        this.#waiting++;
        this.#restIfIdle();
        await this.#nextSlice.promise;
      }
      this.#budget--;
      this.#underWay++;
      try {
        json = JSON.stringify({ value: await work() });
        this.#store.put(name, json);
      } finally {
        this.#underWay--;
        this.#restIfIdle();
      }
    }
    // Through JSON on the first run too, so that a source behaves the same after a restart.
    return JSON.parse(json).value;
  }

  #restIfIdle(): void {
    if (this.#waiting && !this.#underWay) this.#rested.resolve(undefined);
  }
}
