// What the WPS schemas allow a server to do, though few do it.

import { describe, expect, it, vi } from 'vitest';
import {
  accepted,
  exception,
  executeResponse,
  fixture,
  inTurn,
  result,
  statusInfo,
  succeeded,
  withStatus,
} from '../../support/mock-wps.ts';
import { CRS84, ogcClient } from '../../support/ogc.ts';
import { refusal } from '../../support/tamis.ts';
import { wpsScenes } from '../../support/wps-scenes.ts';

const { scene, gateway } = await wpsScenes({ jobs: { lostSeconds: 1 } });
const BY_VALUE = [{ id: 'out', transmission: 'value' }];
const BYTES = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0xff]);

/** A WPS 2.0 whose output `out` is described so. */
function giving(description) {
  const wps = scene(2);
  const DescribeProcess = fixture('describe-v2').replace(
    /(?<=>out<\/ows:Identifier>).*(?=<\/wps:Output>)/s,
    description,
  );
  wps.answer({ DescribeProcess });
  return { ...wps, ogc: ogcClient(gateway, wps.id) };
}
const complex = (attributes) => giving(`<wps:ComplexData><wps:Format ${attributes}/></wps:ComplexData>`);

describe.concurrent('an output that does not repeat its format', () => {
  for (const [declared, stated, type] of [
    ['mimeType="image/png"', '', 'image/png'],
    ['mimeType="image/png" encoding="base64"', 'encoding="base64"', 'image/png'],
    ['mimeType="application/x-grid" encoding="base64"', 'mimeType="application/x-grid"', 'application/x-grid'],
  ]) {
    const wps = complex(declared);
    it(`is ${declared}`, async () => {
      wps.answer({ Execute: result(`<wps:Data ${stated}>${BYTES.toString('base64')}</wps:Data>`) });
      const response = await wps.ogc.post('run', {});
      expect([response.headers.get('Content-Type'), Buffer.from(await response.bytes())]).toEqual([type, BYTES]);
    });
  }

  const json = complex('mimeType="application/json"');
  it('is JSON, and no literal', async () => {
    json.answer({ Execute: result('<wps:Data>{"a":1}</wps:Data>') });
    expect(await json.ogc.run('sync', 'run', {})).toEqual({ out: { value: { a: 1 }, mediaType: 'application/json' } });
  });

  const table = 'größe\n'.repeat(200);
  for (const [name, file, content] of [
    ['base64', Buffer.from(table).toString('base64'), table],
    ['short base64', btoa('a,b'), 'a,b'],
    ['plain after all', '1234\n5678\n', '1234\n5678\n'],
  ]) {
    const wps = complex('mimeType="text/csv" encoding="base64"');
    it(`is a linked text that is ${name}`, async () => {
      wps.answer({ Execute: result(`<wps:Reference xlink:href="${wps.url}/file" mimeType="text/csv"/>`), file });
      expect(await (await gateway().request((await wps.run('sync', 'run')).out)).text()).toBe(content);
    });
  }
});

describe('XML of the process', () => {
  const wps = complex('mimeType="text/xml"');
  it.each([
    '<BoundingBox minx="1"/>',
    '<BoundingBox xmlns="http://www.opengis.net/wms" minx="1"/>',
    '<LiteralValue xmlns="urn:own"><part>1</part></LiteralValue>',
  ])('is not taken for the protocol: %s', async (xml) => {
    wps.answer({ Execute: result(`<wps:Data mimeType="text/xml">${xml}</wps:Data>`) });
    const { out } = await wps.run('sync', 'run', {}, BY_VALUE);
    expect(out.replace(/ xmlns:\w+="[^"]*"/g, '')).toBe(xml);
  });

  it('is not fetched by GET from a link that has a body', async () => {
    wps.answer({
      Execute: result(`<wps:Reference xlink:href="${wps.url}/file"><wps:Body><a/></wps:Body></wps:Reference>`),
    });
    const { out } = await wps.run('sync', 'run');
    expect(await refusal(gateway().request(out))).toMatchObject({ status: 502, text: expect.stringContaining('POST') });
    expect(wps.asked('file')).toEqual([]);
  });
});

describe('a box', () => {
  const wps = giving('<wps:BoundingBoxData><wps:SupportedCRS>EPSG:4326</wps:SupportedCRS></wps:BoundingBoxData>');
  const answer = (crs, lower, upper) =>
    wps.answer({
      Execute: result(`<wps:Data><ows:BoundingBox crs="${crs}"><ows:LowerCorner>${lower}</ows:LowerCorner>
        <ows:UpperCorner>${upper}</ows:UpperCorner></ows:BoundingBox></wps:Data>`),
    });

  it.each([
    ['urn:ogc:def:crs:EPSG::4326', '60 -INF', '90 INF'],
    ['urn:ogc:def:crs:OGC:2:84', '-INF 60', 'INF 90'],
  ])('in %s may go right round the Earth', async (crs, lower, upper) => {
    answer(crs, lower, upper);
    expect(await wps.ogc.run('sync', 'run', {})).toEqual({ out: { bbox: [-180, 60, 180, 90], crs: CRS84 } });
  });

  it.each([
    ['1 2', '3 4 5 6'],
    ['Infinity Infinity', '-Infinity -Infinity'],
  ])('from %s to %s is an error', async (lower, upper) => {
    answer('EPSG:25832', lower, upper);
    expect((await refusal(wps.post('run', {}, true))).status).toBe(502);
  });
});

describe('the plain text of WPS 2.0', () => {
  const XSD = 'http://www.w3.org/2001/XMLSchema#';
  const plain = (text) => `<wps:Data mimeType="text/plain">${text}</wps:Data>`;
  const domain = (type, uom) =>
    `<LiteralDataDomain><ows:DataType>${type}</ows:DataType>${uom ? `<ows:UOM>${uom}</ows:UOM>` : ''}</LiteralDataDomain>`;
  const literal = (domains) => `<wps:LiteralData><wps:Format mimeType="text/plain"/>${domains}</wps:LiteralData>`;
  const LENGTH = literal(domain('double', 'm') + domain('double', 'ft'));
  const length = giving(LENGTH);
  const text = giving(literal(domain('string')));
  const box = giving('<wps:BoundingBoxData><wps:SupportedCRS>EPSG:4326</wps:SupportedCRS></wps:BoundingBoxData>');
  const file = complex('mimeType="text/plain"');

  it.each([
    [plain(`7@datatype=${XSD}double@uom=m`), 7, length],
    ['<wps:Data>7@uom=ft</wps:Data>', { value: 7, uom: 'ft' }, length],
    [`<wps:Data mimeType="text/plain" encoding="base64">${btoa('7@uom=m')}</wps:Data>`, 7, length],
    [plain(`mill@datatype=${XSD}string`), 'mill', text],
    [plain('run?depth=7@uom=m'), 'run?depth=7@uom=m', text],
    ['<wps:Data><wps:LiteralValue>7@uom=m</wps:LiteralValue></wps:Data>', '7@uom=m', text],
    [plain('7@uom=m'), { value: '7@uom=m', mediaType: 'text/plain' }, file],
    [plain('51,7,52,9,EPSG:4326,2'), { bbox: [7, 51, 9, 52], crs: CRS84 }, box],
  ])('%s is %j', async (data, out, wps) => {
    wps.answer({ Execute: result(data) });
    expect(await wps.ogc.run('sync', 'run', {})).toEqual({ out });
  });

  it.each([
    ['1,2,3,4,2', '1,2,3,4'],
    ['1,2,3,4,5,6,EPSG:4979,3', '1,2,3,4,5,6,EPSG:4979'],
    ['0,0,0,1,1,2', '0,0,0,1,1,2'],
    ['0,0,2,2', '0,0,2,2'],
  ])('%s is the box %s, in a job too', async (written, out) => {
    box.answer({
      Execute: statusInfo('Accepted'),
      GetStatus: statusInfo('Succeeded'),
      GetResult: result(plain(written)),
    });
    expect(await box.run('sync', 'run')).toEqual({ out });
  });

  const taking = scene(2);
  it('names the unit of an input that has no other format', async () => {
    const DescribeProcess = fixture('describe-v2').replace(/<wps:LiteralData>.*?<\/wps:LiteralData>/s, LENGTH);
    taking.answer({ DescribeProcess, Execute: result() });
    await ogcClient(gateway, taking.id).run('sync', 'run', { text: { value: 7, uom: 'ft' } });
    expect(taking.asked('Execute')[0].body).toContain(plain('7@uom=ft'));
  });
});

describe('an exception', () => {
  const wps = complex('mimeType="text/csv"');
  it.each([
    ['VersionNegotiationFailed', 400],
    ['NoSuchProcess', 502],
    ['NoSuchMode', 502],
    ['StorageNotSupported', 502],
    ['NotEnoughStorage', 502],
    ['InternalServerError', 500, 500],
    ['ServerBusy', 502, 503],
  ])('%s in answer to Execute gives %i', async (code, status, sent = 400) => {
    wps.answer({ Execute: withStatus(sent, exception(code, 'no')) });
    expect(await refusal(wps.post('run', {}, true))).toMatchObject({ code, status });
  });

  it.each([
    [exception('WrongInputData', 'no'), 400],
    [exception('InvalidParameterValue" locator="JobID', 'no'), 500],
  ])('is blamed on its cause after the run was accepted, %#', async (report, status) => {
    wps.answer({
      Execute: statusInfo('Accepted'),
      GetStatus: statusInfo('Failed'),
      GetResult: withStatus(400, report),
    });
    expect((await refusal(wps.post('run', {}, true))).status).toBe(status);
  });

  const first = scene();
  it('in ProcessFailed may blame an input', async () => {
    first.answer({
      Execute: executeResponse(`<wps:ProcessFailed>${exception('FileSizeExceeded', 'no')}</wps:ProcessFailed>`),
    });
    expect((await refusal(first.post('run', {}, true))).status).toBe(400);
  });
});

describe.concurrent('a job outlasts a busy server', () => {
  for (const [major, operation, last] of [
    [1, 'status', succeeded()],
    [2, 'GetStatus', statusInfo('Succeeded')],
    [2, 'GetResult', result()],
  ]) {
    const wps = scene(major);
    it(`at ${operation}`, async () => {
      let since;
      wps.answer({
        Execute: major === 1 ? accepted(`${wps.url}/status`) : statusInfo('Accepted'),
        GetStatus: statusInfo('Succeeded'),
        GetResult: result(),
        [operation]: () => {
          since ??= Date.now();
          return Date.now() - since < 2500 ? withStatus(400, exception('ServerBusy', 'later')) : last;
        },
      });
      expect(await wps.run('sync', 'run')).toEqual({ out: '42' });
    });
  }
});

describe('a WPS 2.0 without the KVP binding', () => {
  const wps = scene(2);
  const answers = {
    DescribeProcess: fixture('describe-v2'),
    Execute: statusInfo('Accepted'),
    GetStatus: statusInfo('Succeeded'),
    GetResult: result(),
    Dismiss: statusInfo('Dismissed'),
  };
  const operations = Object.keys(answers).map(
    (name) => `<ows:Operation name="${name}"><ows:DCP><ows:HTTP><ows:Post/></ows:HTTP></ows:DCP></ows:Operation>`,
  );
  wps.answer({
    GetCapabilities: fixture('capabilities-v2').replace(/<ows:Operation name="Dismiss"\s*\/>/, operations.join('')),
    DescribeProcess: withStatus(405),
    // The mock calls every POST so.
    Execute: ({ body }) => answers[/<wps:(\w+)/.exec(body)[1]],
  });

  it('is asked by POST', async () => {
    const job = await wps.start('run');
    await wps.until(job, 'Successful');
    await gateway().request(job, { method: 'DELETE' });
    await vi.waitUntil(() => wps.asked('Execute').length === 5);
    const [description, , ...rest] = wps
      .asked('Execute')
      .map(({ body }) => body.replace(/^.*\n| xmlns:\w+="[^"]*"/g, ''));
    const request = (name, content) => `<wps:${name} service="WPS" version="2.0.0">${content}</wps:${name}>`;
    expect(description).toBe(request('DescribeProcess', '<ows:Identifier>run</ows:Identifier>'));
    expect(rest).toEqual(
      ['GetStatus', 'GetResult', 'Dismiss'].map((name) => request(name, '<wps:JobID>job 7</wps:JobID>')),
    );
  });
});

describe('PyWPS', () => {
  const wps = scene();
  wps.answer({
    GetCapabilities: `<!-- PyWPS 4.5.2 -->${fixture('capabilities-v1').replace(/<\?.*\?>/, '')}`,
    DescribeProcess: fixture('describe-v1').replaceAll('<MimeType>text/csv</MimeType>', '$&<Encoding>ascii</Encoding>'),
    Execute: succeeded(),
  });

  it('is not told an encoding that it would decode as base64', async () => {
    await gateway().post(`${wps.processes}/run?sync-execute=true`, {
      inputs: [{ id: 'data', value: 'abcd', type: 'text/csv' }],
    });
    expect(wps.asked('Execute')[0].body).toContain('<wps:ComplexData mimeType="text/csv">abcd<');
  });

  it('gets no link for a literal, which it would drop', async () => {
    const response = await ogcClient(gateway, wps.id).post('run', { inputs: { text: { href: `${wps.url}/file` } } });
    expect(await response.json()).toMatchObject({ status: 400, locator: 'text' });
  });
});

describe('a WPS 2.0 that names a time for the next poll', () => {
  const wps = scene(2);
  it('is not asked before it, and one far off does not keep the job waiting', async () => {
    const asked = [];
    const running = (seconds) => () => {
      const nextPoll = Date.now() + seconds * 1000;
      asked.push({ at: Date.now(), nextPoll });
      return statusInfo('Running', `<wps:NextPoll>${new Date(nextPoll).toISOString()}</wps:NextPoll>`);
    };
    const GetStatus = inTurn(running(1), running(86_400), statusInfo('Succeeded'));
    wps.answer({ Execute: running(1), GetStatus, GetResult: result() });
    expect(await wps.run('async', 'run')).toEqual({ out: '42' });
    expect(asked.slice(1).map(({ at }, index) => at >= asked[index].nextPoll)).toEqual([true, true]);
  });
});
