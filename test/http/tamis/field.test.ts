import { describe, expect, it, vi } from 'vitest';
import {
  accepted,
  exception,
  executeResponse,
  fixture,
  inTurn,
  linked,
  result,
  started,
  statusInfo,
  succeeded,
  withStatus,
} from '../../support/mock-wps.ts';
import { refusal, SERVICES } from '../../support/tamis.ts';
import { wpsScenes } from '../../support/wps-scenes.ts';

const { scene, gateway } = await wpsScenes();
const contentOf = async (link) => (await gateway().request(link)).text();

describe('a description', () => {
  const wps = scene();
  const ODD_ID = 'org.n52.r:H%C3%B6he%2F%C3%BC%201';
  const sent = () =>
    [
      ...wps
        .asked('Execute')
        .at(-1)
        .body.matchAll(/>(\w+)<\/wps:LiteralData/g),
    ].map(([, v]) => v);

  it('has the documented shape', async () => {
    expect(await gateway().json(`${SERVICES}/${wps.id}`)).toMatchObject({
      label: 'Dam models',
      contact: 'desk@wps.example',
    });
    expect(await gateway().json(`${wps.processes}/run`)).toEqual({
      id: 'run',
      label: 'Run',
      description: 'Run',
      inputs: [
        { id: 'text', label: 'text', type: 'text/plain', required: false },
        { id: 'data', label: 'data', type: 'text/xml | text/xml | text/csv | image/png', required: false },
        { id: 'box', label: 'box', type: 'text/xml', required: false },
      ],
      outputs: [{ id: 'out', label: 'out', type: 'text/csv' }],
    });
  });

  it('is found under an id with dots, a slash, a space and umlauts', async () => {
    const { url, description } = (await gateway().json(wps.processes))[2];
    expect([url, description]).toEqual([`${gateway().url}${wps.processes}/${ODD_ID}`, 'Has defaults.']);
    expect((await gateway().json(url)).inputs.map(({ required }) => required)).toEqual([true, true, true]);
    expect(wps.asked('DescribeProcess').at(-1).url.searchParams.get('identifier')).toBe('org.n52.r:Höhe/ü 1');
  });

  it('lets a required input with the default 0 or false be left out', async () => {
    wps.answer({ Execute: succeeded() });
    const response = await gateway().post(`${wps.processes}/${ODD_ID}?sync-execute=true`, {
      inputs: [{ id: 7, value: 5 }],
    });
    expect([response.status, sent()]).toEqual([200, ['5', '0', 'false']]);
    expect(await wps.run('async', ODD_ID, { 7: 1 })).toEqual({ out: '42' });
  });

  it('does not take an empty element for the default of a number', async () => {
    expect(await refusal(wps.post(ODD_ID, {}, true))).toMatchObject({ code: 'MissingParameterValue', locator: '7' });
  });

  it('holds a value to its range', async () => {
    const { text } = await refusal(wps.post(ODD_ID, { 7: 1, offset: 10 }, true));
    expect(text).toContain('in [0, 10)');
  });
});

describe('the version', () => {
  const picky = scene();
  it('is found on a server that cannot read a list of versions', async () => {
    const GetCapabilities = ({ url }) =>
      url.searchParams.get('AcceptVersions') === '1.0.0'
        ? fixture('capabilities-v1')
        : withStatus(400, exception('VersionNegotiationFailed', 'no'));
    picky.answer({ GetCapabilities });
    expect(await gateway().json(picky.processes)).toHaveLength(3);
  });

  const pinned = scene(1, { version: '1.0.0' });
  it('is not negotiated when it is configured', async () => {
    await gateway().json(pinned.processes);
    expect(pinned.asked('GetCapabilities').map(({ url }) => url.searchParams.get('AcceptVersions'))).toEqual(['1.0.0']);
  });
});

describe.concurrent('a job is polled again', () => {
  const hiccups = {
    'a document without a statusLocation': started(10),
    'a document without a status': executeResponse(''),
    'an empty document': '',
    'a document that is cut off': succeeded().slice(0, -40),
    'a 404': withStatus(404),
    'a 404 with an exception': withStatus(404, exception('NoApplicableCode', 'no such file')),
    'an HTML page': '<html><title>Wait</title></html>',
    'a busy server': exception('ServerBusy', 'later'),
  };
  for (const [name, hiccup] of Object.entries(hiccups)) {
    const wps = scene();
    it(`after ${name}`, async () => {
      wps.answer({ Execute: accepted(`${wps.url}/status`), status: inTurn(hiccup, hiccup, succeeded()) });
      expect(await wps.run('async', 'run')).toEqual({ out: '42' });
      expect([wps.asked('Execute').length, wps.asked('status').length]).toEqual([1, 3]);
    });
  }

  const second = scene(2);
  it('when a WPS 2.0 does not know it yet, or has no result yet', async () => {
    second.answer({
      Execute: statusInfo('Accepted'),
      GetStatus: inTurn(withStatus(400, exception('NoSuchJob', 'unknown')), statusInfo('Succeeded')),
      GetResult: inTurn(withStatus(400, exception('ResultNotReady', 'wait')), '', result()),
    });
    expect(await second.run('async', 'run')).toEqual({ out: '42' });
    expect(second.asked('GetResult')[0].url.searchParams.get('jobId')).toBe('job 7');
  });

  const relative = scene();
  it('at a relative statusLocation, even for a synchronous request', async () => {
    relative.answer({ Execute: accepted(`/${relative.id}/status`), status: inTurn(started(5), succeeded()) });
    expect(await relative.run('sync', 'run')).toEqual({ out: '42' });
  });
});

describe.concurrent('a status', () => {
  const first = scene();
  it('follows WPS 1.0.0', async () => {
    first.answer({ Execute: accepted(`${first.url}/status`), status: accepted() });
    const job = await first.start('run');
    const JobID = job.split('/').at(-1);
    expect(await first.status(job)).toEqual({ JobID, Status: 'Accepted' });
    first.answer({ status: executeResponse('<wps:ProcessPaused percentCompleted="40"/>') });
    expect(await first.until(job, 'Running')).toEqual({ JobID, Status: 'Running', Progress: 40 });
    first.answer({ status: succeeded() });
    const Outputs = `${gateway().url}${job}/outputs`;
    expect(await first.until(job, 'Successful')).toEqual({ JobID, Status: 'Successful', Outputs, Output: Outputs });
  });

  const dismissed = scene(2);
  it('is 404 once the server has dismissed the job', async () => {
    dismissed.answer({ Execute: statusInfo('Accepted'), GetStatus: statusInfo('Dismissed') });
    const job = await dismissed.start('run');
    await vi.waitUntil(async () => (await gateway().request(job)).status === 404, { timeout: 20_000 });
  });

  const mute = scene(2);
  it('is Failed even if the server gives no report', async () => {
    mute.answer({ Execute: statusInfo('Accepted'), GetStatus: statusInfo('Failed', '<wps:Message>Dry</wps:Message>') });
    expect((await mute.failure(await mute.start('run'))).text).toBe('Dry');
  });
});

describe.concurrent('an output', () => {
  const references = {
    href: (url) => `<wps:Reference href="${url}" mimeType="text/csv"/>`,
    'xlink:href': (url) => `<wps:Reference xlink:href="${url}" mimeType="text/csv"/>`,
    'a reference inside ComplexData': (url) =>
      `<wps:Data><wps:ComplexData mimeType="text/csv"><wps:Reference href="${url}"/></wps:ComplexData></wps:Data>`,
  };
  for (const [name, reference] of Object.entries(references)) {
    const wps = scene();
    it(`is found by ${name}`, async () => {
      wps.answer({ Execute: succeeded(reference(`${wps.url}/file?a=1&amp;b=2`)), file: ({ url }) => url.search });
      expect(await contentOf((await wps.run('sync', 'run')).out)).toBe('?a=1&b=2');
    });
  }

  const lineage = scene();
  it('is not the echo of the request', async () => {
    const echo = `<wps:DataInputs><wps:Input><ows:Identifier>out</ows:Identifier>
      <wps:Data><wps:LiteralData>echoed</wps:LiteralData></wps:Data></wps:Input></wps:DataInputs>
      <wps:OutputDefinitions><wps:Output><ows:Identifier>out</ows:Identifier></wps:Output></wps:OutputDefinitions>`;
    lineage.answer({ Execute: succeeded().replace('<wps:ProcessOutputs>', `${echo}$&`) });
    expect(await (await lineage.post('run', {}, true)).json()).toEqual({ result: [{ ID: 'out', value: '42' }] });
  });

  for (const [encoding, content] of [
    ['utf-8', 'YWJj'],
    ['base64', 'abc'],
  ]) {
    const wps = scene();
    it(`with the encoding ${encoding} has the content ${content}`, async () => {
      const data = `<wps:ComplexData mimeType="text/csv" encoding="${encoding}">YWJj</wps:ComplexData>`;
      wps.answer({ Execute: succeeded(`<wps:Data>${data}</wps:Data>`) });
      expect(await contentOf(`${await wps.start('run')}/outputs/out/content`)).toBe(content);
    });
  }

  const encoded = scene();
  it('is decoded when the referenced file is base64', async () => {
    const bytes = Buffer.from(Array.from({ length: 200_001 }, (_, index) => (index * 7) % 256));
    encoded.answer({
      Execute: succeeded(`<wps:Reference href="${encoded.url}/file" mimeType="image/png" encoding="base64"/>`),
      file: bytes.toString('base64').replace(/.{76}/g, '$&\r\n'),
    });
    const response = await gateway().request((await encoded.run('sync', 'run')).out);
    expect(Buffer.from(await response.bytes()).equals(bytes)).toBe(true);
  });

  for (const count of [1, 20_000]) {
    const wps = scene();
    it(`of ${count} inline elements stands alone, with its namespaces`, async () => {
      const xml = `<list>${'<ows:Value a="&quot;">1 &lt; 2</ows:Value>\n'.repeat(count)}</list>`;
      wps.answer({
        Execute: succeeded(`<wps:Data><wps:ComplexData mimeType="text/xml">${xml}</wps:ComplexData></wps:Data>`),
      });
      const { out } = await wps.run('sync', 'run', {}, [{ id: 'out', transmission: 'value' }]);
      expect(out).toMatch(/^<list [^>]*xmlns:ows=/);
      expect(out.replace(/^<list[^>]*>/, '<list>') === xml).toBe(true);
    });
  }

  const dense = scene();
  it('of more inline elements than memory holds is refused', async () => {
    dense.answer({
      Execute: succeeded(`<wps:Data><wps:ComplexData>${'<a/>'.repeat(100_000)}</wps:ComplexData></wps:Data>`),
    });
    const text = expect.stringContaining('more than 100000 elements');
    expect(await refusal(dense.post('run', {}, true))).toMatchObject({ status: 502, text });
  });

  const latin = scene();
  it('keeps its umlauts in a Latin-1 answer', async () => {
    const xml = `<?xml version="1.0" encoding="ISO-8859-1"?>${succeeded().replace('42', 'Höhe')}`;
    latin.answer({ Execute: Buffer.from(xml, 'latin1') });
    expect(await latin.run('sync', 'run')).toEqual({ out: 'Höhe' });
  });

  const proxied = scene(1, {});
  proxied.settings.rewriteLinks = { 'http://127.0.0.1:1/inside/': `${proxied.url}/` };
  it('is reached, like its status, when the server writes links to its inside address', async () => {
    const inside = 'http://127.0.0.1:1/inside';
    proxied.answer({ Execute: accepted(`${inside}/status`), status: linked(`${inside}/file`), file: 'a,b' });
    expect(await contentOf((await proxied.run('async', 'run')).out)).toBe('a,b');
  });
});

describe.concurrent('an exception', () => {
  const reports = {
    200: withStatus(200, exception('NoApplicableCode', 'The gauge is dry')),
    400: withStatus(400, exception('NoApplicableCode', 'The gauge is dry')),
    500: withStatus(500, exception('NoApplicableCode', 'The gauge is dry')),
    'a SOAP fault': withStatus(500, fixture('soap-fault')),
    'a Java stack trace': withStatus(500, fixture('java-exception')),
  };
  for (const [name, report] of Object.entries(reports)) {
    const [first, second] = [scene(), scene(2)];
    it(`with ${name} is the cause of the failure`, async () => {
      const dry = { ExceptionReport: { Exceptions: [{ Code: expect.any(String), Text: ['The gauge is dry'] }] } };
      first.answer({ Execute: inTurn(report, accepted(`${first.url}/status`)), status: report });
      second.answer({ Execute: statusInfo('Accepted'), GetStatus: statusInfo('Failed'), GetResult: report });
      const response = await first.post('run', {}, true);
      expect([response.status, await response.json()]).toEqual([500, dry]);
      for (const wps of [first, second]) {
        expect(await gateway().json((await wps.until(await wps.start('run'), 'Failed')).Exceptions)).toEqual(dry);
      }
    });
  }

  const java = scene();
  it('leaves its stack trace in the log', async () => {
    const report = fixture('java-exception').replaceAll('Model', 'Spillway');
    java.answer({ Execute: executeResponse(`<wps:ProcessFailed>${report}</wps:ProcessFailed>`) });
    expect(await (await java.post('run', {}, true)).text()).not.toContain('Spillway');
    await vi.waitUntil(() => gateway().logs.some((line) => line.includes('Spillway.java:88')), { timeout: 20_000 });
  });

  const blaming = scene();
  it('that blames an input gives 400', async () => {
    blaming.answer({ Execute: exception('InvalidParameterValue" locator="depth', 'not a number') });
    const expected = { status: 400, code: 'InvalidParameterValue', locator: 'depth', text: 'not a number' };
    expect(await refusal(blaming.post('run', {}, false))).toEqual(expected);
  });
});
