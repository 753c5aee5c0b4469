import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startDemo } from '../../../demo/server.ts';
import { demoSettings } from '../../../demo/settings.ts';
import { bundleWorker } from '../../../scripts/bundle.ts';
import { startGateway, type TestGateway } from '../../support/gateway.ts';
import { exception, ogcClient, partsOf } from '../../support/ogc.ts';
import { ogcContract } from '../../support/ogc-contract.ts';
import { tamisContract } from '../../support/tamis-contract.ts';

let demo: Awaited<ReturnType<typeof startDemo>>;
let gateway: TestGateway;
const { root, post, run } = ogcClient(() => gateway, 'local');

beforeAll(async () => {
  const bundleFolder = bundleWorker('test/fixtures/contract/worker.ts', 'build/test-contract');
  demo = await startDemo();
  gateway = await startGateway({ sos: demoSettings(demo.url).sos.slice(0, 1) }, { bundleFolder });
});
afterAll(() => Promise.all([gateway?.stop(), demo?.stop()]));

describe('the OGC contract', () => ogcContract(() => gateway, 'local', 'repeat'));
describe('the TAMIS contract', () => tamisContract(() => gateway, 'local', 'repeat'));

describe('the built-in processes', () => {
  const asWkt = 'MULTIPOINT((0 0),(2 2),(1 1))';
  const asGeoJson = JSON.parse('{"type":"MultiPoint","coordinates":[[0,0],[2,2],[1,1]]}');

  it.each(
    [
      asWkt,
      [asWkt],
      asGeoJson,
      { value: asWkt, mediaType: 'application/wkt' },
      { value: btoa(asWkt), mediaType: 'application/wkt', encoding: 'base64' },
      { value: asGeoJson, format: { mediaType: 'application/geo+json' } },
      { value: JSON.stringify(asGeoJson), mediaType: 'application/geo+json' },
    ].map((data) => [data]),
  )('read the geometry %j', async (data) => {
    const { result } = await run('sync', 'convex-hull', { data });
    expect(result).toEqual({
      value: expect.stringMatching(/^LINESTRING ?\(0 0, ?2 2\)$/),
      mediaType: 'application/wkt',
    });
  });

  it.each(
    [
      'POINT(1',
      { value: asGeoJson, mediaType: 'application/wkt' },
      { value: '*', encoding: 'base64' },
      { value: asWkt, mediaType: 7 },
      [],
    ].map((data) => [data]),
  )('refuse the geometry %j', async (data) => {
    expect(await exception(post('convex-hull', { inputs: { data } }))).toMatchObject({ status: 400, locator: 'data' });
  });

  it('write base64 when asked to', async () => {
    const outputs = { result: { format: { mediaType: 'application/wkt', encoding: 'base64' } } };
    const { result } = await run('sync', 'convex-hull', { data: 'POINT(1 2)' }, outputs);
    expect([atob(result.value), result.encoding]).toEqual([expect.stringMatching(/^POINT ?\(1 2\)$/), 'base64']);
  });

  it('leave out the outputs that are not set, in a form that the request decides', async () => {
    expect(await run('sync', 'echo', { literalInput: 'a' })).toEqual({ literalOutput: 'a' });
    expect(Object.keys(await partsOf(await post('echo', { inputs: { literalInput: 'a' } })))).toEqual([
      '<literalOutput>',
    ]);
    expect((await post('echo', {})).status).toBe(204);
  });

  it('take a series by its URL', async () => {
    const [{ id }] = await gateway.json('/api/v1/timeseries');
    const href = `${gateway.url}/api/v1/timeseries/${id}/getData?timespan=P2D/${new Date(Date.now() - 86_400_000).toISOString()}`;
    const { inputs } = await gateway.json(`${root}/processes/series-statistics`);
    const { values } = await gateway.json(href);
    const results = await run('async', 'series-statistics', { [Object.keys(inputs)[0]]: { href } });
    expect(results.count).toBeGreaterThan(0);
    expect(results.count).toBe(values.filter(({ value }) => value !== null).length);
  });
});

it('runs a process that keeps no results synchronously, whatever is preferred', async () => {
  const { processes } = await gateway.json(`${root}/processes?limit=100`);
  const offer = { jobControlOptions: ['sync-execute'], outputTransmission: ['value'] };
  expect(processes.find(({ id }) => id === 'unstored')).toMatchObject(offer);
  const response = await post('unstored', {}, 'async');
  expect([response.status, response.headers.get('Preference-Applied'), await response.text()]).toEqual([
    200,
    null,
    '42',
  ]);
  const outputs = { answer: { transmissionMode: 'reference' } };
  expect(await exception(post('unstored', { outputs }))).toMatchObject({ status: 400, locator: 'answer' });
});
