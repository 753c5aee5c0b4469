import { once } from 'node:events';
import { connect } from 'node:net';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { liveDataset } from '../../../demo/data/live.ts';
import { HOUR } from '../../../src/model/durations.ts';
import { startGateway } from '../../support/gateway.ts';
import { startWatchedDemo } from '../../support/watched-demo.ts';

const SOON = { timeout: 30_000, interval: 100 };
const LATEST = '/api/v1/latest';
const statusIntervals = [
  { name: 'normal', upper: 150, color: '#00aa00' },
  { name: 'high', lower: 150, color: '#cc3300' },
];
const NAMES = ['Münster Süd', 'Groß Quelle', 'Łódź', 'Aarhus'];

/** Gauges a tenth of a degree apart, northwards from 51° N, whose last value is 100 plus their number. */
async function start(count, settings = {}, options = {}) {
  const last = Math.floor(Date.now() / HOUR) * HOUR - HOUR;
  const dataset = liveDataset({ series: count, step: HOUR, history: 6 * HOUR });
  for (const [index, gauge] of dataset.series.entries()) {
    Object.assign(gauge.station, { longitude: 7, latitude: 51 + index / 10, label: NAMES[index] ?? `Gauge ${index}` });
    gauge.holdBack({ start: last + 1 });
    gauge.correct(last, 100 + index);
  }
  const demo = await startWatchedDemo({ dataset });
  const gateway = await startGateway(
    {
      sos: [{ id: 's', url: `${demo.url}/sos` }],
      cache: { recentSeconds: 1, patienceSeconds: 20 },
      timeseries: [{ match: {}, statusIntervals }],
      ...settings,
    },
    options,
  );
  return { demo, gateway, last, gauges: dataset.series, stop: () => Promise.all([gateway.stop(), demo.stop()]) };
}

async function open(gateway, query = '', protocols = []) {
  const socket = new WebSocket(`${gateway.url.replace('http', 'ws')}${LATEST}${query}`, protocols);
  const messages = [];
  socket.onmessage = ({ data }) => messages.push(data === 'pong' ? data : JSON.parse(data));
  onTestFinished(() => socket.close());
  await vi.waitUntil(() => messages.length || socket.readyState > WebSocket.OPEN, SOON);
  return { socket, messages };
}

/** An upgrade by hand: its status line, and a connection that nobody reads. */
async function upgrade(gateway, headers = '') {
  const { port, host } = new URL(gateway.url);
  const connection = connect(Number(port), '127.0.0.1');
  onTestFinished(() => void connection.destroy());
  connection.write(
    `GET ${LATEST} HTTP/1.1\r\nHost: ${host}\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n${headers}` +
      'Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n',
  );
  const [head] = await once(connection, 'data');
  connection.pause();
  return { status: Number(String(head).split(' ')[1]), connection };
}

const shown = ({ features }, ...names) => features.map(({ properties }) => names.map((name) => properties[name]));

describe('four gauges', () => {
  let scene;
  let get;
  beforeAll(async () => {
    scene = await start(4, {}, { fronts: 1 });
    get = (path) => scene.gateway.json(`/api/v1/${path}`);
  });
  afterAll(() => scene.stop());

  test('/latest is GeoJSON with each last value and its status, by label', async () => {
    const askedAt = Date.now();
    const { type, features } = await get('latest');
    const [series] = await get(`timeseries?expanded=true&timeseries=${features[3].id}`);
    expect([type, features.length]).toEqual(['FeatureCollection', 4]);
    expect(features[3]).toEqual({
      type: 'Feature',
      id: series.id,
      geometry: { type: 'Point', coordinates: [7, 51] },
      properties: {
        station: series.station.id,
        stationLabel: 'Münster Süd',
        phenomenon: series.parameters.phenomenon.id,
        phenomenonLabel: series.parameters.phenomenon.label,
        uom: 'm',
        timestamp: scene.last,
        value: 100,
        status: 'normal',
        color: '#00aa00',
        checkedAt: expect.toSatisfy((time) => time >= askedAt && time <= Date.now()),
      },
    });
    expect((await scene.gateway.json('/health')).upstreams[0].following.series).toBe(4);
  });

  test('`near` gives the nearest first, with kilometres', async () => {
    // A tenth of a degree of latitude is 11.119 km.
    const nearest = [
      ['Łódź', 2.224],
      ['Groß Quelle', 8.896],
      ['Aarhus', 13.343],
    ];
    expect(shown(await get('latest?near=7,51.18&limit=3'), 'stationLabel', 'distance')).toEqual(nearest);
    expect(shown({ features: await get('stations?near=7,51.18&radius=10') }, 'label', 'distance')).toEqual(
      nearest.slice(0, 2),
    );
    const series = await get('timeseries?near=7,51.18&offset=1&limit=1');
    expect([series[0].station.properties.label, series[0].distance]).toEqual(nearest[1]);
    expect((await get('phenomena?near=7,51.18'))[0].distance).toBe(2.224);
  });

  test('the JSON form of `near` keeps its order by label, except on /latest', async () => {
    const near = `near=${JSON.stringify({ center: { type: 'Point', coordinates: [7, 51.18] }, radius: 15 })}`;
    const byLabel = [
      ['Aarhus', undefined],
      ['Groß Quelle', undefined],
      ['Łódź', undefined],
    ];
    expect(shown({ features: await get(`stations?${near}`) }, 'label', 'distance')).toEqual(byLabel);
    expect(shown(await get(`latest?${near}`), 'stationLabel').flat()).toEqual(['Łódź', 'Groß Quelle', 'Aarhus']);
  });

  test.each([
    ['near=7', /LON,LAT/],
    ['near=7,95', /no point of CRS84/],
    ['near=7,51&radius=-1', /must not be negative/],
  ])('%s is refused with its cause', async (query, cause) => {
    const response = await scene.gateway.request(`${LATEST}?${query}`);
    expect([response.status, (await response.json()).userMessage]).toEqual([400, expect.stringMatching(cause)]);
  });

  test('filters take SOS identifiers, and `timeseries` takes favourites', async () => {
    const [feature] = await get('features?expanded=true');
    for (const filter of ['feature', 'station']) {
      const query = `${filter}=${encodeURIComponent(feature.domainId)}`;
      expect(shown(await get(`latest?${query}`), 'stationLabel')).toEqual([['Aarhus']]);
    }
    const ids = (await get('timeseries')).map(({ id }) => id).slice(1, 3);
    expect((await get(`latest?timeseries=${ids},ts_0`)).features.map(({ id }) => id)).toEqual(ids);
    const stations = await scene.gateway.request(`/api/v1/stations?timeseries=${ids}&radius=1`);
    expect([(await stations.json()).length, stations.headers.get('Weir-Ignored')]).toEqual([4, 'timeseries, radius']);
  });

  test.each([
    ['muenster', 'Münster Süd'],
    ['sud MUNSTER', 'Münster Süd'],
    ['gross', 'Groß Quelle'],
    ['uelle', 'Groß Quelle'],
    ['lodz', 'Łódź'],
  ])('a search for "%s" finds %s', async (query, label) => {
    const hits = await get(`search?q=${query}`);
    expect(hits.filter(({ type }) => type === 'station').map((hit) => hit.label)).toEqual([label]);
  });

  test('a socket gets all, then what changes, also after every object has slept', async () => {
    const { gateway, gauges, last } = scene;
    const [all, near] = [await open(gateway), await open(gateway, '?near=7,51&limit=1')];
    expect(shown(all.messages[0], 'value').flat()).toEqual([103, 101, 102, 100]);
    gauges[2].correct(last, 110);
    await expect.poll(() => all.messages.length, SOON).toBe(2);
    expect(shown(all.messages[1], 'stationLabel', 'value', 'previousStatus')).toEqual([['Łódź', 110, undefined]]);

    await gateway.evictObjects();
    gauges[0].correct(last, 150);
    await expect.poll(() => near.messages.length + all.messages.length, SOON).toBe(5);
    const flood = ['status', 'previousStatus', 'distance'];
    expect(shown(near.messages[1], ...flood)).toEqual([['high', 'normal', 0]]);
    expect(shown(all.messages[2], ...flood)).toEqual([['high', 'normal', undefined]]);

    const again = await open(gateway);
    expect(shown(again.messages[0], 'value', 'previousStatus').at(-1)).toEqual([150, undefined]);
    again.socket.send('ping');
    await expect.poll(() => again.messages[1], SOON).toBe('pong');
    again.socket.close(1000);
    expect((await once(again.socket, 'close'))[0].wasClean).toBe(true);
  });
});

test('keys, origins and the limit on sockets hold', async () => {
  const key = 'a/key=with-signs';
  const settings = { apiKeys: [key], protect: 'all', corsOrigins: ['https://app.example'], limits: { sockets: 2 } };
  const { gateway, stop } = await start(1, settings);
  onTestFinished(stop);
  const bearer = `Authorization: Bearer ${key}\r\n`;
  const statusOf = async (headers) => (await upgrade(gateway, headers)).status;
  // An answer in the response cache must not stand in for the upgrade.
  await gateway.json(LATEST, { headers: { Authorization: `Bearer ${key}` } });
  expect(await statusOf('')).toBe(401);
  expect(await statusOf('Sec-WebSocket-Protocol: wrong\r\n')).toBe(401);
  expect(await statusOf(`${bearer}Origin: https://other.example\r\n`)).toBe(403);
  expect(await statusOf(`${bearer}Origin: https://app.example\r\n`)).toBe(101);
  const browser = await open(gateway, '', [encodeURIComponent(key)]);
  expect(shown(browser.messages[0], 'value')).toEqual([[100]]);
  expect(await statusOf(bearer)).toBe(503);
  expect((await gateway.request(LATEST, { headers: { 'Sec-WebSocket-Protocol': key } })).status).toBe(401);
  expect(gateway.logs.join()).not.toContain('with-signs');
});

test('a client that does not read is dropped, and the others go on', async () => {
  // A long name fills the network's buffers within a few rounds.
  const scene = await start(40, {
    timeseries: [{ match: {}, statusIntervals: [{ name: 'x'.repeat(50_000), color: '#000000' }] }],
  });
  onTestFinished(scene.stop);
  const { gateway, gauges, last } = scene;
  const { connection } = await upgrade(gateway);
  const { messages } = await open(gateway);
  for (let round = 1; round <= 8; round++) {
    for (const gauge of gauges) gauge.correct(last, round);
    await vi.waitUntil(() => messages.at(-1).features[0].properties.value === round, SOON);
  }
  let received = '';
  connection.on('data', (chunk) => (received += chunk.toString('latin1'))).resume();
  await expect.poll(() => received.endsWith('The client reads too slowly.'), SOON).toBe(true);
  expect(received).not.toContain('"value":8');
});
