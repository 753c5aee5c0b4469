import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startGateway, type TestGateway } from '../support/gateway.ts';
import { startRealUpstreams } from '../support/real-upstreams.ts';
import { startServer } from '../support/server.ts';
import { tamisClient } from '../support/tamis.ts';
import { tamisContract } from '../support/tamis-contract.ts';

const upstreams = await startRealUpstreams();
let gateway: TestGateway;
const { processes, run } = tamisClient(() => gateway, '1');

beforeAll(async () => {
  gateway = await startGateway({
    cache: { harvestWaitSeconds: 55 },
    sos: [{ id: 'mapserver', url: `${upstreams}/sos`, noDataValues: [-9999] }],
    wps: [{ id: '1', url: `${upstreams}/wps`, filterTimeSeriesRequests: true }],
  });
});
afterAll(() => gateway.stop());

describe('PyWPS', () => {
  tamisContract(() => gateway, '1');

  it('leaves an easting-first box alone', async () => {
    expect((await run('sync', 'bbox', { box: '10,20,30,40,EPSG:3857' })).box).toMatch(/^9,19,31,41,.*3857$/);
  });

  it.each(['reference', 'value'])('gives a binary output by %s', async (transmission) => {
    const geometry = { type: 'Point', coordinates: [1, 2] };
    const { picture } = await run('async', 'centroid', { geometry }, [{ id: 'picture', transmission }]);
    const isLink = transmission === 'reference';
    const bytes = isLink ? Buffer.from(await (await gateway.request(picture)).bytes()) : Buffer.from(picture, 'base64');
    expect(bytes.toString('latin1', 1, 4)).toBe('PNG');
  });

  it('is spoken to in 1.0.0, since its 2.0 does not work', async () => {
    const ids = (await gateway.json(processes)).map(({ id }) => id);
    expect(ids.sort()).toEqual(['bbox', 'centroid', 'echo', 'fail', 'series-mean', 'sleep']);
  });

  it('fetches an input that is given by reference', async () => {
    const files = await startServer((_, response) => response.end('{"type":"Point","coordinates":[3,4]}'));
    onTestFinished(() => files.stop());
    const outputs = [{ id: 'centroid', transmission: 'value' }];
    const { centroid } = await run('sync', 'centroid', { geometry: `${files.url}/point?a%3D1&b=2` }, outputs);
    expect(JSON.parse(centroid).coordinates).toEqual([3, 4]);
    expect(files.requests[0].url.search).toBe('?a=1&b=2');
  });
});

describe.each(['sync', 'async'])('series-mean on a series of MapServer, %s', (mode) => {
  /** Łódź's water level at hour `i` of 2024. Hour 100 has none. */
  const level = (i) => (300 + ((37 * i) % 101) - Math.floor(i / 40)) / 100;

  it.each([
    ['/getData?timespan=2024-01-05T00:00:00Z/PT12H', 96, 108],
    ['/getData?timespan=2024-01-05T02:00:00+02:00/PT3H&generalize=false', 96, 99],
    ['/getData?timespan=2023-12-01/2024-01-02', 0, 24],
    ['/getData?timespan=2023-12-01/2024-06-01', 0, 1999],
    ['', 0, 1999],
  ])('%j', async (ending, first, last) => {
    const { id } = (await gateway.json('/api/v1/timeseries?expanded=true')).find(
      ({ station, uom }) => station.properties.label === 'Łódź' && uom === 'm',
    );
    const hours = Array.from({ length: last - first + 1 }, (_, i) => first + i).filter((i) => i !== 100);
    const { url, count, mean } = await run(mode, 'series-mean', {
      url: `${gateway.url}/api/v1/timeseries/${id}${ending}`,
    });
    expect(url).toMatch(new RegExp(`^${upstreams}/sos\\?.*request=GetObservation`));
    expect(Number(count)).toBe(hours.length);
    expect(Number(mean)).toBeCloseTo(hours.reduce((sum, i) => sum + level(i), 0) / hours.length, 9);
  });
});
