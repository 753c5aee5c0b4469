import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { startDemo } from '../../../demo/server.ts';
import { demoSettings } from '../../../demo/settings.ts';
import { cloudflareWarnings, selfHostedWarnings } from '../../../src/cli/check/reachability.ts';
import { Endpoint } from '../../../src/upstream/endpoint.ts';
import { runCommand, scratchFolder, startCommand, WEIR } from '../../support/command.ts';
import { startServer } from '../../support/server.ts';

let demo;
let intercept;
beforeAll(async () => {
  demo = await startDemo({ intercept: async (request, answer) => (await intercept(request, answer)) ?? answer() });
});
beforeEach(() => {
  intercept = () => undefined;
});
afterAll(() => demo.stop());

const check = (settings, ...args) =>
  runCommand([...WEIR, 'check', ...args], scratchFolder({ 'weir.json': JSON.stringify(settings) }), {
    KEY: 'hush-hush',
  });
const observatory = (more = {}) => ({ sos: [{ id: 'a', url: `${demo.url}/observatory/sos`, ...more }] });
const edited = (from, to) => async (_request, answer) =>
  new Response((await (await answer()).text()).replace(from, to));

test('the demo passes, and no process is run', async () => {
  const asked = [];
  intercept = (request) => void asked.push(`${request.method} ${new URL(request.url).pathname}`);
  const { status, stdout } = await check(demoSettings(demo.url));
  expect(status).toBe(0);
  expect(stdout).toMatch(/Version +2\.0\.0\n +Binding +kvp.*\n +Format +http\S+\n +Quirks +mergeIntoArray/);
  expect(stdout).toContain('21 series, 12 stations, 4 phenomena');
  // On each quarter of an hour, the other series are as recent as the one with a value a minute.
  expect(stdout).toMatch(/Sample .*: (1,441|97) values/);
  expect(stdout).toMatch(/Holds +\d+ processes: series-summary/);
  expect(stdout).toMatch(/125 values of tas.*\n +from 1976-07-01T00:00Z to 2100-07-01T00:00Z, in degC/);
  expect(stdout.match(/127\.0\.0\.1 is a private address/g)).toHaveLength(1);
  expect(asked).not.toContain('POST /wps');
});

test('each failure says what to change, and the others are still checked', async () => {
  const [gone, moved] = [
    await startServer(() => {}),
    await startServer((_, response) => response.writeHead(301, { Location: demo.url }).end()),
  ];
  await gone.stop();
  intercept = ({ url }) => (url.includes('/locked') ? new Response('', { status: 401 }) : undefined);
  const urls = [
    gone.url,
    moved.url,
    `${demo.url}/locked`,
    `${demo.url}/none`,
    `${demo.url}/wps`,
    `${demo.url}/observatory/sos`,
  ];
  const { status, stdout } = await check({
    sos: urls.map((url, id) => ({ id, url })),
    wps: [{ id: 'w', url: `${demo.url}/wps`, processes: ['echo', 'slep'] }],
    seriesApis: [`${demo.url}/api/v1/`],
  }).finally(() => moved.stop());
  expect(status).toBe(1);
  expect([...stdout.matchAll(/To fix +(.*)/g)].map(([, advice]) => advice)).toEqual(
    [
      'Nothing listens there',
      'add that origin to sos[1].allowedOrigins',
      'Set sos[2].headers',
      'sos[3].url is the address that answers ?service=SOS',
      'sos[4].url is the address that answers ?service=SOS',
      'Correct wps[0].processes; the nearest is "sleep"',
      "seriesApis[0].url is the API's base",
    ].map((part) => expect.stringContaining(part)),
  );
  expect(stdout).toContain('7 of 8 servers failed: sos[0], sos[1], sos[2], sos[3], sos[4], wps[0], seriesApis[0];');
});

test('a sample is compared in two formats, and settings that fit nothing are named with the likely one', async () => {
  const phenomenon = 'urn:weir:demo:phenomenon:water-level';
  const { status, stdout } = await check({
    sos: [{ id: 'a', url: `${demo.url}/sos`, version: '2.0' }],
    timeseries: [
      { match: { phenomenon }, referenceValues: [{ label: 'Alert', value: 1 }] },
      { match: { phenomenon: `${phenomenon}s` }, license: 'x' },
      { match: { phenomenon, station: 'inflow' }, license: 'x' },
    ],
    labels: { [phenomenon]: 'Stage', Alert: { de: 'Alarm' }, a: 'Ours', 'water-levl': 'Stage' },
  });
  expect(status).toBe(0);
  expect(stdout).toMatch(/Compared +plain O&M gives the same values/);
  expect(stdout.split('Settings for series')[1].match(/Warning .*/g)).toEqual([
    expect.stringMatching(`timeseries\\[1\\].match.phenomenon .* Did you mean "${phenomenon}"`),
    expect.stringMatching('timeseries\\[2\\].match.station .* Did you mean "urn:weir:demo:station:inflow"'),
    expect.stringMatching(`"water-levl" of labels fits nothing. Did you mean "${phenomenon}"`),
  ]);
});

test('an SOS that lists series but gives no values fails', async () => {
  intercept = async (request) =>
    /GetObservation/.test(request.url + (await request.text())) ? new Response('<html/>') : undefined;
  expect(await check(observatory())).toMatchObject({ status: 1, stdout: expect.stringContaining('FAILED') });
});

test("neither a credential nor a server's control characters reach the terminal", async () => {
  intercept = edited('Ellerau observatory (', 'hush-hush \u009b2J(');
  const { stdout } = await check(observatory({ url: `${demo.url}/observatory/sos?key=\${KEY}` }));
  expect(stdout).toMatch(/Title +\*\*\* {2}2J\(/);
  expect(stdout).not.toContain('hush');
  expect(stdout).toContain('unencrypted');
});

test('a long harvest shows progress', async () => {
  const held = Promise.withResolvers();
  intercept = () => held.promise;
  const running = startCommand([...WEIR, 'check', '--sos', `${demo.url}/observatory/sos`], scratchFolder());
  await running.prints(/… harvesting: 1 step done/);
  held.resolve();
  expect(await running.ended).toEqual([0, null]);
});

test('a WPS that names another origin as its own is warned of', async () => {
  intercept = edited(new RegExp(demo.url, 'g'), 'http://wps.invalid:5000');
  const { stdout } = await check({}, '--wps', `${demo.url}/wps`);
  expect(stdout).toMatch(/its own address as http:\/\/wps\.invalid:5000\..*wps\[0\]\.rewriteLinks/);
});

test('without a point a grid is sampled in its middle, and a point off the grid is a failure', async () => {
  const { coverages } = demoSettings(demo.url);
  const only = (...args) => check({ coverages }, '--only', 'tas', ...args);
  expect(await only()).toMatchObject({ status: 0, stdout: expect.stringContaining('POINT(7.5 51.15): 125 values') });
  expect(await only('--point', '7.4,51.1')).toMatchObject({ status: 0, stdout: expect.stringContaining('125 values') });
  expect(await only('--point', '51.1,7.4')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('outside the grid'),
  });
});

test('--offline checks the settings alone, and does without the secrets', async () => {
  const asked = [];
  intercept = (request) => void asked.push(request);
  const settings = { ...observatory({ headers: { A: 'Bearer ${TOKEN}' } }), wps: [{ id: 1, url: '${BASE}/wps' }] };
  expect(await check(settings, '--offline')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('TOKEN, BASE'),
  });
  expect(await check({ ...settings, grid: 1 }, '--offline')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('grid: '),
  });
  expect(asked).toEqual([]);
});

// The resolver is a table, so no name is looked up and nothing is fetched.
test.each([
  ['https://sos.example/', undefined],
  ['http://sos.example:8080/', undefined],
  ['https://203.0.113.7/', 'raw IP address'],
  ['https://[2001:db8::1]/', 'raw IP address'],
  ['https://172.31.0.1/', 'private address'],
  ['https://[::1]/', 'private address'],
  ['https://localhost./', 'private host name'],
  ['https://sos.office.local/', 'private host name'],
  ['https://inside.example/', 'private address 10.1.2.3'],
  ['http://me:secret@sos.example/', 'unencrypted'],
])('on Cloudflare, %s: %s', async (url, warning) => {
  const resolve = async (host) => [{ address: host === 'inside.example' ? '10.1.2.3' : '203.0.113.7' }];
  const warnings = await cloudflareWarnings(new Endpoint({ url }, []), resolve);
  expect(warnings).toEqual(warning ? [expect.stringContaining(warning)] : []);
});

test('--self-hosted warns only of keys that would cross the internet unencrypted', async () => {
  const { stdout } = await check(observatory({ headers: { Key: 'secret' } }), '--self-hosted');
  expect(stdout).toContain('none failed; 0 warnings');
  const resolve = async (host) => [{ address: host === 'inside.example' ? '10.1.2.3' : '203.0.113.7' }];
  const warningsAt = (host) => selfHostedWarnings(new Endpoint({ url: `http://me:secret@${host}/` }, []), resolve);
  expect(await warningsAt('inside.example')).toEqual([]);
  expect(await warningsAt('sos.example')).toEqual([expect.stringContaining('unencrypted')]);
});
