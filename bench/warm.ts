import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { get, medians, ratioRow } from './measure.ts';
import type { Row } from './report.ts';
import { withRig } from './rig.ts';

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
