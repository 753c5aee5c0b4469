// ZOO-Project's habits, as a live kernel 2.1 showed them, in small documents of our own.

import { describe, expect, it } from 'vitest';
import {
  accepted,
  exception,
  fixture,
  result,
  started,
  statusInfo,
  succeeded,
  withStatus,
} from '../../support/mock-wps.ts';
import { CRS84, ogcClient } from '../../support/ogc.ts';
import { refusal } from '../../support/tamis.ts';
import { wpsScenes } from '../../support/wps-scenes.ts';

const { scene, gateway } = await wpsScenes();
const BOX_FILE =
  '<BoundingBox crs="EPSG:4326"><LowerCorner>51 7</LowerCorner><UpperCorner>52 9</UpperCorner></BoundingBox>';
const BY_VALUE = [{ id: 'out', transmission: 'value' }];

const named = (element, id, content) =>
  `<${element} minOccurs="0"><Identifier>${id}</Identifier>${content}</${element}>`;
const JSON_1 = '<Default><Format><MimeType>application/json</MimeType></Format></Default>';
const FIRST = `<ProcessDescriptions><ProcessDescription storeSupported="true" statusSupported="true">
  <Identifier>run</Identifier><DataInputs>
    ${named('Input', 'text', '<LiteralData/>')}${named('Input', 'data', `<ComplexData>${JSON_1}</ComplexData>`)}
    ${named('Input', 'far', '<LiteralData><UOMs><Default><UOM>meters</UOM></Default><Supported><UOM>feet</UOM></Supported></UOMs></LiteralData>')}
  </DataInputs><ProcessOutputs>${named('Output', 'out', `<ComplexOutput>${JSON_1}</ComplexOutput>`)}</ProcessOutputs>
  </ProcessDescription></ProcessDescriptions>`;
const BOX_2 = '<BoundingBoxData><Format mimeType="text/xml"/><SupportedCRS>EPSG:4326</SupportedCRS></BoundingBoxData>';
const second = (output) => `<ProcessOfferings>
  <ProcessOffering jobControlOptions="sync-execute async-execute" outputTransmission="value reference">
  <Process><Identifier>run</Identifier>${named('Input', 'box', BOX_2)}
    ${named('Input', 'far', '<LiteralData><Format mimeType="text/plain"/><LiteralDataDomain default="true"/><LiteralDataDomain><UOM>feet</UOM></LiteralDataDomain></LiteralData>')}
    ${named('Output', 'out', output)}</Process></ProcessOffering></ProcessOfferings>`;

/** Only the form of its root element gives it away. */
function zoo(major, output = '<ComplexData><Format mimeType="application/json"/></ComplexData>', settings = {}) {
  const wps = scene(major, settings);
  const list =
    major === 1
      ? '<wps:ProcessOfferings><wps:Process><ows:Identifier>run</ows:Identifier></wps:Process></wps:ProcessOfferings>'
      : '<wps:Contents><wps:ProcessSummary><ows:Identifier>run</ows:Identifier></wps:ProcessSummary></wps:Contents>';
  const sent = () => wps.asked('Execute').at(-1).body;
  const answer = () => {
    const isLink = /transmission="reference"|asReference="true"/.test(sent());
    const content = isLink ? `<wps:Reference href="${wps.url}/file"/>` : '<wps:Data/>';
    return major === 1 ? succeeded(content) : result(content);
  };
  wps.answer({
    GetCapabilities: `<?xml version="1.0" encoding="utf-8"?>
<wps:Capabilities xmlns:ows="urn:ows" xmlns:wps="urn:wps" xmlns:xlink="urn:xlink" xmlns:xsi="urn:xsi" xsi:schemaLocation="urn:wps wps.xsd" service="WPS" version="${major}.0.0">${list}</wps:Capabilities>`,
    DescribeProcess: ({ url }) => (url.searchParams.get('version') === '1.0.0' ? FIRST : second(output)),
    Execute: () => (sent().includes('mode="async"') ? statusInfo('Accepted') : answer()),
    GetStatus: statusInfo('Succeeded'),
    GetResult: answer,
    file: '{"k":1}',
  });
  return { ...wps, ogc: ogcClient(gateway, wps.id), sent };
}

describe('in WPS 1.0.0', () => {
  const wps = zoo(1);

  it('gets data and literals in CDATA, and the default unit by name', async () => {
    await wps.run('sync', 'run', { text: 'http://sos.example/?a=1&b=2', data: '["a]]>b",\r\n1]', far: 3 });
    expect(wps.sent()).toContain('<wps:LiteralData><![CDATA[http://sos.example/?a=1&b=2]]><');
    expect(wps.sent()).toContain('><![CDATA[["a]]]]><![CDATA[>b",\r\n1]]]></wps:ComplexData>');
    expect(wps.sent()).toContain('<wps:LiteralData uom="meters"><![CDATA[3]]><');
  });

  it('gives by value what a process wrote to a file', async () => {
    expect(await wps.run('sync', 'run', {}, BY_VALUE)).toEqual({ out: '{"k":1}' });
  });

  const running = zoo(1);
  it('is told through 2.0 to dismiss a job', async () => {
    const location = `${running.url}/status?request=Execute&amp;Identifier=GetStatus&amp;DataInputs=sid=a-1&amp;RawDataOutput=Result`;
    running.answer({ Execute: accepted(location), status: started(5), Dismiss: statusInfo('Dismissed') });
    await gateway().request(await running.start('run'), { method: 'DELETE' });
    expect(running.asked('Dismiss').map(({ url }) => url.search)).toEqual([
      '?service=WPS&request=Dismiss&version=2.0.0&jobId=a-1',
    ]);
  });
});

describe('in WPS 2.0', () => {
  const [wps, boxes] = [zoo(2), zoo(2, BOX_2)];
  boxes.answer({ file: BOX_FILE });

  it.each(['sync', 'async'])('gives files and boxes by value in a %s run', async (mode) => {
    expect(await wps.run(mode, 'run', {}, BY_VALUE)).toEqual({ out: '{"k":1}' });
    expect(await boxes.run(mode, 'run')).toEqual({ out: '51,7,52,9,EPSG:4326' });
    const box = { bbox: [7, 51, 9, 52], crs: CRS84 };
    expect(await boxes.ogc.run(mode, 'run', { box })).toEqual({ out: box });
    expect(boxes.sent()).toContain('"text/plain">51,7,52,9,EPSG:4326<');
  });

  it('offers and takes only the default unit, which its description in 1.0.0 names', async () => {
    const { inputs } = await gateway().json(`${wps.ogc.root}/processes/run`);
    expect(inputs.far.additionalParameters.parameters).toEqual([{ name: 'uom', value: ['meters'] }]);
    await wps.ogc.run('sync', 'run', { far: { value: 3, uom: 'meters' } });
    expect(wps.sent()).toContain('"text/plain">3<');
    const refused = await wps.ogc.post('run', { inputs: { far: { value: 3, uom: 'feet' } } });
    expect([refused.status, (await refused.json()).detail]).toEqual([
      400,
      expect.stringMatching(/in meters, not in "feet"/),
    ]);
  });

  const other = zoo(2, undefined, { zooProject: false });
  it('has no unit promoted to the default when it is taken for another server', async () => {
    const { inputs } = await gateway().json(`${other.ogc.root}/processes/run`);
    expect([inputs.far.additionalParameters, other.asked('DescribeProcess').length]).toEqual([undefined, 1]);
  });

  const faulty = zoo(2);
  it('names the cause if a file cannot be fetched, or an output was not set', async () => {
    faulty.answer({ file: withStatus(404) });
    expect((await refusal(faulty.post('run', {}, true, BY_VALUE))).text).toMatch(/HTTP 404.*tmpUrl/);
    faulty.answer({
      GetResult: 'Content-Type: application/json\n{"detail":"No value found for the requested output out."}',
    });
    expect(await faulty.failure(await faulty.start('run'))).toMatchObject({ locator: 'out' });
    faulty.answer({ Execute: withStatus(500) });
    expect((await refusal(faulty.post('run', {}, true))).text).toMatch(/leaves an output unset/);
  });

  const forgetful = zoo(2);
  it('ends a job that it no longer knows, long before the job would count as lost', async () => {
    forgetful.answer({ GetStatus: withStatus(404, exception('NoSuchJob', 'Never heard of it')) });
    expect(await forgetful.failure(await forgetful.start('run'))).toMatchObject({ code: 'NoSuchJob' });
  });

  const crashing = zoo(2);
  it("keeps a Python trace and the server's paths from clients", async () => {
    const trace = `TRACE: No such file: '/srv/data/a.nc'\n&lt;class 'OSError'&gt;\nUnable to run your python process properly. ['  File "/srv/model.py", line 3']`;
    crashing.answer({ Execute: withStatus(500, exception('NoApplicableCode', trace)) });
    expect(await refusal(crashing.post('run', {}, true))).toMatchObject({ status: 500, text: "No such file: '…'" });
  });
});

describe('any WPS', () => {
  const careless = scene();
  it('loses nothing to a bare < in a title, and /health names it', async () => {
    const bare = (document) => document.replace(/(Identifier>run<[^>]+>)/, '$1<Title>T < 0 & <b</Title>');
    const nameless = '<Process><Title>Nameless</Title></Process>$&';
    careless.answer({
      GetCapabilities: bare(fixture('capabilities-v1')).replace('</ProcessOfferings>', nameless),
      DescribeProcess: bare(fixture('describe-v1')).replace('>sync-only<', '>other<'),
      Execute: succeeded().replace('<wps:Status>', '<wps:Process><ows:Title>T < 0</ows:Title></wps:Process>$&'),
    });
    expect((await gateway().json(careless.processes))[0]).toMatchObject({ id: 'run', label: 'T < 0 & <b' });
    expect(await careless.run('sync', 'run')).toEqual({ out: '42' });
    expect((await gateway().request(`${careless.processes}/sync-only`)).status).toBe(502);
    expect((await gateway().json('/health')).upstreams.find(({ id }) => id === careless.id)).toMatchObject({
      state: 'degraded',
      warnings: [expect.stringContaining('"Nameless"'), expect.stringContaining('"T < 0 & <b"')],
      skippedProcesses: [{ process: 'sync-only', reason: expect.stringContaining('does not describe') }],
    });
  });

  const wrong = zoo(2, BOX_2, { zooProject: false });
  it('has what it gives for a box checked', async () => {
    expect(await wrong.run('sync', 'run')).toEqual({});
    wrong.answer({ Execute: result('<wps:Data>None</wps:Data>') });
    const text = expect.stringMatching(/"out" is described as a bounding box, but is "None"/);
    expect(await refusal(wrong.post('run', {}, true))).toMatchObject({ status: 502, text });
    wrong.answer({
      Execute: result('<wps:Data>None</wps:Data></wps:Output><wps:Output id="out"><wps:Data>1,2,3,4</wps:Data>'),
    });
    expect((await (await wrong.post('run', {}, true)).json()).result).toEqual([{ ID: 'out', value: '1,2,3,4' }]);
  });

  const repeating = scene();
  it('has a link for each occurrence of an output', async () => {
    const [first, next] = ['a', 'b'].map(
      (name) => `<wps:Reference href="${repeating.url}/${name}" mimeType="text/csv"/>`,
    );
    const Execute = succeeded(`${first}</wps:Output><wps:Output><ows:Identifier>out</ows:Identifier>${next}`);
    repeating.answer({ Execute, a: 'first,1', b: 'second,2' });
    const links = (await (await repeating.post('run', {}, true)).json()).result.map(({ value }) => value);
    const texts = await Promise.all(links.map(async (link) => (await gateway().request(link)).text()));
    expect(texts).toEqual(['first,1', 'second,2']);
    expect((await gateway().json(links[1].replace('/content', ''))).value).toBe(links[1]);
    expect((await gateway().request(links[1].replace('=1', '=2'))).status).toBe(404);
  });

  const singular = scene(2, { version: '2.0' });
  it('is served under the singular `service` too', async () => {
    const { processes } = singular;
    expect(await gateway().json(processes.replace('/services/', '/service/'))).toEqual(await gateway().json(processes));
  });
});
