/** The kinds of work that are rate-limited. */
export type Cost = 'execute' | 'render' | 'data';

/** Waits until the isolate has the memory to hold this many values in all. Throws 503 if it has none in time. */
export type Hold = (values: number, patienceSeconds?: number) => Promise<void>;

/** What an operator can purge, as in `/admin/cache/{kind}/{id}`. */
export type PurgeKind = 'timeseries' | 'services' | 'coverages';

/** What happened while one request was answered. The gateway turns it into caching and timing headers. */
export class Trace {
  /** Until when the answer may be reused. Unset, it is not cached at all. */
  freshUntil: number | undefined;
  /** An upstream was asked. */
  fetched = false;
  /** Values in the answer are past their age, because their upstream is down. */
  stale = false;
  /** A catalogue is past its age, because its last harvest failed. */
  staleCatalogue = false;
  /** The services whose series are not in the answer, because they have never been harvested. */
  missingServices: string[] = [];
  /** Milliseconds by kind of work; of work done side by side, the longest. */
  readonly timings = new Map<string, number>();
  /** The ids of what the answer rests on. Purging one of them removes the answer from a shared cache. */
  readonly tags: Record<PurgeKind, Set<string>> = { timeseries: new Set(), services: new Set(), coverages: new Set() };
  /** The request headers that the route has read. */
  readonly variesBy = new Set<string>();
  readonly hold: Hold;
  readonly #gate: ((cost: Cost) => Promise<void>) | undefined;
  readonly #admissions: Partial<Record<Cost, Promise<void>>> = {};

  constructor(gate?: (cost: Cost) => Promise<void>, hold: Hold = async () => {}) {
    this.hold = hold;
    this.#gate = gate;
  }

  /** Call before costly work. Throws 429 if the client has had its share; a request counts once for each kind. */
  async admit(cost: Cost): Promise<void> {
    this.#admissions[cost] ??= this.#gate?.(cost);
    await this.#admissions[cost];
  }

  /** Notes that the answer rests on something that expires at this time. */
  expiresBy(time: number): void {
    this.freshUntil = Math.min(this.freshUntil ?? time, time);
  }

  /** Notes that the answer rests on a series' values, on anything of a service, or on a coverage. */
  tag(kind: PurgeKind, id: string): void {
    this.tags[kind].add(id);
  }

  spent(name: string, milliseconds: number): void {
    this.timings.set(name, Math.max(this.timings.get(name) ?? 0, milliseconds));
  }

  async timed<T>(name: string, work: Promise<T>): Promise<T> {
    const start = Date.now();
    try {
      return await work;
    } finally {
      this.spent(name, Date.now() - start);
    }
  }
}
