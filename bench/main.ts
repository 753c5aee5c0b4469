import { parseArgs } from 'node:util';
import { million, reading, store } from './cold.ts';
import { lttb } from './compute.ts';
import { costs } from './costs/index.ts';
import { jobs } from './jobs.ts';
import { latest } from './latest.ts';
import { longSpans } from './long-spans.ts';
import { phones } from './phones/index.ts';
import { demoScene, mapServerScene } from './phones/scenes.ts';
import { plainValues } from './plain-values.ts';
import { releasedBundle } from './release.ts';
import { machine, NotMeasured, type Row, tableOf, writeIntoManual } from './report.ts';
import { withBaselines } from './rig.ts';
import { startUp } from './start-up.ts';
import { throughput } from './warm.ts';

const options = { write: { type: 'boolean' }, follow: { type: 'string' } } as const;
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const follows = values.follow?.split(',') ?? ['read', 'all'];

const SECTIONS: Record<string, [title: string, measure: () => Promise<Row[] | string>]> = {
  'phones-1000': ['Phones, 1,000 series', () => phones(() => demoScene(1000), follows)],
  'phones-10000': ['Phones, 10,000 series', () => phones(() => demoScene(10_000), follows)],
  'phones-mapserver': ['Phones, MapServer', () => phones(mapServerScene, follows)],
  'phones-released': ['Phones, the first release', () => phones(() => demoScene(1000), ['none'], releasedBundle())],
  latest: ['Latest values', latest],
  'start-up': ['A new isolate', startUp],
  throughput: ['Repeated requests', () => withBaselines(throughput)],
  reading: ['Reading XML', () => withBaselines(reading)],
  'plain-values': ['Values without periods or flags', plainValues],
  store: ['The value store', store],
  million: ['A million values', async () => [...(await million()), ...(await withBaselines(lttb))]],
  'long-spans': ['Ten years of values', longSpans],
  jobs: ['Large jobs', jobs],
  costs: ['Costs', costs],
};

const chosen = (positionals.length ? positionals : Object.keys(SECTIONS)).map((name) => {
  const section = SECTIONS[name];
  if (section) return [name, ...section] as const;
  console.error(`No section "${name}". There are: ${Object.keys(SECTIONS).join(', ')}.`);
  return process.exit(2);
});

console.log(machine());
if (values.write) writeIntoManual('machine', machine());
for (const [name, title, measure] of chosen) {
  console.log(`\n### ${title}\n`);
  try {
    const measured = await measure();
    const text = typeof measured === 'string' ? measured : tableOf(measured);
    console.log(text);
    if (values.write) writeIntoManual(name, text);
  } catch (thrown) {
    if (thrown instanceof NotMeasured) console.log(`Not measured: ${thrown.message}`);
    else {
      console.error(thrown);
      process.exitCode = 1;
    }
  }
}
