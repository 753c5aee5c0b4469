import { cpus } from 'node:os';
import { bundleWorker } from '../scripts/bundle.ts';
import { million, reading, store } from './cold.ts';
import { lttb, startUp } from './compute.ts';
import { jobs } from './jobs.ts';
import type { Row } from './measure.ts';
import { startWorker } from './rig.ts';
import { mapServer, throughput } from './warm.ts';

const SECTIONS: Record<string, (baselines: string) => Promise<Row[]>> = {
  throughput,
  reading,
  store,
  mapServer,
  lttb,
  million,
  jobs,
  startUp,
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const baselines = await startWorker({}, bundleWorker('bench/baselines/worker.ts', 'build/baselines'));
try {
  console.log(`${cpus().length} cores, ${cpus()[0]?.model}\n`);
  console.log('| Work | Weir | Baseline | Result | Target | Met |\n|---|---|---|---|---|---|');
  for (const name of chosen) {
    const section = SECTIONS[name];
    if (!section) throw new Error(`No section "${name}". There are: ${Object.keys(SECTIONS).join(', ')}.`);
    for (const { work, weir, baseline, result, target, met } of await section(baselines.url)) {
      console.log(
        `| ${[work, weir, baseline, result, target, met === undefined ? '' : met ? 'yes' : 'no'].join(' | ')} |`,
      );
    }
  }
} finally {
  await baselines.stop();
}
