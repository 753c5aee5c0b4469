import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generateDataset } from '../demo/data/generated.ts';
import { startDemo } from '../demo/server.ts';
import { cpuMilliseconds, get, median, milliseconds, newestWorkerd, ratioRow } from './measure.ts';
import { harvested } from './phones/phone.ts';
import { FIRST_RELEASE, releasedBundle } from './release.ts';
import { NotMeasured, type Row } from './report.ts';
import { withIsolates } from './rig.ts';

const NEW_FRONTS = 8;
const ROUNDS = 5;
const SERIES = 300;

/** Milliseconds of CPU. */
interface NewIsolate {
  startUp: number;
  request: number;
}

/** What workerd spends on one more isolate, up to its first request. */
export async function startUpCpu(settings: object, bundleFolder?: string): Promise<number> {
  if (process.platform !== 'linux') throw new NotMeasured('CPU time is read from /proc, which only Linux has.');
  const cpuWith = (fronts: number): Promise<number> =>
    withIsolates({ settings, bundleFolder, fronts }, async () => cpuMilliseconds(newestWorkerd()));
  return ((await cpuWith(1 + NEW_FRONTS)) - (await cpuWith(1))) / NEW_FRONTS;
}

/** A day of stored values through each new front. The Durable Objects' share of the CPU is included. */
function firstRequestCpu(settings: object, bundleFolder: string | undefined, stateFolder: string): Promise<number> {
  return withIsolates({ settings, bundleFolder, stateFolder, fronts: 1 + NEW_FRONTS }, async ({ url, urls }) => {
    const [series] = await harvested(url);
    const path = `/api/v1/timeseries/${series?.id}/getData?timespan=2020-01-01/PT95M`;
    await get(url + path);
    const pid = newestWorkerd();
    const samples: number[] = [];
    for (const front of urls.slice(1)) {
      const before = cpuMilliseconds(pid);
      if (JSON.parse(String(await get(front + path))).values.length !== 96) throw new Error('Values are missing.');
      samples.push(cpuMilliseconds(pid) - before);
    }
    return median(samples);
  });
}

export async function startUp(): Promise<Row[]> {
  const bundles = [undefined, releasedBundle()];
  const demo = await startDemo({ dataset: generateDataset({ stations: SERIES, series: SERIES, values: 1000 }) });
  const settings = { sos: [{ id: 's', url: `${demo.url}/sos` }] };
  const folder = mkdtempSync(join(tmpdir(), 'weir-bench-'));
  const samples: [NewIsolate[], NewIsolate[]] = [[], []];
  try {
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, bundle] of bundles.entries()) {
        const startUp = await startUpCpu(settings, bundle);
        samples[index]?.push({ startUp, request: await firstRequestCpu(settings, bundle, join(folder, `${index}`)) });
      }
    }
  } finally {
    await demo.stop();
    rmSync(folder, { recursive: true });
  }
  const row = (work: string, of: (sample: NewIsolate) => number, most?: number): Row => {
    const [weir, released] = samples.map((list) => median(list.map(of))) as [number, number];
    const baseline = `${FIRST_RELEASE}, ${milliseconds(released)}`;
    return {
      ...ratioRow(work, milliseconds(weir), baseline, weir / released, most ? ['≤', most] : undefined),
      follow: 'read',
    };
  };
  return [
    row('CPU of start-up and the first value request', ({ startUp, request }) => startUp + request, 0.6),
    row('Start-up alone', ({ startUp }) => startUp),
    row('The request alone', ({ request }) => request),
  ];
}
