/** What happened while one request was answered. The gateway turns it into caching and timing headers. */
export class Trace {
  /** Until when the answer may be reused. Unset, it is not cached at all. */
  freshUntil: number | undefined;
  /** An upstream was asked. */
  fetched = false;
  /** Part of the answer is past its age, because its upstream is down. */
  stale = false;
  /** The services whose series are not in the answer, because they have never been harvested. */
  missingServices: string[] = [];
  /** Milliseconds by kind of work. */
  readonly timings = new Map<string, number>();

  /** Notes that the answer rests on something that expires at this time. */
  expiresBy(time: number): void {
    this.freshUntil = Math.min(this.freshUntil ?? time, time);
  }

  spent(name: string, milliseconds: number): void {
    this.timings.set(name, Math.max(this.timings.get(name) ?? 0, milliseconds));
  }
}
