import { describe, expect, it, vi } from 'vitest';
import { byId, refusal, tamisClient } from './tamis.ts';

const LINE = JSON.parse('{"type":"LineString","coordinates":[[0,0],[2,4]]}');
const CENTRE = { type: 'Point', coordinates: [1, 2] };

/** What must hold of any backend that has the processes echo, sleep, fail, centroid and bbox. `echo` names the first. */
export function tamisContract(gateway, serviceId, echo = 'echo') {
  const { processes, post, status, until, start, run } = tamisClient(gateway, serviceId);

  it('lists and describes processes', async () => {
    const found = (await gateway().json(`${processes}/`)).find(({ id }) => id === echo);
    expect(found.url).toBe(`${gateway().url}${processes}/${echo}`);
    const { inputs } = await gateway().json(found.url);
    expect(inputs.filter(({ required }) => required).map(({ id }) => id)).toEqual(['text']);
    expect(inputs[0].type).toMatch(/^text\/plain/);
  });

  describe.each(['sync', 'async'])('%s', (mode) => {
    it.each([' <a href="x">&amp; ]]> Łódź 東京 😀', 'https://x.example/?a%3Db&&c=d', 'two\nlines', ''])(
      'keeps the literal %j',
      async (text) => {
        const { received } = await run(mode, echo, { text, tag: ['a', 7], flag: true });
        expect(JSON.parse(received)).toMatchObject({ text: [text], tag: ['a', '7'] });
      },
    );

    it('returns only the outputs asked for', async () => {
      expect(await run(mode, echo, { text: 'hi' }, [{ id: 'text' }])).toEqual({ text: 'hi' });
    });

    it('links to complex outputs, and serves them sandboxed', async () => {
      const { centroid } = await run(mode, 'centroid', { geometry: LINE });
      expect(centroid).toMatch(/\/jobs\/[\w-]+\/outputs\/centroid\/content$/);
      const response = await gateway().request(centroid);
      expect(await response.json()).toEqual(CENTRE);
      expect(response.headers.get('Content-Type')).toMatch(/^application\/geo\+json/);
      expect(response.headers.get('Content-Security-Policy')).toMatch(/^sandbox/);
      expect(response.headers.get('X-Content-Type-Options')).toBe('nosniff');
    });

    it('gives a complex output by value', async () => {
      const { centroid } = await run(mode, 'centroid', { geometry: LINE }, [{ id: 'centroid', transmission: 'value' }]);
      expect(JSON.parse(centroid)).toEqual(CENTRE);
    });

    it.each(['', ',EPSG:4326', ',urn:ogc:def:crs:EPSG::4326'])('keeps the axes of the box 51,7,52,9%s', async (crs) => {
      expect((await run(mode, 'bbox', { box: `51,7,52,9${crs}` })).box).toMatch(/^50,6,53,10,.*4326$/);
    });

    it('waits', async () => {
      expect(await run(mode, 'sleep', { seconds: 0.2 })).toEqual({ slept: '0.2' });
    });
  });

  it('keeps large integers exact', async () => {
    const response = await gateway().request(`${processes}/${echo}?sync-execute=true`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: '{"inputs":[{"id":"text","value":{"n":12345678901234567891}},{"id":"tag","value":9007199254740993}]}',
    });
    const { text, received } = byId(await response.json());
    expect(text).toBe('{"n":12345678901234567891}');
    expect(received).toContain('9007199254740993');
  });

  it.each([
    [echo, {}, 'text'],
    [echo, { text: 'a', count: 1.5 }, 'count'],
    [echo, { text: 'a', flag: 'junk' }, 'flag'],
    [echo, { text: 'a', colour: 'pink' }, 'colour'],
    [echo, { text: 'a', tag: [1, 2, 3, 4] }, 'tag'],
    [echo, { text: 'a', other: 1 }, 'other'],
    ['bbox', { box: '1,2,3' }, 'box'],
    ['bbox', { box: '1,2,3,4,EPSG:25832' }, 'box'],
  ])('refuses %s with %j', async (process, values, locator) => {
    expect(await refusal(post(process, values, false))).toMatchObject({ status: 400, locator });
  });

  it('reports a failure', async () => {
    const text = expect.stringContaining('no water');
    expect(await refusal(post('fail', { message: 'no water' }, true))).toMatchObject({ status: 500, text });
    const job = await start('fail', { message: 'no water' });
    const { Exceptions } = await until(job, 'Failed');
    expect(await refusal(gateway().request(Exceptions))).toMatchObject({ status: 200, text });
    expect(await refusal(gateway().request(`${job}/outputs`))).toMatchObject({ status: 404 });
  });

  it('shows progress, and forgets a dismissed job', async () => {
    const job = await start('sleep', { seconds: 12 });
    await vi.waitUntil(async () => (await status(job)).Progress > 0, { timeout: 10_000 });
    expect((await gateway().request(`${job}/outputs`)).status).toBe(404);
    expect((await gateway().request(job.replace('sleep', echo))).status).toBe(404);
    expect((await gateway().request(job, { method: 'DELETE' })).status).toBe(200);
    expect((await gateway().request(job, { method: 'DELETE' })).status).toBe(404);
    expect((await gateway().request(job)).status).toBe(404);
  });

  it('finds an output under its other spellings', async () => {
    const job = await start(echo, { text: 'hi' });
    await until(job, 'Successful');
    expect(await gateway().json(`${job}/outputs/TEXT.json`)).toEqual({ ID: 'text', value: 'hi' });
    expect(byId(await gateway().json(`${job}/outputs.json?format=json`)).text).toBe('hi');
    expect(await (await gateway().request(`${job}/outputs/text/content`)).text()).toBe('hi');
  });
}
