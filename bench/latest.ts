import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import type { Isolates } from '../test/support/isolates.ts';
import { get, medians, milliseconds, ratioRow, timeOf } from './measure.ts';
import { harvested, type Listed, openSocket } from './phones/phone.ts';
import { demoScene, type Scene } from './phones/scenes.ts';
import { type Row, whole } from './report.ts';
import { withIsolates } from './rig.ts';

const RECENT_SECONDS = 20;
const PATIENCE = 2 * RECENT_SECONDS * 1000;
const SOCKETS = 1000;
const SERIES_PER_SOCKET = 10;
const MAX_BYTES_PER_SERIES = 80;

/** A gateway that follows every series, because `/latest` has been asked for. */
async function following<T>(
  count: number,
  work: (gateway: Isolates, scene: Scene, series: Listed[]) => Promise<T>,
): Promise<T> {
  const scene = await demoScene(count);
  const settings = { sos: [{ id: 's', ...scene.service }], cache: { recentSeconds: RECENT_SECONDS } };
  return withIsolates({ settings }, async (gateway) => {
    const series = await harvested(gateway.url);
    await get(`${gateway.url}/api/v1/latest`);
    scene.sos.delay = scene.delay;
    await scene.sos.nextRound(PATIENCE);
    return work(gateway, scene, series);
  }).finally(scene.stop);
}

async function list({ url }: Isolates, { sos, seriesCount }: Scene): Promise<Row> {
  const asked = sos.exchanges.length;
  const body = await get(`${url}/api/v1/latest?again`);
  const requests = sos.exchanges.length - asked;
  const features: { properties: { value?: number } }[] = JSON.parse(String(body)).features;
  if (features.filter(({ properties }) => properties.value).length !== seriesCount)
    throw new Error('Values are missing.');
  const bytes = gzipSync(body).length / seriesCount;
  return {
    work: `\`/latest\` for ${whole(seriesCount)} series: bytes a series, gzipped`,
    weir: `${whole(body.length / 1000)} kB before gzip, ${requests} upstream requests`,
    result: bytes.toFixed(0),
    target: `≤ ${MAX_BYTES_PER_SERIES}, no request`,
    met: bytes <= MAX_BYTES_PER_SERIES && !requests,
  };
}

async function push({ url }: Isolates, scene: Scene, series: Listed[]): Promise<Row[]> {
  const { sos } = scene;
  const arrivals = new Map<number, number>();
  const open = async (index: number): Promise<WebSocket> => {
    const from = (index * SERIES_PER_SOCKET) % series.length;
    const socket = await openSocket(url, series.slice(from, from + SERIES_PER_SOCKET));
    const news = new Set<string>();
    socket.onmessage = ({ data }) => {
      for (const { id } of JSON.parse(data).features) news.add(id);
      if (news.size === SERIES_PER_SOCKET) arrivals.set(index, Date.now());
    };
    return socket;
  };
  const sockets = [await open(0)];
  const forOne = (await sos.nextRound(PATIENCE)).length;
  while (sockets.length < SOCKETS) sockets.push(await open(sockets.length));
  await sos.nextRound(PATIENCE);
  scene.advance();
  const round = await sos.nextRound(PATIENCE);
  for (const giveUp = Date.now() + PATIENCE; arrivals.size < SOCKETS && Date.now() < giveUp; ) await sleep(100);
  for (const socket of sockets) socket.close();

  const late = Math.max(...arrivals.values()) - Math.max(...round.map(({ end = 0 }) => end));
  return [
    {
      work: `New values to ${whole(SOCKETS)} WebSockets: from the round's last answer`,
      weir: `${whole(arrivals.size)} reached`,
      result: milliseconds(late),
      target: '≤ 1 s',
      met: arrivals.size === SOCKETS && late <= 1000,
    },
    ratioRow('Upstream requests in that round', `${round.length}`, `one socket, ${forOne}`, round.length / forOne, [
      '≤',
      1,
    ]),
  ];
}

async function growth(thousand: Isolates, tenThousand: Isolates): Promise<Row> {
  // A new URL each time keeps the answer out of the response cache.
  const timeIn =
    ({ url }: Isolates) =>
    (round: number) =>
      timeOf(() => get(`${url}/api/v1/latest?round=${round}`));
  const { small, large } = await medians(15, { small: timeIn(thousand), large: timeIn(tenThousand) });
  const work = '`/latest` for 10,000 series: time';
  return ratioRow(work, milliseconds(large), `1,000, ${milliseconds(small)}`, large / small, ['≤', 12]);
}

export function latest(): Promise<Row[]> {
  return following(1000, async (gateway, scene, series) => {
    const listed = await list(gateway, scene);
    const larger = await following(10_000, async (other, otherScene) => [
      await list(other, otherScene),
      await growth(gateway, other),
    ]);
    return [listed, ...larger, ...(await push(gateway, scene, series))].map((row) => ({ ...row, follow: 'read' }));
  });
}
