import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { coveragePath, ncssCsv, pointSeries, range, refusal } from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';
import { startServer } from '../../support/server.ts';

const BODIES = { ncss: ncssCsv, edr: pointSeries };
const bodyOf = (type, value) =>
  BODIES[type]([
    ['2000-07-01T00:00:00Z', value],
    ['2001-07-01T00:00:00Z', 12.345],
  ]);
const REPORT = `<?xml version="1.0"?>
<ExceptionReport xmlns="http://www.opengis.net/ows/1.1">
  <Exception exceptionCode="NoApplicableCode"><ExceptionText>Disk on fire</ExceptionText></Exception>
</ExceptionReport>`;

const endless = (filler) => (response, body) => {
  response.write(body.slice(0, body.indexOf('\n') + 1));
  const more = () => response.write(filler.repeat(2000), (failure) => failure || setImmediate(more));
  more();
};

/** Each with the status and the cause that it must give. `body` is the right answer. */
const FAULTS = {
  'no answer': [504, /gave no answer/, () => {}],
  'a stall mid-body': [504, /stalled/, (response, body) => response.write(body.slice(0, -4))],
  'a reset': [502, /cannot be reached/, (response) => response.socket.resetAndDestroy()],
  'a reset mid-body': [
    502,
    /broke mid-answer/,
    (response, body) => response.write(body.slice(0, -4), () => response.destroy()),
  ],
  'a cut-off body': [502, /cut off/, (response, body) => response.end(body.slice(0, -12))],
  'a body cut off within a number': [
    502,
    /cut off/,
    (response, body) =>
      response.socket.end(`HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n${body.slice(0, body.lastIndexOf('45'))}`),
  ],
  'an empty body': [502, /empty|no JSON/, (response) => response.end()],
  'HTML with 200': [
    502,
    /web page, "Sign in"/,
    (response) => response.end('<!DOCTYPE html>\n<html><title>Sign in</title><br></html>'),
  ],
  'an exception with 200': [502, /Disk on fire/, (response) => response.end(REPORT)],
  'an error in JSON with 200': [
    502,
    /Disk on fire/,
    (response) => response.end('{"code":500,"description":"Disk on fire"}'),
  ],
  'HTTP 500': [502, /HTTP 500/, (response) => response.writeHead(500).end()],
  'HTTP 429': [502, /HTTP 429/, (response) => response.writeHead(429, { 'Retry-After': '7' }).end()],
  'HTTP 503': [502, /HTTP 503/, (response) => response.writeHead(503, { 'Retry-After': '7' }).end()],
  'endless rows': [502, /the limit of/, endless('2000-07-01T00:00:00Z,51.15,7.45,1\n')],
  'endless blank lines': [502, /the limit of/, endless('          \n')],
};
const CASES = Object.keys(BODIES).flatMap((type) => Object.keys(FAULTS).map((fault) => [type, fault]));
const LIMITS = { upstreamTimeoutSeconds: 2, valuesPerRequest: 1000, documentBytes: 200_000 };

/** A coverage on a server of its own, so that one's outage does not touch another. */
async function startSource(type, id) {
  const source = { value: 1, fault: undefined };
  const server = await startServer((_, response) => {
    const body = bodyOf(type, source.value);
    return source.fault ? source.fault(response, body) : response.end(body);
  });
  return Object.assign(source, server, { coverage: { id, type, url: `${server.url}/data`, variable: 'tas' } });
}

async function firstValue(gateway, id, query = {}) {
  const response = await gateway.request(coveragePath(id, query));
  const { headers, status } = response;
  const value = (await response.json())[0]?.value;
  return { status, value, stale: headers.get('Weir-Stale') ?? undefined };
}

describe('a fault', () => {
  let sources;
  let gateway;
  beforeAll(async () => {
    sources = await Promise.all([...CASES, ['ncss'], ['edr']].map(([type], index) => startSource(type, `c${index}`)));
    const coverages = sources.map(({ coverage }) => coverage);
    gateway = await startGateway({ coverages, limits: LIMITS, cache: { historySeconds: 0 } });
  });
  afterAll(() => Promise.all([gateway, ...sources].map((running) => running.stop())));

  test.concurrent.for(CASES.map((each, index) => [...each, index]))(
    'of %s, %s, gives its cause or stale values, and then the service resumes',
    async ([, fault, index], { expect }) => {
      const [source, id, elsewhere] = [sources[index], `c${index}`, { coords: 'POINT(1 1)' }];
      const [status, cause, answer] = FAULTS[fault];
      expect(await firstValue(gateway, id)).toEqual({ status: 200, value: 1 });

      Object.assign(source, { value: 2, fault: answer });
      const [stale, failed] = await Promise.all([
        firstValue(gateway, id),
        gateway.request(coveragePath(id, elsewhere)),
      ]);
      expect(stale).toEqual({ status: 200, value: 1, stale: 'values' });
      expect([failed.status, (await failed.json()).message]).toEqual([status, expect.stringMatching(cause)]);
      expect(failed.headers.get('Cache-Control')).toBe('no-store');
      expect(failed.headers.get('Retry-After')).toBe(/429|503/.test(fault) ? '7' : null);

      Object.assign(source, { value: 3, fault: undefined });
      expect(await firstValue(gateway, id, elsewhere)).toEqual({ status: 200, value: 3 });
      expect(await firstValue(gateway, id)).toEqual({ status: 200, value: 3 });
    },
  );

  test.concurrent.for([0, 1])('that refuses connections shows in /health (%i)', async (offset, { expect }) => {
    const id = `c${CASES.length + offset}`;
    await firstValue(gateway, id);
    await sources[CASES.length + offset].stop();
    expect(await firstValue(gateway, id)).toEqual({ status: 200, value: 1, stale: 'values' });
    expect(await refusal(gateway, coveragePath(id, { coords: 'POINT(1 1)' }))).toMatchObject({
      status: 502,
      message: expect.stringMatching(`Coverage "${id}".*cannot be reached`),
    });
    expect((await gateway.json('/health')).upstreams).toContainEqual(expect.objectContaining({ id, state: 'down' }));
  });
});

async function start(settings = {}, ids = ['tas']) {
  const source = await startSource('ncss', 'tas');
  const coverages = ids.map((id) => ({ ...source.coverage, id, url: `${source.url}/${id}` }));
  const gateway = await startGateway({ coverages, ...settings });
  onTestFinished(() => Promise.all([gateway.stop(), source.stop()]));
  return { source, gateway };
}

test('a passing fault is retried, and a broken answer is not kept', async () => {
  const { source, gateway } = await start();
  source.fault = FAULTS['a cut-off body'][2];
  expect((await firstValue(gateway, 'tas')).status).toBe(502);
  source.fault = (response) => {
    source.fault = undefined;
    response.writeHead(503).end();
  };
  expect(await firstValue(gateway, 'tas')).toEqual({ status: 200, value: 1 });
  expect(source.requests).toHaveLength(3);
});

test('an admin can purge the samples of one coverage', async () => {
  const { source, gateway } = await start({ adminKeys: ['admin-key'] }, ['tas', 'pr']);
  const values = () => Promise.all(['tas', 'pr'].map(async (id) => (await firstValue(gateway, id)).value));
  const purge = async (id, key) => {
    const init = { method: 'DELETE', headers: { Authorization: `Bearer ${key}` } };
    return (await gateway.request(`/admin/cache/coverages/${id}`, init)).status;
  };
  await values();
  source.value = 2;
  expect([await purge('tas', 'guess'), await purge('unknown', 'admin-key')]).toEqual([401, 404]);
  expect(await values()).toEqual([1, 1]);
  expect(await purge('tas', 'admin-key')).toBe(204);
  expect(await values()).toEqual([2, 1]);
});

test('a server that hangs is not waited for, is left in peace, and is asked again within ten seconds', async () => {
  const { source, gateway } = await start({ cache: { historySeconds: 0 }, limits: { upstreamTimeoutSeconds: 600 } });
  await firstValue(gateway, 'tas');
  Object.assign(source, { value: 2, fault: () => {} });
  for (const _ of range(1, 3))
    expect(await firstValue(gateway, 'tas')).toEqual({ status: 200, value: 1, stale: 'values' });
  expect(source.requests).toHaveLength(2);
  source.fault = undefined;
  await expect
    .poll(() => firstValue(gateway, 'tas'), { timeout: 10_000, interval: 250 })
    .toEqual({ status: 200, value: 2 });
});

test('the coverages of one server share its bound on concurrency', async () => {
  const ids = range(1, 8).map((n) => `c${n}`);
  const { source, gateway } = await start({ limits: { upstreamConcurrency: 2 } }, ids);
  let [open, most] = [0, 0];
  source.fault = (response, body) => {
    most = Math.max(most, ++open);
    setTimeout(() => response.end(body, () => open--), 100);
  };
  const answers = await Promise.all(ids.map((id) => firstValue(gateway, id)));
  expect(answers).toEqual(ids.map(() => ({ status: 200, value: 1 })));
  expect(most).toBeLessThanOrEqual(2);
});

test('a redirect to another origin is not followed', async () => {
  const { source, gateway } = await start();
  const other = await startSource('ncss', 'other');
  onTestFinished(other.stop);
  source.fault = (response) => response.writeHead(302, { Location: other.url }).end();
  expect(await refusal(gateway, coveragePath('tas'))).toMatchObject({ status: 502, code: 'OriginNotAllowed' });
  expect(other.requests).toEqual([]);
});

test('a request that fails early leaves no place taken by the samples it had begun', async () => {
  const source = await startSource('ncss', 'tas');
  const gateway = await startGateway({
    coverages: [source.coverage],
    limits: { upstreamConcurrency: 2, upstreamTimeoutSeconds: 600 },
  });
  onTestFinished(() => Promise.all([gateway.stop(), source.stop()]));
  for (const latitude of [1, 2, 3]) {
    const waiting = [];
    source.fault = (response) => waiting.push(response) === 2 && response.writeHead(404).end();
    const coords = `MULTIPOINT(1 ${latitude},2 ${latitude})`;
    expect((await refusal(gateway, coveragePath('tas', { coords }))).status).toBe(502);
    waiting[0].end(bodyOf('ncss', 1));
  }
});
