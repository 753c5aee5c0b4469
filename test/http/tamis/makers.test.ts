// The habits of particular servers, in small documents of our own.

import { describe, expect, it, vi } from 'vitest';
import {
  accepted,
  exception,
  executeResponse,
  fixture,
  result,
  started,
  statusInfo,
  succeeded,
  withStatus,
} from '../../support/mock-wps.ts';
import { CRS84, EPSG, ogcClient } from '../../support/ogc.ts';
import { refusal, tamisClient } from '../../support/tamis.ts';
import { wpsScenes } from '../../support/wps-scenes.ts';

const { scene, gateway } = await wpsScenes({ limits: { upstreamConcurrency: 2 } });
const BY_VALUE = [{ id: 'out', transmission: 'value' }];
const PNG = 'iVBORw0KGgo=';

const named = (element, id, content) =>
  `<${element} minOccurs="0"><Identifier>${id}</Identifier>${content}</${element}>`;
const format = (type) => `<Default><Format><MimeType>${type}</MimeType></Format></Default>`;
const CRS_LISTS = '<Default><CRS>EPSG:4326</CRS></Default><Supported><CRS>EPSG:4326</CRS></Supported>';

/** A WPS whose process `run` has these inputs, and the output `out`. */
function server(major, inputs, output, attributes = 'storeSupported="true" statusSupported="true"') {
  const wps = scene(major);
  const given = Object.entries(inputs)
    .map(([id, content]) => named('Input', id, content))
    .join('');
  const out = named('Output', 'out', output);
  wps.answer({
    Execute: major === 1 ? succeeded() : result(),
    DescribeProcess:
      major === 1
        ? `<ProcessDescriptions><ProcessDescription ${attributes}><Identifier>run</Identifier>
            <DataInputs>${given}</DataInputs><ProcessOutputs>${out}</ProcessOutputs></ProcessDescription></ProcessDescriptions>`
        : `<ProcessOfferings><ProcessOffering jobControlOptions="sync-execute async-execute">
            <Process><Identifier>run</Identifier>${given}${out}</Process></ProcessOffering></ProcessOfferings>`,
  });
  return { ...wps, ogc: ogcClient(gateway, wps.id), sent: () => wps.asked('Execute').at(-1).body };
}

describe('GeoServer', () => {
  const wps = server(
    1,
    { box: `<BoundingBoxData>${CRS_LISTS}</BoundingBoxData>` },
    `<BoundingBoxOutput>${CRS_LISTS}</BoundingBoxOutput>`,
  );
  const corners = '<ows:LowerCorner>7 51</ows:LowerCorner><ows:UpperCorner>9 52</ows:UpperCorner>';
  const Execute = succeeded(
    `<wps:Data><wps:BoundingBoxData crs="EPSG:4326">${corners}</wps:BoundingBoxData></wps:Data>`,
  );
  wps.answer({ GetCapabilities: fixture('capabilities-v1').replace('>sync-only<', '>JTS:buffer<'), Execute });

  it.each([
    { bbox: [7, 51, 9, 52], crs: CRS84 },
    { bbox: [51, 7, 52, 9], crs: `${EPSG}4326` },
  ])('gets and gives a box in $crs longitude first', async (box) => {
    expect(await wps.ogc.run('sync', 'run', { box })).toEqual({ out: box });
    expect(wps.sent()).toContain(`crs="EPSG:4326" dimensions="2">${corners}`);
  });

  it('gets a TAMIS box as it is given, in a system that it does not list', async () => {
    await wps.run('sync', 'run', { box: '7,51,9,52,EPSG:25832' });
    expect(wps.sent()).toContain(`crs="EPSG:25832" dimensions="2">${corners}`);
  });

  it('is told to dismiss a job', async () => {
    const location = `${wps.url}?service=WPS&amp;request=GetExecutionStatus&amp;executionId=e1`;
    wps.answer({ Execute: accepted(location), GetExecutionStatus: started(5), Dismiss: started(5) });
    await gateway().request(await wps.start('run'), { method: 'DELETE' });
    expect(wps.asked('Dismiss').map(({ url }) => url.searchParams.get('executionId'))).toEqual(['e1']);
  });
});

describe('ZOO-Project', () => {
  const second = server(
    2,
    { box: `<BoundingBoxData>${CRS_LISTS}</BoundingBoxData>` },
    '<ComplexData><Format mimeType="application/json"/></ComplexData>',
  );

  it.each([
    ['application/json', '<![CDATA[{"a":1}]]>', '{"a":1}'],
    ['text/xml', '<a>1</a>', /^<a[^>]*>1<\/a>$/],
  ])('gives %s beside an empty ComplexData', async (type, content, value) => {
    second.answer({ Execute: result(`<wps:Data mimeType="${type}">${content}<wps:ComplexData/></wps:Data>`) });
    expect((await second.run('sync', 'run', {}, BY_VALUE)).out).toMatch(value);
  });

  it('lists the systems of a 2.0 box as in 1.0.0', async () => {
    await second.ogc.run('sync', 'run', { box: { bbox: [7, 51, 9, 52] } });
    expect(second.sent()).toContain('crs="EPSG:4326" dimensions="2"><ows:LowerCorner>51 7<');
  });

  const first = server(
    1,
    { area: named('Input', 'area.width', '<LiteralData/>') },
    `<BoundingBoxOutput>${CRS_LISTS}</BoundingBoxOutput>`,
  );
  it('nests inputs in 1.0.0, and writes a box that was not set', async () => {
    first.answer({ Execute: succeeded('<wps:Data><wps:BoundingBoxData/></wps:Data>') });
    expect(await first.run('sync', 'run', { 'area.width': 3 })).toEqual({});
    expect(first.sent()).toContain('>area.width<');
  });

  it('gives the cause of a failure under an error status', async () => {
    const failed = executeResponse(
      `<wps:ProcessFailed>${exception('NoApplicableCode', 'No such band')}</wps:ProcessFailed>`,
    );
    first.answer({ Execute: withStatus(500, failed) });
    expect(await refusal(first.post('run', {}, true))).toMatchObject({ status: 500, text: 'No such band' });
  });
});

describe('base64', () => {
  const literal = server(
    2,
    {},
    '<LiteralData><LiteralDataDomain><DataType>double</DataType></LiteralDataDomain></LiteralData>',
  );
  it('is taken off a literal', async () => {
    literal.answer({ Execute: result(`<wps:Data mimeType="text/plain" encoding="base64">${btoa('2.5')}</wps:Data>`) });
    expect(await literal.run('sync', 'run')).toEqual({ out: '2.5' });
    expect(await literal.ogc.run('sync', 'run', {})).toEqual({ out: 2.5 });
  });

  const image = server(
    1,
    { image: `<ComplexData>${format('image/png')}</ComplexData>` },
    `<ComplexOutput>${format('image/png')}</ComplexOutput>`,
  );
  it('carries binary data both ways, though the server never names it', async () => {
    image.answer({
      Execute: succeeded(`<wps:Data><wps:ComplexData mimeType="image/png">${PNG}</wps:ComplexData></wps:Data>`),
    });
    for (const value of [PNG, { value: PNG, encoding: 'base64' }]) {
      const response = await image.ogc.post('run', { inputs: { image: value } });
      expect(Buffer.from(await response.bytes()).toString('base64')).toBe(PNG);
      expect(image.sent()).toContain(`mimeType="image/png" encoding="base64">${PNG}<`);
    }
  });
});

describe('an input', () => {
  const units = '<UOMs><Default><UOM>m</UOM></Default><Supported><UOM>m</UOM><UOM>ft</UOM></Supported></UOMs>';
  const wps = server(
    1,
    {
      flag: '<LiteralData><DataType>boolean</DataType></LiteralData>',
      bit: '<LiteralData><DataType>boolean</DataType><AllowedValues><Value>0</Value><Value>1</Value></AllowedValues></LiteralData>',
      depth: `<LiteralData>${units}<AllowedValues><Range><MaximumValue>10</MaximumValue></Range></AllowedValues></LiteralData>`,
      shape: `<ComplexData>${format('application/vnd.geo+json')}</ComplexData>`,
    },
    '<LiteralOutput/>',
  );

  it.each([
    [{ flag: 1 }, 'true'],
    [{ flag: ' False' }, 'false'],
    [{ bit: true }, '1'],
  ])('%j is sent as %s', async (inputs, text) => {
    await wps.run('sync', 'run', inputs);
    expect(wps.sent()).toContain(`<wps:LiteralData>${text}<`);
  });

  it('may be in any unit that the process supports', async () => {
    await wps.ogc.run('sync', 'run', { depth: { value: 30, uom: 'ft' } });
    expect(wps.sent()).toContain('<wps:LiteralData uom="ft">30<');
    for (const uom of ['m', 'yd'])
      expect((await wps.ogc.post('run', { inputs: { depth: { value: 30, uom } } })).status).toBe(400);
  });

  it.each(['application/json', 'application/geo+json'])('may call GeoJSON %s', async (mediaType) => {
    await wps.ogc.run('sync', 'run', { shape: { value: { type: 'Point' }, mediaType } });
    expect(wps.sent()).toContain('mimeType="application/vnd.geo+json"');
  });
});

describe('a WPS 2.0', () => {
  const plainBox =
    '<BoundingBoxData><Format mimeType="text/plain"/><SupportedCRS>EPSG:4326</SupportedCRS></BoundingBoxData>';
  const wps = server(2, { box: plainBox }, plainBox);

  it('gets and gives boxes as plain text, if it has no other format', async () => {
    const data = '<wps:Data mimeType="text/plain">51,7,52,9,EPSG:4326</wps:Data>';
    wps.answer({ Execute: result(data) });
    const box = { bbox: [7, 51, 9, 52], crs: CRS84 };
    expect(await wps.ogc.run('sync', 'run', { box })).toEqual({ out: box });
    expect(wps.sent()).toContain(data);
  });

  it('means longitude first by a WGS84BoundingBox', async () => {
    const corners = '<ows:LowerCorner>7 51</ows:LowerCorner><ows:UpperCorner>9 52</ows:UpperCorner>';
    wps.answer({ Execute: result(`<wps:Data><ows:WGS84BoundingBox>${corners}</ows:WGS84BoundingBox></wps:Data>`) });
    expect(await wps.ogc.run('sync', 'run', {})).toEqual({ out: { bbox: [7, 51, 9, 52], crs: CRS84 } });
  });

  it.each([
    ['Completed', 'Successful'],
    ['ProcessFailed', 'Failed'],
    ['Error', 'Failed'],
  ])('ends a job with the status %s', async (written, Status) => {
    wps.answer({
      Execute: statusInfo('Accepted'),
      GetStatus: statusInfo(written),
      GetResult: result('<wps:Data>7,51,9,52</wps:Data>'),
    });
    expect(await wps.until(await wps.start('run'), Status)).toMatchObject({ Status });
  });
});

describe('a process without status updates', () => {
  const storing = server(1, {}, '<LiteralOutput/>', 'storeSupported="true"');
  it('is asked to store the response of a job', async () => {
    storing.answer({ Execute: accepted(`${storing.url}/status`), status: succeeded() });
    expect(await storing.run('async', 'run')).toEqual({ out: '42' });
    expect(storing.sent()).toContain('storeExecuteResponse="true">');
  });

  const busy = scene();
  it('holds up neither descriptions nor other jobs', async () => {
    const release = Promise.withResolvers();
    const Execute = ({ body }) => (body.includes('sync-only') ? release.promise : accepted(`${busy.url}/status`));
    busy.answer({ Execute, status: succeeded() });
    const jobs = [await busy.start('sync-only'), await busy.start('sync-only')];
    await vi.waitUntil(() => busy.asked('Execute').length === 2, { timeout: 30_000 });
    expect(await busy.run('async', 'run')).toEqual({ out: '42' });
    release.resolve(succeeded());
    await Promise.all(jobs.map((job) => busy.until(job, 'Successful')));
  });
});

describe('a local process', () => {
  const ogc = ogcClient(gateway, 'local');
  const element = '<wps:LiteralValue xmlns:wps="http://www.opengis.net/wps/2.0">a&lt;ü</wps:LiteralValue>';
  const base64 = Buffer.from('a<ü').toString('base64');

  it.each([
    { value: base64, mediaType: 'text/plain', encoding: 'base64' },
    { value: element, mediaType: 'text/xml' },
  ])('takes and gives a literal as $mediaType', async (qualified) => {
    const { value: _, ...format } = qualified;
    expect(await ogc.run('sync', 'echo', { literalInput: qualified })).toEqual({ literalOutput: 'a<ü' });
    expect(await ogc.run('async', 'echo', { literalInput: 'a<ü' }, { literalOutput: { format } })).toEqual({
      literalOutput: qualified,
    });
  });

  it.each([
    { value: 'a<ü', encoding: 'base64' },
    { value: '<LiteralValue>a', mediaType: 'text/xml' },
  ])('refuses the literal %j', async (literalInput) => {
    expect(await (await ogc.post('echo', { inputs: { literalInput } })).json()).toMatchObject({
      status: 400,
      locator: 'literalInput',
    });
  });

  it.each(['base64', undefined])('takes WKT in base64 through TAMIS, with the encoding %s', async (encoding) => {
    const response = await gateway().post(`${tamisClient(gateway, 'local').processes}/convex-hull?sync-execute=true`, {
      inputs: [{ id: 'data', value: btoa('MULTIPOINT((1 2),(1 2))'), type: 'application/wkt', encoding }],
      outputs: [{ id: 'result', transmission: 'value', encoding }],
    });
    expect((await response.json()).result[0].value).toBe(encoding ? btoa('POINT (1 2)') : 'POINT (1 2)');
  });
});
