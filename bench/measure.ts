import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import type { Row } from './report.ts';

export type Target = readonly ['≥' | '≤', number];

export function ratioRow(work: string, weir: string, baseline: string, ratio: number, target?: Target): Row {
  return {
    work,
    weir,
    baseline,
    result: `${ratio.toFixed(ratio < 10 ? 2 : ratio < 20 ? 1 : 0)}×`,
    target: target ? `${target[0]} ${target[1]}×` : '',
    met: target && (target[0] === '≥' ? ratio >= target[1] : ratio <= target[1]),
  };
}

export const milliseconds = (value: number): string => `${value.toFixed(value < 10 ? 1 : 0)} ms`;
export const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(bytes < 1e6 ? 2 : 1)} MB`;

/** The whole body of a GET that must succeed. */
export async function get(url: string): Promise<Buffer> {
  const response = await fetch(url);
  const body = Buffer.from(await response.arrayBuffer());
  if (!response.ok) throw new Error(`${url}: ${response.status} ${body}`);
  return body;
}

export async function timeOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export const median = (list: number[]): number => list.toSorted((a, b) => a - b)[list.length >> 1] ?? Number.NaN;

/** The median of each measurement. They take turns, so that a busy spell hits all alike; round 0 only warms up. */
export async function medians<Name extends string>(
  rounds: number,
  measurements: Record<Name, (round: number) => Promise<number>>,
): Promise<Record<Name, number>> {
  const names = Object.keys(measurements) as Name[];
  const samples = names.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [index, name] of names.entries()) {
      const sample = await measurements[name](round);
      if (round) samples[index]?.push(sample);
    }
  }
  const middle = samples.map(median);
  return Object.fromEntries(names.map((name, index) => [name, middle[index]])) as Record<Name, number>;
}

/** The workerd process that this process started last. Linux only, like the functions below. */
export function newestWorkerd(): number {
  return Number(execFileSync('pgrep', ['-n', '-P', String(process.pid), 'workerd']));
}

/** The CPU time that all threads of a process have had. */
export function cpuMilliseconds(pid: number): number {
  const nanoseconds = (thread: string): number =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'), 10);
  return readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + nanoseconds(thread), 0) / 1e6;
}

export function residentBytes(pid: number, field: 'VmRSS' | 'VmHWM' = 'VmRSS'): number {
  return 1024 * Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]);
}

/** How far the process' resident memory rises, at its peak, during the work. */
export async function peakGrowth(pid: number, work: () => Promise<unknown>): Promise<number> {
  writeFileSync(`/proc/${pid}/clear_refs`, '5');
  const before = residentBytes(pid);
  await work();
  return residentBytes(pid, 'VmHWM') - before;
}
