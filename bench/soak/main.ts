import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { chance } from '../../demo/data/hydrology.ts';
import { megabytes } from '../measure.ts';
import { table, whole } from '../report.ts';
import { Client } from './client.ts';
import { Questions } from './questions.ts';
import { isolatesTarget } from './target.ts';
import { AGES, startWorld } from './world.ts';

const { values: options, positionals } = parseArgs({
  options: { minutes: { type: 'string' }, follow: { type: 'string', default: 'read' } },
  allowPositionals: true,
});
const SECONDS = options.minutes ? 60 * Number(options.minutes) : Number(positionals[0] ?? 120);
if (!(SECONDS > 0)) throw new Error('Give a number of seconds, or --minutes and a number.');

const CONNECTIONS = 50;
/** After a restart, these fill the response caches and have the code compiled. */
const WARM_UP_REQUESTS = 8000;
const MEASURED_REQUESTS = 4000;
const MAX_GROWTH_BYTES = 2e6;
const REST_MILLISECONDS = 3000;

let draws = 0;
const random = (): number => chance(draws++, 1);
const world = await startWorld(random, options.follow);
const stateFolder = mkdtempSync(join(tmpdir(), 'weir-soak-'));
let target = isolatesTarget(world.settings, stateFolder);
const client = new Client(async () => {
  const { urls } = await target;
  return urls[Math.floor(random() * urls.length)] as string;
});
const questions = new Questions(random);
await questions.prepare((await target).urls[0] as string, world.archive.series, world.loggers);

let [second, requests, kills] = [0, 0, 0];

async function askOnce(): Promise<void> {
  const dice = random();
  if (dice < 0.02) await client.startJob(dice < 0.01 ? 'local' : '1', `job ${random()}`);
  else await client.ask(questions.next());
}

/** Keeps every connection busy for so long, and for at least so many requests, however slow the machine. */
async function load(seconds: number, leastRequests: number, killEvery = Infinity): Promise<void> {
  let isRunning = true;
  const connections = Array.from({ length: CONNECTIONS }, async () => {
    for (; isRunning; requests++) await askOnce();
  });
  for (const [end, enough] = [second + seconds, requests + leastRequests]; second < end || requests < enough; ) {
    world.misbehave(++second);
    await sleep(1000);
    if (second % killEvery !== Math.floor(killEvery / 2)) continue;
    target = target.then((running) => running.kill());
    await target;
    kills++;
  }
  isRunning = false;
  world.behave();
  await Promise.all(connections);
}

/** Jobs, rounds and harvests go on after the last answer, so the lesser of two samples counts. */
async function memoryAtRest(): Promise<number> {
  const sample = (): Promise<number> => sleep(REST_MILLISECONDS).then(async () => (await target).memory());
  return Math.min(await sample(), await sample());
}

// A restart hides a leak, so the kills are over before memory is measured.
await load(SECONDS / 3, 0, Math.min(60, Math.ceil(SECONDS / 6)));
await load(SECONDS / 3, WARM_UP_REQUESTS);
const [earlier, warmAt] = [await memoryAtRest(), requests];
await load(SECONDS / 3, MEASURED_REQUESTS);
const behavesSince = Date.now();
const later = await memoryAtRest();

await Promise.all(client.openJobs);
await sleep(Math.max(0, behavesSince + AGES.history - Date.now()));
let behind = 0;
for (const question of questions.everyLiveSeries()) if (!(await client.ask(question))) behind++;
await Promise.all([(await target).stop(), world.stop()]);
rmSync(stateFolder, { recursive: true });

const { statuses, fates, wrong, stale } = client;
const { faults, batches, corrections } = world.counts;
const listed = (counts: Iterable<[unknown, number]>): string =>
  [...counts].map(([name, count]) => `${name}: ${whole(count)}`).join('; ');
console.log(
  table(
    [`${second} s under load, \`follow: ${options.follow}\``, ''],
    [
      [
        'What went wrong on purpose',
        `${kills} kills, ${whole(faults)} upstream faults, ${whole(batches)} late batches, ${whole(corrections)} corrections`,
      ],
      ['Answers by status', listed(statuses)],
      ['Marked stale; wrong', `${whole(stale)}; ${whole(wrong.length)}`],
      ['Jobs', listed(Object.entries(fates))],
      [`Memory, and ${whole(requests - warmAt)} requests later`, `${megabytes(earlier)}, ${megabytes(later)}`],
    ],
  ),
);
const checks = {
  'no wrong answer': !wrong.length && !fates.wrong && statuses.has(200),
  'all live series are current in the end': !behind,
  'no lost job': !fates.lost && !fates.open && fates.right > 0,
  'no 500': !statuses.has(500),
  'level memory': later - earlier <= MAX_GROWTH_BYTES,
};
console.log();
for (const [name, holds] of Object.entries(checks)) console.log(`${holds ? 'ok    ' : 'FAILED'} ${name}`);
for (const fault of wrong.slice(0, 10)) console.log(`Wrong: ${fault}`);
process.exitCode = Object.values(checks).every(Boolean) ? 0 : 1;
