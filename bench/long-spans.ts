import 'temporal-polyfill/global';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Series } from '../demo/data/dataset.ts';
import { generateDataset } from '../demo/data/generated.ts';
import { startDemo } from '../demo/server.ts';
import { calendar } from '../src/analysis/calendar.ts';
import { minmax } from '../src/analysis/minmax.ts';
import { startLocalGateway } from '../src/cli/local-gateway.ts';
import { DAY, MINUTE } from '../src/model/durations.ts';
import { get, medians, megabytes, milliseconds, newestWorkerd, peakGrowth, ratioRow, timeOf } from './measure.ts';
import type { Row } from './report.ts';

const START = Date.UTC(2010, 0, 1);
const DAYS = { decade: 3652, year: 365, longYear: 371 };
const VALUES = (DAYS.decade * DAY) / MINUTE;
const MAX_GROWTH = 32e6;

type Points = [time: number, value: number][];

/** `minmax` and daily maxima over ten stored years of one-minute values, against one year. */
export async function longSpans(): Promise<Row[]> {
  const generated = generateDataset({ stations: 1, series: 1, values: VALUES });
  const series = { ...(generated.series[0] as Series), start: START, end: START + (VALUES - 1) * MINUTE };
  const times = new Float64Array(VALUES).map((_, index) => START + index * MINUTE);
  const values = times.map((time) => series.value(time) as number);
  const kept = minmax({ times, values }, 1000);
  const dailyMaxima = (timeZone: string): Points => {
    const dayAround = calendar('byDay', timeZone);
    let day = dayAround(START);
    const maxima = new Map<number, number>();
    times.forEach((time, index) => {
      if (time >= day.next) day = dayAround(time);
      maxima.set(day.start, Math.max(maxima.get(day.start) ?? -Infinity, values[index] as number));
    });
    return [...maxima];
  };
  const works: [string, string, Points][] = [
    [
      '`minmax`',
      'generalize=true&generalizing_algorithm=minmax&threshold=1000',
      Array.from(kept.times, (time, at) => [time, kept.values[at] as number]),
    ],
    ['Daily maxima', 'aggregate=max', dailyMaxima('UTC')],
    ['Daily maxima in Europe/Berlin', 'aggregate=max&timezone=Europe/Berlin', dailyMaxima('Europe/Berlin')],
  ];

  const demo = await startDemo({ dataset: { ...generated, series: [series] } });
  const stateFolder = mkdtempSync(join(tmpdir(), 'weir-bench-'));
  const settings = Buffer.from(JSON.stringify({ sos: [{ id: 'sos', url: `${demo.url}/sos`, follow: 'none' }] }));
  const gateway = await startLocalGateway({
    settings,
    variables: {},
    port: 0,
    rateLimits: {},
    stateFolder,
    onLog() {},
  });
  try {
    const pid = newestWorkerd();
    const [{ id }] = JSON.parse(String(await get(`${gateway.url}/api/v1/timeseries`)));
    let requests = 0;
    // Each request starts at another millisecond, so that no cache has its answer.
    const urlOf = (query: string, days: number): string =>
      `${gateway.url}/api/v1/timeseries/${id}/getData?format=flot&${query}&from=${START + requests++ - 1000}&to=${START + days * DAY - 1}`;
    await untilRead(urlOf('aggregate=max', DAYS.decade));

    const rows: Row[] = [];
    for (const [work, query, expected] of works) {
      let answer: Points = [];
      const firstGrowth = await peakGrowth(pid, async () => {
        answer = JSON.parse(String(await get(urlOf(query, DAYS.decade)))).values;
      });
      const growth = Math.max(firstGrowth, await peakGrowth(pid, () => get(urlOf(query, DAYS.decade))));
      if (!isDeepStrictEqual(answer, expected)) throw new Error(`${work} differs from that of the raw values.`);
      const timed = (days: number) => (): Promise<number> => timeOf(() => get(urlOf(query, days)));
      const { decade, year, longYear } = await medians(15, {
        decade: timed(DAYS.decade),
        year: timed(DAYS.year),
        longYear: timed(DAYS.longYear),
      });
      rows.push(
        ratioRow(`${work}, ten years`, milliseconds(decade), `One year: ${milliseconds(year)}`, decade / year, [
          '≤',
          3,
        ]),
        ratioRow(
          'The same',
          milliseconds(decade),
          `371 days, from summaries too: ${milliseconds(longYear)}`,
          decade / longYear,
        ),
        {
          work: 'Its peak memory',
          weir: megabytes(growth),
          result: megabytes(growth),
          target: `≤ ${megabytes(MAX_GROWTH)}`,
          met: growth <= MAX_GROWTH,
        },
      );
    }
    return rows;
  } finally {
    await Promise.all([gateway.stop(), demo.stop()]);
    rmSync(stateFolder, { recursive: true });
  }
}

/** A 503 has waited for the reading already, so the next request can follow at once. */
async function untilRead(url: string): Promise<void> {
  for (;;) {
    const response = await fetch(url);
    const text = await response.text();
    if (response.ok) return;
    if (!text.includes('StillReading')) throw new Error(`${url}: ${response.status} ${text}`);
  }
}
