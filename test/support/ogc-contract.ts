import { describe, expect, it, vi } from 'vitest';
import { CRS84, EPSG, EXCEPTION, exception, hrefOf, ogcClient, partsOf, RELATION } from './ogc.ts';
import { byId, tamisClient } from './tamis.ts';

const LINE = JSON.parse('{"type":"LineString","coordinates":[[0,0],[2,4]]}');
const CENTRE = { type: 'Point', coordinates: [1, 2] };
const GEOJSON = 'application/geo+json';
const REFERENCE = { transmissionMode: 'reference' };

/** What must hold of any backend that has the processes echo, sleep, fail, centroid and bbox. `echo` names the first. */
export function ogcContract(gateway, serviceId, echo = 'echo') {
  const { root, post, until, start, execute, run } = ogcClient(gateway, serviceId);
  const tamis = tamisClient(gateway, serviceId);

  it('leads from the landing page to a run by links alone', async () => {
    const landing = await gateway().json(`${root}/`);
    const { conformsTo } = await gateway().json(hrefOf(landing, `${RELATION}conformance`));
    expect(conformsTo).toContain('http://www.opengis.net/spec/ogcapi-processes-1/1.0/conf/core');
    const { processes } = await gateway().json(`${hrefOf(landing, `${RELATION}processes`)}?limit=100`);
    const summary = processes.find(({ id }) => id === echo);
    expect(summary.version).toMatch(/\d/);
    const found = await gateway().json(hrefOf(summary, 'self'));
    expect(found.jobControlOptions).toEqual(['sync-execute', 'async-execute', 'dismiss']);
    const body = { inputs: { text: 'hi' }, outputs: { text: {} } };
    expect(await (await gateway().post(hrefOf(found, `${RELATION}execute`), body)).text()).toBe('hi');
  });

  it('describes each kind of input by a schema', async () => {
    const inputsOf = async (process) => (await gateway().json(`${root}/processes/${process}`)).inputs;
    expect(await inputsOf(echo)).toMatchObject({
      text: { minOccurs: 1, maxOccurs: 1, schema: { type: 'string' } },
      count: { minOccurs: 0, schema: { type: 'integer', default: 1 } },
      flag: { schema: { type: 'boolean', default: false } },
      colour: { schema: { enum: ['red', 'green', 'blue'], default: 'red' } },
      tag: { minOccurs: 0, maxOccurs: 3 },
    });
    const { schema } = (await inputsOf('centroid')).geometry;
    expect(schema.oneOf ?? [schema]).toContainEqual(
      expect.objectContaining({ type: 'object', contentMediaType: GEOJSON }),
    );
    const box = (await inputsOf('bbox')).box.schema;
    expect(box).toMatchObject({ format: 'ogc-bbox', required: ['bbox'], properties: { crs: { default: CRS84 } } });
    expect(box.properties.crs.enum).toContain(`${EPSG}4326`);
  });

  describe.each(['sync', 'async'])('%s', (mode) => {
    it('keeps literals, bare, qualified and repeated', async () => {
      const text = ' <a href="x">&amp; ]]> Łódź 東京 😀';
      const results = await run(mode, echo, { text: { value: text }, tag: ['a', 7], flag: true });
      expect(results.text).toBe(text);
      expect(JSON.parse(results.received)).toMatchObject({ text: [text], tag: ['a', '7'] });
    });

    it('gives a number as a number', async () => {
      expect(await run(mode, 'sleep', { seconds: 0.2 })).toEqual({ slept: 0.2 });
    });

    it.each([LINE, { value: LINE, mediaType: GEOJSON }])('takes and gives JSON as JSON: %j', async (geometry) => {
      const { centroid } = await run(mode, 'centroid', { geometry }, { centroid: { format: { mediaType: GEOJSON } } });
      expect(centroid).toMatchObject({ value: CENTRE, mediaType: GEOJSON });
    });

    it('answers a box in the axis order that it was given in', async () => {
      expect((await run(mode, 'bbox', { box: { bbox: [7, 51, 9, 52] } })).box).toEqual({
        bbox: [6, 50, 10, 53],
        crs: CRS84,
      });
      const { box } = await run(mode, 'bbox', { box: { bbox: [51, 7, 52, 9], crs: 'EPSG:4326' } });
      expect(box).toEqual({ bbox: [50, 6, 53, 10], crs: `${EPSG}4326` });
    });

    it('gives one raw output as it is, sandboxed', async () => {
      const response = await execute(mode, 'centroid', { inputs: { geometry: LINE }, outputs: { centroid: {} } });
      expect(await response.json()).toEqual(CENTRE);
      expect(response.headers.get('Content-Type')).toMatch(/^application\/geo\+json/);
      expect(response.headers.get('Content-Security-Policy')).toMatch(/^sandbox/);
      expect(response.headers.get('Cache-Control')).toBe('no-store');
    });

    it('gives several raw outputs as parts', async () => {
      const body = { inputs: { text: 'Łódź' }, outputs: { text: {}, received: REFERENCE } };
      const parts = await partsOf(await execute(mode, echo, body));
      expect(Object.keys(parts)).toEqual(['<text>', '<received>']);
      expect(String(parts['<text>'].body)).toBe('Łódź');
      expect(parts['<received>'].body).toHaveLength(0);
      expect((await gateway().json(parts['<received>']['Content-Location'])).text).toEqual(['Łódź']);
    });

    it('gives raw references as Link headers', async () => {
      const response = await execute(mode, 'centroid', {
        inputs: { geometry: LINE },
        outputs: { centroid: REFERENCE },
      });
      expect(response.status).toBe(204);
      const [, href] = /<([^>]+)>; rel="enclosure"; type="application\/geo\+json"/.exec(response.headers.get('Link'));
      expect(await gateway().json(href)).toEqual(CENTRE);
    });

    it('links even to a box', async () => {
      const { box } = await run(mode, 'bbox', { box: { bbox: [7, 51, 9, 52] } }, { box: REFERENCE });
      expect(await gateway().json(box.href)).toEqual({ bbox: [6, 50, 10, 53], crs: CRS84 });
    });
  });

  it('names the job of a synchronous run only if it is kept', async () => {
    expect((await post(echo, { inputs: { text: 'a' } })).headers.get('Link')).toBeNull();
    const response = await post(echo, { inputs: { text: 'a' }, outputs: { text: REFERENCE } });
    const [, job] = /<([^>]+)>; rel="monitor"/.exec(response.headers.get('Link'));
    expect(await gateway().json(job)).toMatchObject({ status: 'successful', progress: 100 });
  });

  it('keeps large integers exact', async () => {
    const response = await gateway().request(`${root}/processes/${echo}/execution`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: '{"inputs":{"text":"a","tag":9007199254740993},"outputs":{"received":{}}}',
    });
    expect(await response.text()).toContain('9007199254740993');
  });

  it.each([
    [echo, {}, 'text'],
    [echo, { text: null }, 'text'],
    [echo, { text: { a: 1 } }, 'text'],
    [echo, { text: ['a', 'b'] }, 'text'],
    [echo, { text: 'a', count: 1.5 }, 'count'],
    [echo, { text: 'a', count: { value: 1, uom: 'km' } }, 'count'],
    [echo, { text: 'a', colour: 'pink' }, 'colour'],
    [echo, { text: 'a', other: 1 }, 'other'],
    ['centroid', { geometry: { value: 'x', mediaType: 'image/png' } }, 'geometry'],
    ['centroid', { geometry: { href: 'data.json' } }, 'geometry'],
    ['bbox', { box: [1, 2, 3, 4] }, 'box'],
    ['bbox', { box: { bbox: [1, 2, 3, null] } }, 'box'],
    ['bbox', { box: { bbox: [1, 2, 3, 4], crs: 'EPSG:25832' } }, 'box'],
  ])('refuses %s with %j', async (process, inputs, locator) => {
    const refusal = await exception(post(process, { inputs }, 'async'));
    expect(refusal).toMatchObject({ status: 400, locator, detail: expect.stringContaining(`"${locator}"`) });
  });

  it('reports a failure', async () => {
    const body = { inputs: { message: 'no water' } };
    const detail = expect.stringContaining('no water');
    expect(await exception(post('fail', body))).toMatchObject({ status: 500, detail });
    const status = await until(await start('fail', body), 'failed');
    expect(status.message).toEqual(detail);
    expect(await exception(gateway().request(hrefOf(status, `${RELATION}exceptions`)))).toMatchObject({
      status: 500,
      detail,
    });
  });

  it('shows progress, and forgets a dismissed job', async () => {
    const response = await post('sleep', { inputs: { seconds: 12 } }, 'async');
    const job = response.headers.get('Location');
    const created = await response.json();
    expect(response.headers.get('Preference-Applied')).toBe('respond-async');
    expect(created).toMatchObject({ type: 'process', processID: 'sleep', jobID: job.split('/').pop() });
    await vi.waitUntil(async () => (await gateway().json(job)).progress > 0, { timeout: 20_000, interval: 150 });
    const notReady = { status: 404, type: `${EXCEPTION}result-not-ready` };
    expect(await exception(gateway().request(`${job}/results`))).toMatchObject(notReady);
    expect(await gateway().json(job, { method: 'DELETE' })).toMatchObject({
      jobID: created.jobID,
      status: 'dismissed',
    });
    for (const [url, method] of [
      [job, 'GET'],
      [job, 'DELETE'],
      [`${job}/results`, 'GET'],
    ]) {
      expect(await exception(gateway().request(url, { method }))).toMatchObject({
        status: 404,
        type: `${EXCEPTION}no-such-job`,
      });
    }
  });

  it('shows a job through either API', async () => {
    const own = (await start(echo, { inputs: { text: 'one' } })).split('/').pop();
    const { Outputs } = await tamis.until(`${tamis.processes}/${echo}/jobs/${own}`, 'Successful');
    expect(byId(await gateway().json(Outputs)).text).toBe('one');
    const other = `${root}/jobs/${(await tamis.start(echo, { text: 'two' })).split('/').pop()}`;
    await until(other, 'successful');
    expect((await gateway().json(`${other}/results`)).text).toBe('two');
  });

  it('knows fifteen jobs that were created at once at their first poll', async () => {
    const texts = Array.from({ length: 15 }, (_, index) => `job ${index}`);
    const results = texts.map(async (text, index) => {
      const created = await (index % 2 ? start(echo, { inputs: { text } }) : tamis.start(echo, { text }));
      expect((await gateway().request(created)).status).toBe(200);
      const job = `${root}/jobs/${created.split('/').pop()}`;
      await until(job, 'successful');
      return (await gateway().request(`${job}/results/text`)).text();
    });
    expect(await Promise.all(results)).toEqual(texts);
  });
}
