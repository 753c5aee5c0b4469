import { setTimeout as sleep } from 'node:timers/promises';
import type { Scene } from './scenes.ts';

export interface Listed {
  id: string;
  label: string;
  uom?: string;
  lastValue?: { timestamp: number };
}

export interface Visit {
  milliseconds: number;
  /** The series whose last value is the SOS's own. */
  current: number;
  isStale: boolean;
}

async function ask<Body>(url: string): Promise<{ body: Body; isStale: boolean }> {
  // A connection that has been idle may be closed just as it is used again.
  const response = await fetch(url, { headers: { Connection: 'close' } });
  if (!response.ok) throw new Error(`${url}: ${response.status} ${await response.text()}`);
  return { body: (await response.json()) as Body, isStale: response.headers.has('Weir-Stale') };
}

/** All series, once the first harvest is over. */
export async function harvested(front: string, filter = ''): Promise<Listed[]> {
  for (;;) {
    const response = await fetch(`${front}/api/v1/timeseries?expanded=true${filter}`);
    const body = await response.text();
    if (response.ok) return JSON.parse(body);
    if (response.status !== 503) throw new Error(`The harvest failed: ${body}`);
    await sleep(500);
  }
}

/** A series' item, and then its last day of values. */
export async function visitGauge(front: string, { id, label }: Listed, scene: Scene): Promise<Visit> {
  const start = performance.now();
  const url = `${front}/api/v1/timeseries/${id}`;
  const item = await ask<Listed>(url);
  const data = await ask<{ values: { timestamp: number }[] }>(`${url}/getData?timespan=${scene.timespan}`);
  const lastValues = [item.body.lastValue, data.body.values.at(-1)];
  return {
    milliseconds: performance.now() - start,
    current: Number(lastValues.every((value) => value?.timestamp === scene.lastTimeOf(label))),
    isStale: item.isStale || data.isStale,
  };
}

/** The first `count` series, with their positions and latest values. */
export async function openMap(front: string, count: number, scene: Scene): Promise<Visit> {
  const start = performance.now();
  const { body, isStale } = await ask<Listed[]>(`${front}/api/v1/timeseries?force_latest_values=true&limit=${count}`);
  return {
    milliseconds: performance.now() - start,
    current: body.filter(({ label, lastValue }) => lastValue?.timestamp === scene.lastTimeOf(label)).length,
    isStale,
  };
}

/** Watches these series. Resolves when their present values have come. */
export function openSocket(front: string, series: Listed[]): Promise<WebSocket> {
  const socket = new WebSocket(`${front.replace('http', 'ws')}/api/v1/latest?timeseries=${series.map(({ id }) => id)}`);
  return new Promise((resolve, reject) => {
    socket.onmessage = () => resolve(socket);
    socket.onclose = ({ code, reason }) => reject(new Error(`The socket was closed: ${code} ${reason}`));
  });
}
