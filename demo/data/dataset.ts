export type Language = 'en' | 'de';

/** A plain string serves every language. */
export type Label = string | Record<Language, string>;

export interface Named {
  id: string;
  label: Label;
}

export interface Station extends Named {
  latitude: number;
  longitude: number;
}

export interface Phenomenon extends Named {
  unit: string;
}

/** A sensor, or a network of them. Its offering holds its own series and those of the procedures below it. */
export interface Procedure extends Named {
  offering: Named;
  parent?: Procedure;
}

/** Milliseconds since 1970, both ends included. */
export interface Period {
  start: number;
  end: number;
}

export type Quality = 'good' | 'suspect' | 'estimate';

/** Observed at `start` and every `step` milliseconds after it, up to `end` or the present. */
export interface Series {
  station: Station;
  phenomenon: Phenomenon;
  procedure: Procedure;
  start: number;
  end?: number;
  step: number;
  /** For calendar steps, which differ in length: every time, ascending. `step` is then only the usual one. */
  times?: readonly number[];
  /** Milliseconds from an observation's time until the server has it. */
  lag?: number;
  /** A period without any observation. */
  outage?: Period | undefined;
  /** Each value is the total of the step that ends at its time. */
  isTotal?: boolean;
  /** The server gives no value below this, only the limit. */
  detectionLimit?: number;
  quality?(time: number): Quality;
  /** `null` is an observation with a nil result. */
  value(time: number): number | null;
}

export interface Dataset {
  title: Label;
  series: readonly Series[];
}

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const ALL_TIME: Period = { start: -Infinity, end: Infinity };

export function labelOf(label: Label, language: Language): string {
  return typeof label === 'string' ? label : label[language];
}

/** The procedure, its parent, and so on up. */
export function lineage(procedure: Procedure): Procedure[] {
  return procedure.parent ? [procedure, ...lineage(procedure.parent)] : [procedure];
}

/** The unbroken runs of observations within a period, each from its first time to its last. */
export function runsOf(series: Series, period: Period, now: number): Period[] {
  const { start: origin, step, times, outage } = series;
  const start = Math.max(period.start, origin);
  const end = Math.min(period.end, series.end ?? now, now - (series.lag ?? 0));
  const parts = outage
    ? [
        { start, end: Math.min(end, outage.start - 1) },
        { start: Math.max(start, outage.end + 1), end },
      ]
    : [{ start, end }];
  const from = (time: number): number =>
    times ? (times.find((own) => own >= time) ?? Infinity) : origin + Math.ceil((time - origin) / step) * step;
  const upTo = (time: number): number =>
    times ? (times.findLast((own) => own <= time) ?? -Infinity) : origin + Math.floor((time - origin) / step) * step;
  return parts.map((part) => ({ start: from(part.start), end: upTo(part.end) })).filter((run) => run.start <= run.end);
}

/** From the earliest start to the latest end. */
export function spanOf(periods: readonly Period[]): Period | undefined {
  if (periods.length === 0) return undefined;
  return periods.reduce((a, b) => ({ start: Math.min(a.start, b.start), end: Math.max(a.end, b.end) }));
}

/** The times of the first and the last observation. */
export function extentOf(series: Series, now: number): Period | undefined {
  return spanOf(runsOf(series, ALL_TIME, now));
}

export function* timesOf(series: Series, runs: readonly Period[]): Generator<number> {
  for (const { start, end } of runs) {
    if (series.times) yield* series.times.filter((time) => time >= start && time <= end);
    else for (let time = start; time <= end; time += series.step) yield time;
  }
}

export function countOf(series: Series, runs: readonly Period[]): number {
  if (series.times) return [...timesOf(series, runs)].length;
  return runs.reduce((sum, { start, end }) => sum + (end - start) / series.step + 1, 0);
}

/** What the series holds in a period, as `[time, value]`: the truth to check a client's answer against. */
export function valuesOf(series: Series, period: Period, now = Date.now()): [number, number | null][] {
  return Array.from(timesOf(series, runsOf(series, period, now)), (time) => [time, series.value(time)]);
}
