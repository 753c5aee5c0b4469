import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startGateway, type TestGateway } from '../support/gateway.ts';
import { EPSG, ogcClient, partsOf } from '../support/ogc.ts';
import { ogcContract } from '../support/ogc-contract.ts';
import { startRealUpstreams } from '../support/real-upstreams.ts';

const upstreams = await startRealUpstreams();
let gateway: TestGateway;
const { execute, run } = ogcClient(() => gateway, 'pywps');
const geometry = { type: 'Point', coordinates: [1, 2] };
const signature = (bytes) => Buffer.from(bytes).toString('latin1', 0, 4);

beforeAll(async () => {
  gateway = await startGateway({ wps: [{ id: 'pywps', url: `${upstreams}/wps` }] });
});
afterAll(() => gateway.stop());

describe('PyWPS as OGC API - Processes', () => {
  ogcContract(() => gateway, 'pywps');

  it('is read by OWSLib', async () => {
    const script = `
import json, sys
from owslib.ogcapi.processes import Processes
api = Processes(sys.argv[1])
ids = [process['id'] for process in api.processes()['processes']]
print(json.dumps([api.api()['openapi'], len(api.conformance()['conformsTo']), ids, list(api.process('bbox')['inputs'])]))`;
    const { stdout } = await promisify(execFile)('/usr/bin/python3', ['-c', script, `${gateway.url}/ogc/pywps`]);
    expect(JSON.parse(stdout)).toEqual(['3.0.3', 5, expect.arrayContaining(['echo', 'bbox']), ['box', 'margin']]);
  });

  it('types every literal', async () => {
    const results = await run('sync', 'echo', { text: '007', count: 7, factor: 2.5, flag: true });
    expect(results).toMatchObject({ text: '007', count: 7, factor: 2.5, flag: true, colour: 'red' });
  });

  it('leaves a projected box alone', async () => {
    const { box } = await run('sync', 'bbox', { box: { bbox: [10, 20, 30, 40], crs: `${EPSG}3857` } });
    expect(box).toEqual({ bbox: [9, 19, 31, 41], crs: `${EPSG}3857` });
  });

  it.each(['sync', 'async'])('gives a picture in every form, %s', async (mode) => {
    const { picture } = await run(mode, 'centroid', { geometry });
    expect(picture).toMatchObject({ mediaType: 'image/png', encoding: 'base64' });
    expect(signature(Buffer.from(picture.value, 'base64'))).toBe('\x89PNG');
    const parts = await partsOf(await execute(mode, 'centroid', { inputs: { geometry } }));
    expect(signature(parts['<picture>'].body)).toBe('\x89PNG');
    const linked = await run(mode, 'centroid', { geometry }, { picture: { transmissionMode: 'reference' } });
    expect(signature(await (await gateway.request(linked.picture.href)).bytes())).toBe('\x89PNG');
  });

  it("takes one job's output as the input of the next", async () => {
    const { centroid } = await run('sync', 'centroid', { geometry }, { centroid: { transmissionMode: 'reference' } });
    expect((await run('sync', 'centroid', { geometry: centroid })).centroid.value).toEqual(geometry);
  });
});
