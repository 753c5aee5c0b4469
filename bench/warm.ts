import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { get, medians, milliseconds, type Row, ratioRow, timeOf } from './measure.ts';
import { startWorker, withRig } from './rig.ts';

async function requestsPerSecond(url: string): Promise<number> {
  const { stdout } = await promisify(execFile)('autocannon', ['--json', '-c', '10', '-d', '2', url]);
  const report = JSON.parse(stdout);
  if (report.non2xx || report.errors) throw new Error(`${url} failed under load.`);
  return report['2xx'] / report.duration;
}

export function throughput(baselines: string): Promise<Row[]> {
  return withRig(undefined, async (rig) => {
    const rows: Row[] = [];
    for (const [name, url] of [
      ['`timeseries/{id}`', rig.seriesUrl],
      ['generalised `getData`', rig.dataUrl(0, 100_000)],
      ['process description', `${rig.url}/tamis-rest/api/v1/services/1/processes/series-summary`],
    ] as const) {
      await fetch(`${baselines}/same`, { method: 'PUT', body: new Uint8Array(await get(url)) });
      const { weir, hono, logging } = await medians(5, {
        weir: () => requestsPerSecond(url),
        hono: () => requestsPerSecond(`${baselines}/same`),
        logging: () => requestsPerSecond(`${baselines}/same-logged`),
      });
      rows.push(
        ratioRow(`Warm ${name}`, `${weir.toFixed(0)}/s`, `bare Hono, ${hono.toFixed(0)}/s`, weir / hono, ['≥', 0.6]),
        ratioRow(
          `Warm ${name}`,
          `${weir.toFixed(0)}/s`,
          `Hono with a log line, ${logging.toFixed(0)}/s`,
          weir / logging,
        ),
      );
    }
    return rows;
  });
}

export async function mapServer(): Promise<Row[]> {
  const work = 'Warm 2,000 values';
  const script = process.env.WEIR_UPSTREAMS_SERVE ?? '../shared/upstreams/serve';
  if (!existsSync(script)) {
    const result = 'not measured: WEIR_UPSTREAMS_SERVE';
    return [{ work, weir: '', baseline: 'MapServer', result, target: '≥ 20×', met: undefined }];
  }
  const serve = spawn(script, ['--port', '0'], { stdio: ['ignore', 'pipe', 'ignore'] });
  const [ready] = await once(createInterface(serve.stdout), 'line');
  const sos = `${ready.slice('ready '.length)}/sos`;
  const gateway = await startWorker({ sos: [{ id: 'map', url: sos }] });
  try {
    const [{ id }] = JSON.parse(String(await get(`${gateway.url}/api/v1/timeseries`)));
    const data = `${gateway.url}/api/v1/timeseries/${id}/getData?timespan=2024-01-01/2024-03-25`;
    const direct = `${sos}?service=SOS&version=1.0.0&request=GetObservation&offering=lodz&observedProperty=air_temperature&resultModel=om:Observation&responseFormat=${encodeURIComponent('text/xml; subtype="om/1.0.0"')}`;
    const counts = [JSON.parse(String(await get(data))).values.length, String(await get(direct)).match(/Z,/g)?.length];
    if (counts.some((count) => count !== 2000)) throw new Error(`Expected 2,000 values twice, got ${counts}.`);
    const { weir, straight } = await medians(21, {
      weir: () => timeOf(() => get(data)),
      straight: () => timeOf(() => get(direct)),
    });
    return [ratioRow(work, milliseconds(weir), `MapServer, ${milliseconds(straight)}`, straight / weir, ['≥', 20])];
  } finally {
    await gateway.stop();
    serve.kill();
  }
}
