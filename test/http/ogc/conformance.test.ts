// What OGC's test suite and OWSLib look for.

import { Ajv } from 'ajv';
import { expect, it } from 'vitest';
import { accepted, fixture, started } from '../../support/mock-wps.ts';
import { exception, hrefOf, ogcClient } from '../../support/ogc.ts';
import { wpsScenes } from '../../support/wps-scenes.ts';

const { scene, gateway } = await wpsScenes();
const wps = scene(1, { name: '<script>"Rivers" & co' });
const { root, start } = ogcClient(gateway, wps.id);

const formats = (...types) =>
  `<ComplexData><Supported>${types.map((type) => `<Format><MimeType>${type}</MimeType></Format>`).join('')}</Supported></ComplexData>`;
const INPUTS = {
  texts: formats('text/csv', 'text/xml', 'image/png'),
  jsonFirst: formats('application/json', 'text/csv', 'application/geo+json'),
  jsonLast: formats('text/csv', 'application/geo+json', 'application/wkt', 'application/json'),
  box: '<BoundingBoxData/>',
};
const more = Array.from({ length: 12 }, (_, id) => `<Process><Identifier>p${id}</Identifier></Process>`);
wps.answer({
  GetCapabilities: fixture('capabilities-v1').replace('</ProcessOfferings>', `${more.join('')}$&`),
  DescribeProcess: `<ProcessDescriptions><ProcessDescription storeSupported="true" statusSupported="true">
    <Identifier>run</Identifier><DataInputs>${Object.entries(INPUTS).map(
      ([id, data]) => `<Input minOccurs="0"><Identifier>${id}</Identifier>${data}</Input>`,
    )}</DataInputs></ProcessDescription></ProcessDescriptions>`,
  Execute: accepted(`${wps.url}/status`),
  status: started(5),
});

it('lists all processes unless a limit is given', async () => {
  const list = await gateway().json(`${root}/processes`);
  expect([list.processes.length, hrefOf(list, 'next')]).toEqual([15, undefined]);
});

it('gives schemas that accept what the inputs take, and nothing else', async () => {
  const { inputs } = await gateway().json(`${root}/processes/run`);
  const ajv = new Ajv({ strict: false, validateFormats: false });
  const verdicts = (id, ...values) => values.map((value) => ajv.validate(inputs[id].schema, value));
  expect(verdicts('texts', 'a,b', {}, 1)).toEqual([true, false, false]);
  for (const id of ['jsonFirst', 'jsonLast']) expect(verdicts(id, 'a,b', {}, [1])).toEqual([true, true, true]);
  expect(verdicts('box', { bbox: [1, 2, 3, 4] }, { bbox: [1] }, '1,2,3,4')).toEqual([true, false, false]);
  expect([inputs.box.schema.type, inputs.box.schema.allOf[0]]).toEqual([undefined, { format: 'ogc-bbox' }]);
  expect(inputs.texts.schema.oneOf.map((each) => each.contentMediaType)).toEqual(['text/csv', 'text/xml', 'image/png']);
});

it('links an unfinished job to its monitor', async () => {
  const job = await start('run', {});
  expect(hrefOf(await gateway().json(job), 'monitor')).toBe(job);
});

it.each([
  ['GET', '/processes/run/execution', 405, 'POST, OPTIONS'],
  ['POST', '/processes/', 405, 'GET, HEAD, OPTIONS'],
  ['PUT', '/jobs/1', 405, 'GET, HEAD, DELETE, OPTIONS'],
  ['DELETE', '', 405, 'GET, HEAD, OPTIONS'],
  ['POST', '/nothing', 404, null],
])('answers %s %s with %i', async (method, path, status, allowed) => {
  const response = await gateway().request(root + path, { method });
  expect([(await exception(response)).status, response.headers.get('Allow')]).toEqual([status, allowed]);
});

it.each([
  [`${root}/api.html`, `${root}/api`],
  ['/reference', '/openapi.json'],
])('%s has every operation of %s, with no script and no dead link', async (path, definition) => {
  const response = await gateway().request(path);
  const page = await response.text();
  expect(response.headers.get('Content-Type')).toMatch(/^text\/html/);
  expect(page).not.toMatch(/<script|undefined|\[object/);
  const { paths } = await gateway().json(definition);
  const operations = Object.values(paths).flatMap((methods) => Object.values(methods).map((each) => each.operationId));
  const targets = [...page.matchAll(/href="#([^"]+)"/g)].map(([, id]) => id);
  expect(targets).toEqual(expect.arrayContaining([...operations, 'type-OgcStatus']));
  for (const id of targets) expect(page).toContain(` id="${id}"`);
});

it('links to that page, on which its name stays text', async () => {
  const response = await gateway().request(hrefOf(await gateway().json(root), 'service-doc'));
  expect(await response.text()).toContain('<h1>&lt;script&gt;&quot;Rivers&quot; &amp; co');
});

it('says how to send a link when it refuses a bare URL', async () => {
  const inputs = { data: 'https://data.example/a.json' };
  const { detail } = await exception(gateway().post('/ogc/local/processes/convex-hull/execution', { inputs }));
  expect(detail).toContain('{"href": "…"}');
});
