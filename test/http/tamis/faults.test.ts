import { describe, expect, it, vi } from 'vitest';
import {
  accepted,
  exception,
  fixture,
  inTurn,
  linked,
  started,
  statusInfo,
  succeeded,
  withStatus,
} from '../../support/mock-wps.ts';
import { startServer } from '../../support/server.ts';
import { refusal, SERVICES } from '../../support/tamis.ts';
import { wpsScenes } from '../../support/wps-scenes.ts';

const limits = { upstreamTimeoutSeconds: 3, documentBytes: 100_000, upstreamBytes: 1_000_000, jobOutputBytes: 50_000 };
const { scene, gateway } = await wpsScenes({ limits });
const PATIENTLY = { timeout: 20_000 };
vi.setConfig({ maxConcurrency: 12 });

const START = succeeded().slice(0, 200);
function endless(_, response) {
  const more = () => response.destroyed || response.write(`<!-- ${'x'.repeat(20_000)} -->`, more);
  more();
}

/** Each with the status that it gives, and the words that name it. */
const FAULTS = {
  'no answer': [() => undefined, 504, 'gave no answer'],
  'a stall': [(_, response) => void response.write(START), 504, 'stalled'],
  'a reset': [(_, response) => void response.socket.resetAndDestroy(), 502, 'cannot be reached'],
  'a reset mid-body': [(_, response) => void response.write(START, () => response.destroy()), 502, 'broke mid-answer'],
  'cut-off XML': [START, 502, 'cut off'],
  'HTML with 200': ['<!DOCTYPE html><html><title>Log in</title></html>', 502, 'HTML page'],
  'an exception with 200': [exception('ServerBusy', 'Out of workers'), 502, 'Out of workers'],
  '429': [withStatus(429, '', { 'Retry-After': '3' }), 502, 'HTTP 429'],
  '503': [withStatus(503, '', { 'Retry-After': '3' }), 502, 'HTTP 503'],
  'an endless body': [endless, 502, 'larger than the limit'],
};

describe.concurrent.each(Object.entries(FAULTS))('%s', (name, [fault, status, cause]) => {
  const expected = { status, text: expect.stringContaining(cause) };

  const listing = scene(1, { version: '1.0.0' });
  it('in place of the capabilities or a description is reported, and not remembered', async () => {
    listing.answer({ GetCapabilities: fault, DescribeProcess: fault });
    expect(await refusal(gateway().request(listing.processes))).toMatchObject(expected);
    listing.answer({ GetCapabilities: fixture('capabilities-v1') });
    expect(await refusal(gateway().request(`${listing.processes}/run`))).toMatchObject(expected);
    listing.answer({ DescribeProcess: fixture('describe-v1') });
    expect((await gateway().json(`${listing.processes}/run`)).id).toBe('run');
  });

  const executing = scene();
  it('in answer to Execute is reported, and Execute is not sent again', async () => {
    executing.answer({ Execute: fault });
    const responses = await Promise.all([true, false].map((sync) => executing.post('run', {}, sync)));
    for (const response of responses) {
      expect(response.headers.get('Retry-After')).toBe(['429', '503'].includes(name) ? '3' : null);
      expect(await refusal(response)).toMatchObject(expected);
    }
    expect(executing.asked('Execute')).toHaveLength(2);
  });

  const polling = scene();
  it('in place of a status does not end the job', async () => {
    polling.answer({ Execute: accepted(`${polling.url}/status`), status: inTurn(fault, succeeded()) });
    expect(await polling.run('async', 'run')).toEqual({ out: '42' });
    expect(polling.asked('Execute')).toHaveLength(1);
  });

  if (name === 'cut-off XML' || name === 'an endless body') return;
  const serving = scene();
  it("in place of an output's content is reported", async () => {
    serving.answer({ Execute: linked(`${serving.url}/file`), file: fault });
    const { out } = await serving.run('sync', 'run');
    expect(await refusal(gateway().request(out))).toMatchObject(expected);
    serving.answer({ file: 'a,b' });
    expect(await (await gateway().request(out)).text()).toBe('a,b');
  });
});

describe.concurrent('a WPS', async () => {
  const closed = await startServer(() => {});
  await closed.stop();
  const refusing = scene(1, { url: closed.url, name: 'Gone' });
  it('that refuses connections gives 502, and shows as down', async () => {
    const { status, text } = await refusal(refusing.post('run', {}, false));
    expect([status, text]).toEqual([502, expect.stringMatching(new RegExp(`"${refusing.id}".*refused`))]);
    expect(await (await gateway().request('/health')).text()).toMatch(
      new RegExp(`"id":"${refusing.id}","type":"WPS","state":"down"`),
    );
  });

  const flaky = scene();
  it('is asked again after a passing fault', async () => {
    flaky.answer({
      GetCapabilities: inTurn(withStatus(503), fixture('capabilities-v1')),
      DescribeProcess: inTurn(FAULTS['a reset'][0], fixture('describe-v1')),
      Execute: linked(`${flaky.url}/file`),
      file: inTurn(withStatus(502), 'a,b'),
    });
    expect(await (await gateway().request((await flaky.run('sync', 'run')).out)).text()).toBe('a,b');
  });

  const unsure = scene();
  it('that drops an Execute may have begun the run, and the error says so', async () => {
    unsure.answer({ Execute: FAULTS['a reset'][0] });
    expect((await refusal(unsure.post('run', {}, false))).text).toContain('may have begun');
    expect((await unsure.failure(await unsure.start('sync-only'))).text).toContain('may have begun');
    expect(unsure.asked('Execute')).toHaveLength(2);
  });

  const seeOther = scene();
  it('that answers Execute with 303 is followed by GET', async () => {
    seeOther.answer({ Execute: withStatus(303, '', { Location: `${seeOther.url}/status` }), status: succeeded() });
    expect(await seeOther.run('sync', 'run')).toEqual({ out: '42' });
    expect(seeOther.asked('Execute')).toHaveLength(1);
  });

  const nowhere = scene();
  it('that accepts a job without saying where gives 502', async () => {
    nowhere.answer({ Execute: accepted() });
    expect(await refusal(nowhere.post('run', {}, false))).toMatchObject({ status: 502 });
  });

  const stubborn = scene(2);
  it('that fails at Dismiss does not keep the job alive', async () => {
    stubborn.answer({ Execute: statusInfo('Accepted'), GetStatus: statusInfo('Running'), Dismiss: withStatus(500) });
    const job = await stubborn.start('run');
    expect((await gateway().request(job, { method: 'DELETE' })).status).toBe(200);
    expect((await gateway().request(job)).status).toBe(404);
  });

  const troubled = scene();
  it('that reports its own trouble in place of a status for a while keeps the job', async () => {
    const trouble = exception('NoApplicableCode', 'The database is down');
    troubled.answer({ Execute: accepted(`${troubled.url}/status`), status: inTurn(trouble, trouble, succeeded()) });
    expect(await troubled.run('async', 'run')).toEqual({ out: '42' });
  });

  const boundless = scene();
  it('whose status stays too large fails the job with that cause', async () => {
    boundless.answer({ Execute: accepted(`${boundless.url}/status`), status: endless });
    expect(await boundless.failure(await boundless.start('run'))).toMatchObject({ code: 'UpstreamTooLarge' });
    expect(boundless.asked('status').length).toBeLessThan(6);
  });

  const naming = scene();
  it('that puts a password into a link is told apart from one that points elsewhere', async () => {
    naming.answer({ Execute: linked(`${naming.url.replace('//', '//me:hidden@')}/file`), file: 'a,b' });
    const { text } = await refusal(gateway().request((await naming.run('sync', 'run')).out));
    expect(text).toMatch(/with a user name or password/);
    expect(text).not.toContain('hidden');
  });

  const wordy = scene();
  it('whose outputs are too large to keep fails the job', async () => {
    wordy.answer({ Execute: succeeded().replace('42', 'x'.repeat(60_000)) });
    expect(await wordy.failure(await wordy.start('run'))).toMatchObject({ code: 'OutputTooLarge' });
  });

  const watched = scene();
  it('is not polled once for each client', async () => {
    let isHeld = true;
    const status = () => vi.waitUntil(() => !isHeld && started(5), PATIENTLY);
    watched.answer({ Execute: accepted(`${watched.url}/status`), status });
    const job = await watched.start('run');
    await vi.waitUntil(() => watched.asked('status').length, PATIENTLY);
    await Promise.all(Array.from({ length: 20 }, () => watched.status(job)));
    expect(watched.asked('status').length).toBeLessThan(3);
    isHeld = false;
    await gateway().request(job, { method: 'DELETE' });
  });
});

describe.concurrent("an output's content", () => {
  const breaks = {
    breaks: (_, response) => void response.write('x'.repeat(5000), () => response.destroy()),
    'never ends': endless,
  };
  for (const [name, file] of Object.entries(breaks)) {
    const wps = scene();
    it(`that ${name} does not look whole`, async () => {
      wps.answer({ Execute: linked(`${wps.url}/file`), file });
      const { out } = await wps.run('sync', 'run');
      const read = gateway()
        .request(out)
        .then((response) => (response.ok ? response.text() : Promise.reject(response.status)));
      await expect(read.then(({ length }) => length)).rejects.toBeDefined();
    });
  }

  const commented = scene();
  it('is not an exception report behind a comment', async () => {
    const file = `<?xml version="1.0"?>\n<!-- PyWPS 4.5.2 -->\n${exception('NotFound', 'The file has expired')}`;
    commented.answer({ Execute: linked(`${commented.url}/file`), file });
    const { text } = await refusal(gateway().request((await commented.run('sync', 'run')).out));
    expect(text).toContain('The file has expired');
  });

  const page = scene();
  it('may be a page, which cannot run scripts', async () => {
    page.answer({ Execute: linked(`${page.url}/file`, 'text/html'), file: '<html><script>1</script></html>' });
    const { status, headers } = await gateway().request((await page.run('sync', 'run')).out);
    expect([status, headers.get('Content-Type'), headers.get('X-Content-Type-Options')]).toEqual([
      200,
      'text/html',
      'nosniff',
    ]);
    expect(headers.get('Content-Security-Policy')).toMatch(/^sandbox; default-src 'none'/);
  });

  const popular = scene();
  it('that is being downloaded does not hold up other work', async () => {
    const open = [];
    const file = (_, response) => {
      open.push(response);
      const trickle = setInterval(() => response.write('x'.repeat(600)), 50);
      response.on('close', () => clearInterval(trickle));
    };
    popular.answer({ Execute: linked(`${popular.url}/file`), file });
    const { out } = await popular.run('sync', 'run');
    const downloads = await Promise.all(Array.from({ length: 6 }, () => gateway().request(out)));
    expect((await popular.post('run', {}, true)).status).toBe(200);
    await Promise.all(downloads.map(({ body }) => body.cancel()));
    await vi.waitUntil(() => open.every(({ destroyed }) => destroyed), PATIENTLY);
  });

  const peeked = scene();
  it('can be asked for by HEAD any number of times', async () => {
    peeked.answer({ Execute: linked(`${peeked.url}/file`), file: 'x'.repeat(500_000) });
    const { out } = await peeked.run('sync', 'run');
    const heads = await Promise.all(Array.from({ length: 20 }, () => gateway().request(out, { method: 'HEAD' })));
    expect(heads.map(({ status }) => status)).toEqual(Array(20).fill(200));
  });
});

it('lists every service while one is down', async () => {
  const response = await gateway().request(SERVICES);
  expect((await response.json()).map(({ label }) => label)).toEqual(expect.arrayContaining(['Gone', 'Dam models']));
  expect(response.headers.get('Cache-Control')).toBe('no-store');
});

describe('old descriptions', async () => {
  const { scene, gateway } = await wpsScenes({ cache: { metadataSeconds: 0 } });
  const wps = scene(1, { version: '1.0.0' });

  it('are served, marked as stale, until the WPS is back', async () => {
    const list = async () => {
      const response = await gateway().request(wps.processes);
      return [response.headers.get('Weir-Stale'), (await response.json())[0].label];
    };
    expect(await list()).toEqual([null, 'Run']);
    wps.answer({ GetCapabilities: withStatus(500) });
    await expect.poll(list, PATIENTLY).toEqual(['catalogue', 'Run']);
    wps.answer({ GetCapabilities: fixture('capabilities-v1').replace('>Run<', '>New<') });
    await expect.poll(list, PATIENTLY).toEqual([null, 'New']);
  });
});
