import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { generateDataset } from '../../demo/data/generated.ts';
import { chance } from '../../demo/data/hydrology.ts';
import { type Memory, startInspected, totalOf } from '../inspected.ts';
import { megabytes, newestWorkerd } from '../measure.ts';
import { Client } from './client.ts';
import { startFailingUpstream } from './upstream.ts';

const CONNECTIONS = 50;
const SECONDS = Number(process.argv[2] ?? 60);
const KILL_AT_SECOND = 10;
/** After the restart, these fill the response cache and have the code compiled. */
const WARM_UP_REQUESTS = 4000;
const MEASURED_REQUESTS = 4000;
const MAX_GROWTH_BYTES = 1e6;
const REST_MILLISECONDS = 3000;

let draws = 0;
const random = (): number => chance(draws++, 1);
const dataset = generateDataset({ stations: 6, series: 12, values: 30_000 });
const upstream = await startFailingUpstream(dataset, random);
const stateFolder = mkdtempSync(join(tmpdir(), 'weir-soak-'));
const settings = {
  sos: [{ id: 's', url: `${upstream.url}/sos` }],
  wps: [{ id: '1', url: `${upstream.url}/wps` }],
  // Short ages keep the upstream in play.
  cache: { metadataSeconds: 10, historySeconds: 5 },
  limits: { upstreamTimeoutSeconds: 2 },
};

let gateway = await startInspected(settings, stateFolder);
const client = new Client(gateway.url, random);
await client.prepare(dataset);

let restart: Promise<void> | undefined;
let second = 0;
let requests = 0;

/** Keeps every connection busy until that second, and for at least so many requests, however slow the machine. */
async function load(untilSecond: number, leastRequests: number): Promise<void> {
  let isRunning = true;
  const connections = Array.from({ length: CONNECTIONS }, async () => {
    for (; isRunning; requests++) await client.askOnce().then(() => restart);
  });
  for (let enough = requests + leastRequests; second < untilSecond || requests < enough; ) {
    // One request in ten fails, and for two seconds in every fifteen, all do.
    upstream.state.failing = ++second % 15 > 12 ? 1 : 0.1;
    await sleep(1000);
    if (second !== KILL_AT_SECOND) continue;
    process.kill(newestWorkerd(), 'SIGKILL');
    restart = gateway.stop().then(async () => {
      gateway = await startInspected(settings, stateFolder, Number(new URL(gateway.url).port));
    });
    await restart;
    enough = requests + leastRequests;
  }
  isRunning = false;
  upstream.state.failing = 0;
  await Promise.all(connections);
}

/** Jobs and harvests go on after the last answer, so the lesser of two samples counts. */
async function memoryAtRest(): Promise<Memory> {
  const sample = (): Promise<Memory> => sleep(REST_MILLISECONDS).then(() => gateway.memory());
  const [one, other] = [await sample(), await sample()];
  return totalOf(one) < totalOf(other) ? one : other;
}

await load(KILL_AT_SECOND, WARM_UP_REQUESTS);
const earlier = await memoryAtRest();
const warmAt = requests;
await load(SECONDS, MEASURED_REQUESTS);
const later = await memoryAtRest();

const fates = { right: 0, failed: 0, wrong: 0, lost: 0, open: 0 };
const giveUp = Date.now() + 90_000;
for (const job of client.jobs) {
  let fate = await client.fateOf(job);
  while (fate === 'open' && Date.now() < giveUp) fate = await sleep(500).then(() => client.fateOf(job));
  fates[fate]++;
}
await Promise.all([gateway.stop(), upstream.stop()]);
rmSync(stateFolder, { recursive: true });

const described = ({ heap, buffers }: Memory): string => `${megabytes(heap)} heap + ${megabytes(buffers)} buffers`;
const listed = (counts: Iterable<[unknown, number]>): string => [...counts].map((pair) => pair.join(': ')).join(', ');
console.log(
  `Answers: ${listed(client.statuses)}; ${client.stale} marked stale; ${upstream.state.faults} upstream faults`,
);
console.log(`Jobs: ${listed(Object.entries(fates))}`);
console.log(`Isolate: ${described(earlier)}; ${requests - warmAt} requests later, ${described(later)}`);
const checks = {
  'no wrong answer': !client.wrong.length && !fates.wrong && client.statuses.has(200),
  'no lost job': !fates.lost && !fates.open && fates.right > 0,
  'no 500': !client.statuses.has(500),
  'flat memory': totalOf(later) - totalOf(earlier) <= MAX_GROWTH_BYTES,
};
for (const [name, holds] of Object.entries(checks)) console.log(`${holds ? 'ok    ' : 'FAILED'} ${name}`);
for (const path of client.wrong.slice(0, 5)) console.log(`Wrong: ${path}`);
process.exitCode = Object.values(checks).every(Boolean) ? 0 : 1;
