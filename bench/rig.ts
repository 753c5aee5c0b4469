import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generateDataset } from '../demo/data/generated.ts';
import { type DemoOptions, startDemo } from '../demo/server.ts';
import { demoSettings } from '../demo/settings.ts';
import { bundleWorker } from '../scripts/bundle.ts';
import { startLocalGateway } from '../src/cli/local-gateway.ts';
import { type Isolates, type IsolatesOptions, startIsolates } from '../test/support/isolates.ts';
import { get } from './measure.ts';

const START = Date.UTC(2020, 0, 1);
const MINUTE = 60_000;
const ADMIN_KEY = 'bench';

export interface Running {
  url: string;
  stop(): Promise<void>;
}

/** With its storage on disk, so that stored values do not count as memory. */
async function startWorker(settings: object, bundleFolder?: string): Promise<Running> {
  const stateFolder = mkdtempSync(join(tmpdir(), 'weir-bench-'));
  const gateway = await startLocalGateway({
    settings: Buffer.from(JSON.stringify(settings)),
    variables: {},
    port: 0,
    rateLimits: {},
    stateFolder,
    bundleFolder,
    onLog() {},
  });
  return {
    url: gateway.url,
    async stop() {
      await gateway.stop();
      rmSync(stateFolder, { recursive: true });
    },
  };
}

/** The work gets the URL of the Worker that has the baselines. */
export async function withBaselines<T>(work: (url: string) => Promise<T>): Promise<T> {
  const baselines = await startWorker({}, bundleWorker('bench/baselines/worker.ts', 'build/baselines'));
  return work(baselines.url).finally(baselines.stop);
}

/** The gateway in several isolates, with its storage on disk. */
export async function withIsolates<T>(options: IsolatesOptions, work: (gateway: Isolates) => Promise<T>): Promise<T> {
  const stateFolder = mkdtempSync(join(tmpdir(), 'weir-bench-'));
  try {
    const gateway = await startIsolates({ stateFolder, ...options });
    return await work(gateway).finally(gateway.stop);
  } finally {
    rmSync(stateFolder, { recursive: true });
  }
}

export interface Rig extends Running {
  seriesUrl: string;
  /** What the SOS was asked since the last purge. */
  upstream: { requests: number; bytes: number; urls: string[] };
  /** The URL of `count` values from the value at index `from`, reduced to 200 as a phone asks for them. */
  dataUrl(from: number, count: number, suffix?: string): string;
  purge(): Promise<void>;
}

/** The gateway before an SOS with a million values. The SOS replays its answers, so only the gateway's time counts. */
export async function withRig<T>(
  formats: DemoOptions['formats'],
  work: (rig: Rig) => Promise<T>,
  releasedBundle?: string,
): Promise<T> {
  const upstream: Rig['upstream'] = { requests: 0, bytes: 0, urls: [] };
  const answers = new Map<string, Blob>();
  const demo = await startDemo({
    dataset: generateDataset({ stations: 1, series: 1, values: 1e6 }),
    formats,
    async intercept({ url }, answer) {
      if (!url.includes('request=GetObservation')) return answer();
      const body = answers.get(url) ?? (await (await answer()).blob());
      answers.set(url, body);
      Object.assign(upstream, {
        requests: upstream.requests + 1,
        bytes: upstream.bytes + body.size,
        urls: [...upstream.urls, url],
      });
      return new Response(body);
    },
  });
  const { sos, wps } = demoSettings(demo.url);
  const settings = {
    sos: [{ ...sos[0], follow: releasedBundle ? undefined : 'none' }],
    wps,
    adminKeys: [ADMIN_KEY],
    requestIntervalRestriction: 'P3Y',
  };
  const gateway = await startWorker(settings, releasedBundle);
  try {
    const [{ id }] = JSON.parse(String(await get(`${gateway.url}/api/v1/timeseries`)));
    const seriesUrl = `${gateway.url}/api/v1/timeseries/${id}`;
    return await work({
      ...gateway,
      seriesUrl,
      upstream,
      dataUrl(from, count, suffix = '?generalize=true&') {
        const ends = [from, from + count - 1].map((index) => new Date(START + index * MINUTE).toISOString());
        return `${seriesUrl}/getData${suffix}timespan=${ends.join('/')}`;
      },
      async purge() {
        const headers = { Authorization: `Bearer ${ADMIN_KEY}` };
        const { ok } = await fetch(`${gateway.url}/admin/cache/timeseries/${id}`, { method: 'DELETE', headers });
        if (!ok) throw new Error('The purge failed.');
        Object.assign(upstream, { requests: 0, bytes: 0, urls: [] });
      },
    });
  } finally {
    await gateway.stop();
    await demo.stop();
  }
}
