import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Inspected, startInspected, totalOf } from './inspected.ts';
import { get, megabytes, newestWorkerd, peakGrowth } from './measure.ts';
import type { Row } from './report.ts';

const AT_ONCE = 12;
/** So that on a slow machine all are served in turn, and none refused. */
const SETTINGS = { limits: { requestBytes: 17e6, upstreamTimeoutSeconds: 600 } };

/** Each row has a workerd of its own, since memory that one has grown into is not given back. */
async function row(work: string, measure: (gateway: Inspected) => Promise<number>): Promise<Row> {
  const stateFolder = mkdtempSync(join(tmpdir(), 'weir-bench-'));
  const gateway = await startInspected(SETTINGS, stateFolder);
  try {
    const growth = await measure(gateway);
    const result = `+${megabytes(growth)}`;
    return { work, weir: result, result };
  } finally {
    await gateway.stop();
    rmSync(stateFolder, { recursive: true });
  }
}

async function startEcho({ url }: Inspected, length: number, duration: number): Promise<string> {
  const response = await fetch(`${url}/ogc/local/processes/echo/execution`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', Prefer: 'respond-async' },
    body: JSON.stringify({ inputs: { literalInput: 'x'.repeat(length), duration }, response: 'document' }),
  });
  const body = await response.text();
  if (response.status !== 201) throw new Error(`The job was refused: ${body}`);
  return response.headers.get('Location') as string;
}

async function downloads(gateway: Inspected): Promise<number> {
  const job = await startEcho(gateway, 16e6, 0);
  while (JSON.parse(String(await get(job))).status !== 'successful') await sleep(200);
  if (process.platform !== 'linux') return Number.NaN;
  await gateway.memory();
  return peakGrowth(newestWorkerd(), () => Promise.all(Array.from({ length: AT_ONCE }, () => get(`${job}/results`))));
}

async function runs(gateway: Inspected): Promise<number> {
  await startEcho(gateway, 1, 0);
  const before = await gateway.memory();
  for (let count = 0; count < AT_ONCE; count++) await startEcho(gateway, 10e6, 60_000);
  await sleep(2000);
  return totalOf(await gateway.memory()) - totalOf(before);
}

export async function jobs(): Promise<Row[]> {
  return [
    await row(`${AT_ONCE} GETs of a 16 MB result: peak memory of workerd`, downloads),
    await row(`${AT_ONCE} jobs with 10 MB of input: memory of the isolate`, runs),
  ];
}
