import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { generateDataset } from '../../demo/data/generated.ts';
import { chance } from '../../demo/data/hydrology.ts';
import { type LocalGateway, startLocalGateway } from '../../src/cli/local-gateway.ts';
import { megabytes, newestWorkerd, residentBytes } from '../measure.ts';
import { Client } from './client.ts';
import { startFailingUpstream } from './upstream.ts';

const CONNECTIONS = 50;
const SECONDS = Number(process.argv[2] ?? 60);
const KILL_AT_SECOND = 10;
const MAX_MEMORY_GROWTH = 1.2;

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

function start(port: number): Promise<LocalGateway> {
  const bytes = Buffer.from(JSON.stringify(settings));
  return startLocalGateway({ settings: bytes, variables: {}, port, rateLimits: {}, stateFolder, onLog() {} });
}

let gateway = await start(0);
const client = new Client(gateway.url, random);
await client.prepare(dataset);

let isRunning = true;
let restart: Promise<void> | undefined;
const connections = Array.from({ length: CONNECTIONS }, async () => {
  while (isRunning) await client.askOnce().then(() => restart);
});
const memory: number[] = [];
for (let second = 1; second <= SECONDS; second++) {
  // One request in ten fails, and for two seconds in every fifteen, all do.
  upstream.state.failing = second % 15 > 12 ? 1 : 0.1;
  await sleep(1000);
  if (second === KILL_AT_SECOND) {
    process.kill(newestWorkerd(), 'SIGKILL');
    restart = gateway.stop().then(async () => {
      gateway = await start(Number(new URL(gateway.url).port));
    });
    await restart;
  } else if (second > KILL_AT_SECOND) memory.push(residentBytes(newestWorkerd()));
}
isRunning = false;
upstream.state.failing = 0;
await Promise.all(connections);

const fates = { right: 0, failed: 0, wrong: 0, lost: 0, open: 0 };
const giveUp = Date.now() + 90_000;
for (const job of client.jobs) {
  let fate = await client.fateOf(job);
  while (fate === 'open' && Date.now() < giveUp) fate = await sleep(500).then(() => client.fateOf(job));
  fates[fate]++;
}
await Promise.all([gateway.stop(), upstream.stop()]);
rmSync(stateFolder, { recursive: true });

// The restarted gateway is given half its time to fill its caches.
const mean = (from: number, to: number): number => {
  const samples = memory.slice(from * memory.length, to * memory.length);
  return samples.reduce((sum, bytes) => sum + bytes) / samples.length;
};
const [earlier, later] = [mean(0.5, 0.75), mean(0.75, 1)];
const listed = (counts: Iterable<[unknown, number]>): string => [...counts].map((pair) => pair.join(': ')).join(', ');
console.log(
  `Answers: ${listed(client.statuses)}; ${client.stale} marked stale; ${upstream.state.faults} upstream faults`,
);
console.log(`Jobs: ${listed(Object.entries(fates))}`);
console.log(`Memory of workerd: ${megabytes(earlier)}, then ${megabytes(later)}`);
const checks = {
  'no wrong answer': !client.wrong.length && !fates.wrong && client.statuses.has(200),
  'no lost job': !fates.lost && !fates.open && fates.right > 0,
  'no 500': !client.statuses.has(500),
  'flat memory': later <= earlier * MAX_MEMORY_GROWTH,
};
for (const [name, holds] of Object.entries(checks)) console.log(`${holds ? 'ok    ' : 'FAILED'} ${name}`);
for (const path of client.wrong.slice(0, 5)) console.log(`Wrong: ${path}`);
process.exitCode = Object.values(checks).every(Boolean) ? 0 : 1;
