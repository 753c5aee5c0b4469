import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { chance } from '../../demo/data/hydrology.ts';
import { megabytes } from '../measure.ts';
import { table, whole, writeIntoManual } from '../report.ts';
import { Client } from './client.ts';
import { levelOf, sizesIn, sumOf } from './level.ts';
import { Questions } from './questions.ts';
import { PROCESSES, serveTarget } from './serve.ts';
import { isolatesTarget } from './target.ts';
import { AGES, startWorld } from './world.ts';

const { values: options, positionals } = parseArgs({
  options: {
    minutes: { type: 'string' },
    follow: { type: 'string', default: 'read' },
    serve: { type: 'boolean' },
    write: { type: 'boolean' },
  },
  allowPositionals: true,
});
const SECONDS = options.minutes ? 60 * Number(options.minutes) : Number(positionals[0] ?? (options.serve ? 600 : 120));
if (!(SECONDS > 0)) throw new Error('Give a number of seconds, or --minutes and a number.');

const CONNECTIONS = 50;
/** After the last kill, these fill the response caches and have the code compiled. */
const WARM_UP_REQUESTS = 6000;
const MEASURED_REQUESTS = 4000;
const REST_MILLISECONDS = 3000;
const SAMPLE_EVERY_SECONDS = 5;
/** The growth that still counts as level. A resident size has garbage in it, and the disk has jobs that come and go. */
const MAX_GROWTH = { heap: 0.03, resident: 0.04, disk: 0.2 };
/** SQLite starts a log over once it has passed 1,000 pages, which are about 4 MB. */
const MAX_LOG_BYTES = 6e6;

let draws = 0;
const random = (): number => chance(draws++, 1);
const world = await startWorld(random, options.follow);
const folder = mkdtempSync(join(tmpdir(), 'weir-soak-'));
let target = (options.serve ? serveTarget : isolatesTarget)(world.settings, folder);
const client = new Client(async () => {
  const { urls } = await target;
  return urls[Math.floor(random() * urls.length)] as string;
});
const questions = new Questions(random);
await questions.prepare((await target).urls[0] as string, world.archive.series, world.loggers);

let [second, requests, kills] = [0, 0, 0];
const memory: number[] = [];
const memoryByProcess: number[][] = [];
const disk: number[] = [];
const logs = { largest: 0, totals: [] as number[] };

async function askOnce(): Promise<void> {
  const dice = random();
  if (dice < 0.02) await client.startJob(dice < 0.01 ? 'local' : '1', `job ${random()}`);
  else await client.ask(questions.next());
}

/** Keeps every connection busy for so long, and for at least so many requests, however slow the machine. */
async function load(seconds: number, leastRequests: number, eachSecond?: () => Promise<void>): Promise<void> {
  let isRunning = true;
  const connections = Array.from({ length: CONNECTIONS }, async () => {
    for (; isRunning; requests++) await askOnce();
  });
  for (const [end, enough] = [second + seconds, requests + leastRequests]; second < end || requests < enough; ) {
    world.misbehave(++second);
    await sleep(1000);
    await eachSecond?.();
  }
  isRunning = false;
  world.behave();
  await Promise.all(connections);
}

async function killAtTimes(): Promise<void> {
  const every = Math.min(60, Math.ceil(SECONDS / 9));
  if (second % every !== every >> 1) return;
  target = target.then((running) => running.kill());
  await target;
  kills++;
}

async function sampleProcesses(): Promise<void> {
  if (second % SAMPLE_EVERY_SECONDS) return;
  const resident = await (await target).memory();
  memory.push(sumOf(resident));
  memoryByProcess.push(resident);
  const sizes = sizesIn(folder);
  disk.push(sumOf(sizes.data));
  logs.largest = Math.max(logs.largest, ...sizes.logs);
  logs.totals.push(sumOf(sizes.logs));
}

/** Jobs, rounds and harvests go on after the last answer, so the least of each isolate's samples counts. */
async function sampleIsolates(): Promise<void> {
  let least: number[] = [];
  for (let sample = 0; sample < 3; sample++) {
    await sleep(REST_MILLISECONDS);
    least = (await (await target).memory()).map((bytes, index) => Math.min(bytes, least[index] ?? bytes));
  }
  memory.push(sumOf(least));
}

// A restart hides a leak, so the kills are over before memory is measured.
await load(SECONDS / 3, 0, killAtTimes);
await load(SECONDS / 6, WARM_UP_REQUESTS);
if (!options.serve) await sampleIsolates();
await load(SECONDS / 2, MEASURED_REQUESTS, options.serve ? sampleProcesses : undefined);
const behavesSince = Date.now();
if (!options.serve) await sampleIsolates();

await Promise.all(client.openJobs);
await sleep(Math.max(0, behavesSince + AGES.history - Date.now()));
let behind = 0;
for (const question of questions.everyLiveSeries()) if (!(await client.ask(question))) behind++;
await Promise.all([(await target).stop(), world.stop()]);
rmSync(folder, { recursive: true });

const { statuses, fates, wrong, stale, afterLongRound } = client;
const { faults, batches, corrections } = world.counts;
const levels = options.serve
  ? { memory: levelOf(memory, MAX_GROWTH.resident), disk: levelOf(disk, MAX_GROWTH.disk) }
  : { memory: levelOf(memory, MAX_GROWTH.heap) };
const checks = Object.entries({
  'no wrong answer': !wrong.length && !fates.wrong && statuses.has(200),
  'current in the end': !behind,
  'no lost job': !fates.lost && !fates.open && fates.right > 0,
  'no 500': !statuses.has(500),
  'bounded logs': logs.largest <= MAX_LOG_BYTES,
  ...Object.fromEntries(Object.entries(levels).map(([name, { isLevel }]) => [`level ${name}`, isLevel])),
});
const failed = checks.filter(([, holds]) => !holds).map(([name]) => name);
const listed = (counts: Iterable<[unknown, number]>): string =>
  [...counts].map(([name, count]) => `${name}: ${whole(count)}`).join('; ');
const levelOfProcess = (name: string, index: number): string => {
  const samples = memoryByProcess.map((sample) => sample[index] ?? 0);
  return `${name}: ${levelOf(samples, 0).text}`;
};
const report = table(
  ['One run', `${whole(second)} s under load, with \`follow: ${options.follow}\``],
  [
    ['Trouble', listed(Object.entries({ kills, 'upstream faults': faults, 'late batches': batches, corrections }))],
    ['Answers by status', listed(statuses)],
    [
      'Among them',
      listed(Object.entries({ 'marked stale': stale, 'after a long round': afterLongRound, wrong: wrong.length })),
    ],
    ['Jobs', listed(Object.entries(fates))],
    ...Object.entries(levels).map(([name, { text }]) => [`Use of ${name}`, text]),
    ...(options.serve
      ? [
          ['Memory by process', PROCESSES.map(levelOfProcess).join('; ')],
          ['Write-ahead logs', `${levelOf(logs.totals, 0).text}; at most ${megabytes(logs.largest)} each`],
        ]
      : []),
    ['Checks that failed', failed.join('; ') || 'None'],
  ],
);
console.log(report);
if (options.write) writeIntoManual(options.serve ? 'soak-serve' : 'soak', report);
for (const fault of wrong.slice(0, 20)) console.log(`Wrong: ${fault}`);
process.exitCode = failed.length ? 1 : 0;
