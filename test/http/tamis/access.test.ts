import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import {
  accepted,
  exception,
  executeResponse,
  fixture,
  inTurn,
  linked,
  succeeded,
  withStatus,
} from '../../support/mock-wps.ts';
import { startServer } from '../../support/server.ts';
import { refusal } from '../../support/tamis.ts';
import { wpsScenes } from '../../support/wps-scenes.ts';

const stranger = await startServer((_, response) => response.end(succeeded()));
const friend = await startServer((_, response) => response.end(succeeded()));
afterAll(() => Promise.all([stranger.stop(), friend.stop()]));
afterEach(() => expect(stranger.requests).toEqual([]));

const variables = { TOKEN: 'header-secret', TICKET: 'query/secret' };
const { scene, gateway } = await wpsScenes({ allowedInputOrigins: [friend.url] }, { variables });
const redirect = (status, Location) => withStatus(status, '', { Location });
const strangerHost = new URL(stranger.url).host;
const NOT_ALLOWED = { code: 'OriginNotAllowed', text: expect.stringContaining('allowedOrigins') };

describe('an origin that is not configured', () => {
  const wps = scene();
  const links = [
    `${stranger.url}/x`,
    `//${strangerHost}/x`,
    `\\\\${strangerHost}/x`,
    `http://${new URL(wps.url).host}@${strangerHost}/x`,
  ];

  it.each(links)('is not reached through a status link (%#)', async (link) => {
    wps.answer({ Execute: accepted(link) });
    expect(await refusal(wps.post('run', {}, false))).toMatchObject({ status: 502, ...NOT_ALLOWED });
  });

  it.each(links)('is not reached through an output link (%#)', async (link) => {
    wps.answer({ Execute: linked(link) });
    const { out } = await wps.run('sync', 'run');
    expect(await refusal(gateway().request(out))).toMatchObject({ status: 502, ...NOT_ALLOWED });
  });

  it('is not reached through a later status link', async () => {
    const moved = executeResponse('<wps:ProcessStarted/>', stranger.url);
    wps.answer({ Execute: accepted(`${wps.url}/status`), status: inTurn(moved, succeeded()) });
    expect(await wps.run('async', 'run')).toEqual({ out: '42' });
  });

  it.each([301, 302, 303, 307, 308])('is not reached through a %i', async (status) => {
    const away = redirect(status, stranger.url);
    wps.answer({
      Execute: inTurn(away, accepted(`${wps.url}/status`), linked(`${wps.url}/file`)),
      status: away,
      file: away,
    });
    expect(await refusal(wps.post('run', {}, true))).toMatchObject(NOT_ALLOWED);
    expect(await wps.failure(await wps.start('run'))).toMatchObject(NOT_ALLOWED);
    expect(await refusal(gateway().request((await wps.run('sync', 'run')).out))).toMatchObject(NOT_ALLOWED);
  });

  const advertising = scene();
  it('is not reached through the capabilities', async () => {
    const operation = (name) => `<o:Operation name="${name}"><o:DCP><o:HTTP xmlns:xlink="http://www.w3.org/1999/xlink">
      <o:Get xlink:href="${stranger.url}"/><o:Post xlink:href="${stranger.url}"/></o:HTTP></o:DCP></o:Operation>`;
    const metadata = `<o:OperationsMetadata>${operation('DescribeProcess')}${operation('Execute')}</o:OperationsMetadata>`;
    const GetCapabilities = fixture('capabilities-v1').replace('<ProcessOfferings>', `${metadata}$&`);
    advertising.answer({ GetCapabilities, Execute: succeeded() });
    expect(await advertising.run('sync', 'run')).toEqual({ out: '42' });
  });
});

describe('allowedInputOrigins', () => {
  const wps = scene();
  const friendHost = new URL(friend.url).host;
  wps.answer({ Execute: succeeded() });

  it.each([
    ['data', `${stranger.url}/x`],
    ['data', `http://${friendHost}@${strangerHost}/x`],
    ['text', `${stranger.url}/x`],
    ['text', ` HTTP://${strangerHost}/a b`],
    ['text', `ht\ntp://${strangerHost}`],
    ['text', `\u00a0http:/${strangerHost}`],
    ['text', `http://${friendHost}\\@${strangerHost}/`],
    ['text', 'file:///no/such/file'],
  ])('stops another URL as %s (%#)', async (id, url) => {
    expect(await refusal(wps.post('run', { [id]: url }, true))).toMatchObject({ status: 400, locator: id });
    expect(wps.asked('Execute')).toEqual([]);
  });

  it('lets a listed origin and plain text pass, and the gateway fetches neither', async () => {
    const calls = friend.requests.length;
    await wps.run('sync', 'run', { data: `${friend.url}/x`, text: ['urn:ogc:def:crs:EPSG::4326', 'note: dry'] });
    expect(wps.asked('Execute')[0].body).toContain(`xlink:href="${friend.url}/x"`);
    expect(friend.requests).toHaveLength(calls);
  });

  const own = scene(1, { allowedInputOrigins: [stranger.url] });
  it("of a service takes the place of the gateway's", async () => {
    own.answer({ Execute: succeeded() });
    expect(await own.run('sync', 'run', { data: stranger.url })).toEqual({ out: '42' });
    expect((await own.post('run', { data: friend.url }, true)).status).toBe(400);
  });
});

describe('credentials', () => {
  const SECRETS = /header-secret|query(\/|%2F)secret|basic-secret/i;
  const placeholder = (name) => `\${${name}}`;
  function guarded(settings = {}) {
    const wps = scene(1, { headers: { 'X-Pass': placeholder('TOKEN') }, allowedOrigins: [friend.url], ...settings });
    wps.settings.url = `${wps.url.replace('//', '//weir:basic-secret@')}?map=x&ticket=${placeholder('TICKET')}`;
    return wps;
  }
  const quoted = ({ url, headers }) =>
    `${url.href.replaceAll('&', '&amp;')} ${headers['x-pass']} ${headers.authorization}`;
  const BASIC = Buffer.from('weir:basic-secret').toString('base64');
  const expectClean = (text) => expect([SECRETS.exec(text)?.[0], text.includes(BASIC)]).toEqual([undefined, false]);

  const home = guarded();
  it("go with every request to the server, as does the endpoint's own query", async () => {
    home.answer({ Execute: accepted(`${home.url}/status`), status: linked(`${home.url}/file`), file: 'a,b' });
    await (await gateway().request((await home.run('async', 'run')).out)).text();
    const endpointCalls = ['GetCapabilities', 'DescribeProcess', 'Execute'];
    for (const operation of [...endpointCalls, 'status', 'file']) {
      const [{ headers, url }] = home.asked(operation);
      expect(headers).toMatchObject({ 'x-pass': 'header-secret', authorization: `Basic ${BASIC}` });
      if (endpointCalls.includes(operation)) expect(url.search).toMatch(/^\?map=x&ticket=query\/secret/);
    }
  });

  const linking = guarded();
  it('do not follow a link or a redirect to another origin', async () => {
    friend.requests.length = 0;
    const away = ({ url }) => redirect(307, `${friend.url}/moved${url.search}`);
    linking.answer({ Execute: inTurn(away, accepted(`${friend.url}/status?ticket=query%2Fsecret`)) });
    await linking.run('sync', 'run');
    await linking.run('async', 'run');
    expect(friend.requests.map(({ url }) => url.pathname)).toEqual(['/moved', '/status']);
    expectClean(JSON.stringify(friend.requests));
  });

  const direct = guarded({ proxyOutputs: false });
  it("are not in the server's own links", async () => {
    direct.answer({ Execute: linked(`${direct.url}/file?id=7&amp;ticket=query%2Fsecret`) });
    expect(await direct.run('sync', 'run')).toEqual({ out: `${direct.url}/file?id=7` });
  });

  const talkative = guarded();
  const quotings = {
    'an exception': (request) => withStatus(400, exception('NoApplicableCode', quoted(request))),
    "an exception's code": (request) => exception(quoted(request), 'no'),
    'a failure': (request) => executeResponse(`<wps:ProcessFailed>${quoted(request)}</wps:ProcessFailed>`),
    'an error page': (request) => withStatus(500, quoted(request)),
    'a text that is cut in the middle of one': ({ headers }) => `${'x'.repeat(30)}${headers['x-pass']}`,
    'an exception that is cut in the middle of one': ({ headers }) =>
      exception('NoApplicableCode', `${'x'.repeat(490)}${headers['x-pass']}`),
  };
  it.each(Object.entries(quotings))('are taken out of %s', async (_, quoting) => {
    talkative.answer({ Execute: quoting });
    const answers = [
      await refusal(talkative.post('run', {}, true)),
      await talkative.failure(await talkative.start('sync-only')),
    ];
    expectClean(JSON.stringify(answers));
    expect(JSON.stringify(answers)).not.toContain('header-sec');
  });

  it('are in no log line, no stored description and not in /health', async () => {
    const last = await gateway().request('/health');
    await vi.waitUntil(() => gateway().logs.some((line) => line.includes(last.headers.get('X-Request-Id'))));
    const kv = await gateway().miniflare.getKVNamespace('WEIR_METADATA');
    const stored = await Promise.all((await kv.list()).keys.map(async ({ name }) => name + (await kv.get(name))));
    expect(stored.length).toBeGreaterThan(0);
    expectClean([await last.text(), ...stored, ...gateway().logs].join('\n'));
  });
});

describe('a job', () => {
  const wps = scene();
  it('has an id that is not logged in full, and links that no forwarded header can change', async () => {
    wps.answer({ Execute: succeeded() });
    const headers = { 'X-Forwarded-Host': strangerHost, Forwarded: `host=${strangerHost}` };
    const job = (await gateway().post(`${wps.processes}/run`, {}, headers)).headers.get('Location');
    expect(new URL(job).origin).toBe(gateway().url);
    const requestId = (await gateway().request(job)).headers.get('X-Request-Id');
    await vi.waitUntil(() => gateway().logs.some((line) => line.includes(requestId)));
    expect(gateway().logs.join()).not.toContain(job.split('/').at(-1));
  });
});
