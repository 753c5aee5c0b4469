import { setTimeout as sleep } from 'node:timers/promises';
import { type Isolates, tripsOf } from '../../test/support/isolates.ts';
import { get, median, medians, megabytes, milliseconds, ratioRow, timeOf } from '../measure.ts';
import { type Row, whole } from '../report.ts';
import { withIsolates } from '../rig.ts';
import { bytesOf, type Exchange } from '../watched-sos.ts';
import { harvested, type Listed, openMap, type Visit, visitGauge } from './phone.ts';
import type { Scene } from './scenes.ts';

/** A third of the default, which shortens the benchmark and changes no row. */
export const RECENT_SECONDS = 20;
const ROUND_PATIENCE = 2 * RECENT_SECONDS * 1000;
const VISITS = 3;
const MAP_SIZE = 300;
/** The first, and a new one for each return to a gauge, each map of two sizes, three counts of trips and the hang. */
const FRONTS = 1 + VISITS + 2 + 3 + 1;

/** With `follow: all`, waits until the series' last eight days have been fetched. */
export async function untilFilled({ sos, isLive }: Scene, patience = ROUND_PATIENCE): Promise<void> {
  await sos.nextRound(patience);
  for (let round = 0; (await sos.nextRound(patience)).some(({ isForHistory }) => isLive && isForHistory); round++) {
    if (round > 60) throw new Error('The gateway does not stop asking for older values.');
  }
}

/** Phones visit one gateway, in the order of the methods. */
class Visits {
  readonly #gateway: Isolates;
  readonly #scene: Scene;
  readonly #series: Listed[];
  readonly #sosTime: number;
  readonly #newFronts: string[];
  readonly #mapSizes: number[];

  constructor(gateway: Isolates, scene: Scene, series: Listed[], sosTime: number) {
    this.#gateway = gateway;
    this.#scene = scene;
    this.#series = series;
    this.#sosTime = sosTime;
    this.#newFronts = gateway.urls.slice(1);
    this.#mapSizes = [...new Set([Math.min(MAP_SIZE, series.length), series.length])];
  }

  async first(): Promise<Row> {
    const visits: Visit[] = [];
    for (const gauge of this.#series.slice(0, 2 * VISITS))
      visits.push(await visitGauge(this.#gateway.url, gauge, this.#scene));
    for (const size of this.#mapSizes) await openMap(this.#gateway.url, size, this.#scene);
    return this.#row("Is a gauge's first visitor", visits, 1);
  }

  /** New values arrive, and nobody asks until what the gateway had is too old. */
  async pause(): Promise<Row[]> {
    const { sos, seriesCount } = this.#scene;
    await sos.nextRound(ROUND_PATIENCE);
    this.#scene.advance();
    const oldAt = Date.now() + RECENT_SECONDS * 1000;
    const rounds: Exchange[][] = [];
    while (rounds.length < 2 || Date.now() < oldAt) rounds.push(await sos.nextRound(ROUND_PATIENCE));
    const round = rounds.at(-1) ?? [];
    const most = 10 * Math.ceil(seriesCount / 1000);
    const weir = `${round.length} requests, ${megabytes(bytesOf(round))}`;
    const met = round.length > 0 && round.length <= most;
    return [{ work: 'A round of following', weir, result: String(round.length), target: `≤ ${most}`, met }];
  }

  async returns(): Promise<Row[]> {
    const rows: Row[] = [];
    for (const isNew of [false, true]) {
      const visits: Visit[] = [];
      for (const gauge of this.#series.slice(isNew ? VISITS : 0).slice(0, VISITS)) {
        await this.#gateway.evictObjects();
        visits.push(await visitGauge(isNew ? this.#newFront() : this.#gateway.url, gauge, this.#scene));
      }
      rows.push(this.#row(`Comes back to a gauge, ${isNew ? 'new' : 'running'} isolate`, visits, 1, 0.1));
    }
    return rows;
  }

  /** Once for each size, since a second visit would find what the first has fetched. */
  async map(): Promise<Row[]> {
    const rows: Row[] = [];
    for (const size of this.#mapSizes) {
      await this.#scene.sos.nextRound(ROUND_PATIENCE);
      await this.#gateway.evictObjects();
      const visit = await openMap(this.#newFront(), size, this.#scene);
      rows.push(this.#row(`Opens a map of ${whole(size)} latest values, new isolate`, [visit], size, 0.2));
    }
    return rows;
  }

  async trips(): Promise<Row> {
    const data = `/${this.#series[0]?.id}/getData?timespan=${this.#scene.timespan}`;
    // Its neighbours are stored from here on.
    await get(`${this.#gateway.url}/api/v1/timeseries${data}&expanded=true`);
    const counts: number[] = [];
    for (const path of [data, `${data}&expanded=true`, '?limit=100']) {
      counts.push((await tripsOf(`${this.#newFront()}/api/v1/timeseries${path}`)).length);
    }
    const most = [1, 2, 1];
    return {
      work: 'Storage trips in a row, new isolate: values; `expanded`; a list',
      weir: counts.join('; '),
      result: counts.join('; '),
      target: `≤ ${most.join('; ')}`,
      met: counts.every((count, index) => count <= (most[index] as number)),
    };
  }

  async hang(): Promise<Row> {
    this.#scene.sos.delay = Infinity;
    await sleep(ROUND_PATIENCE);
    const visit = await visitGauge(this.#newFront(), this.#series[0] as Listed, this.#scene);
    const result = `${(visit.milliseconds / 1000).toFixed(2)} s`;
    return {
      work: 'Comes back while the SOS hangs, new isolate',
      weir: `${result}, ${visit.isStale ? 'marked' : 'not marked'} stale`,
      result,
      target: '≤ 2 s',
      met: visit.milliseconds <= 2000 && visit.isStale,
    };
  }

  #newFront(): string {
    return this.#newFronts.shift() as string;
  }

  /** The median time, and the least number of current series. */
  #row(work: string, visits: Visit[], size: number, most?: number): Row {
    const time = median(visits.map((visit) => visit.milliseconds));
    const current = Math.min(...visits.map((visit) => visit.current));
    const state = size > 1 ? `${whole(current)} current` : current ? 'current' : 'not current';
    const [weir, sos] = [`${milliseconds(time)}, ${state}`, `the SOS, ${milliseconds(this.#sosTime)}`];
    const row = ratioRow(work, weir, sos, time / this.#sosTime, most ? ['≤', most] : undefined);
    return { ...row, met: row.met && current === size };
  }
}

function harvestRow(series: Listed[], { seriesCount, sos }: Scene): Row {
  const known = series.filter(({ uom, lastValue }) => uom && lastValue).length;
  return {
    work: 'Units and last values after the first harvest',
    weir: `${whole(known)} of ${whole(seriesCount)}, in ${whole(sos.exchanges.length)} requests`,
    result: whole(known),
    target: 'all',
    met: known === seriesCount,
  };
}

async function visit(scene: Scene, follow: string | undefined, bundleFolder?: string): Promise<Row[]> {
  const settings = { sos: [{ id: 's', ...scene.service, follow }], cache: { recentSeconds: RECENT_SECONDS } };
  return withIsolates({ settings, bundleFolder, fronts: FRONTS, isMetered: true }, async (gateway) => {
    const series = await harvested(gateway.url);
    // With `all`, following would add to what the harvest found.
    const harvest = follow === 'all' ? [] : [harvestRow(series, scene)];
    if (follow === 'all') await untilFilled(scene);
    scene.sos.delay = scene.delay;
    if (!String(await get(scene.directUrl)).includes('Observation>')) throw new Error('The SOS gave no values.');
    const { sosTime } = await medians(3, { sosTime: () => timeOf(() => get(scene.directUrl)) });
    const visits = new Visits(gateway, scene, series, sosTime);
    const first = await visits.first();
    const round = await visits.pause();
    const [returns, map, trips] = [await visits.returns(), await visits.map(), await visits.trips()];
    return [...returns, ...map, await visits.hang(), trips, ...harvest, first, ...round];
  });
}

/** What phones meet, for each value of `follow`. The first release has no such setting. */
export async function phones(start: () => Promise<Scene>, follows: string[], released?: string): Promise<Row[]> {
  const rows: Row[] = [];
  for (const follow of follows) {
    const scene = await start();
    const measured = await visit(scene, released ? undefined : follow, released).finally(scene.stop);
    rows.push(...measured.map((row) => ({ ...row, follow: released ? undefined : follow })));
  }
  const order = rows.map(({ work }) => work);
  return rows.toSorted((a, b) => order.indexOf(a.work) - order.indexOf(b.work));
}
