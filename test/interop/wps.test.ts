import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest';
import { startGateway, type TestGateway } from '../support/gateway.ts';
import { tamisClient } from '../support/tamis.ts';
import { tamisContract } from '../support/tamis-contract.ts';

const upstreams = inject('realUpstreams');
let gateway: TestGateway;
const { run } = tamisClient(() => gateway, '1');

beforeAll(async () => {
  gateway = await startGateway({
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
});
