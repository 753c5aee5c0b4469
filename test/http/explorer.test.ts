import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { startGateway } from '../support/gateway.ts';

let gateway;
const FILES = { '/': 'text/html', '/explorer/script.js': 'text/javascript', '/explorer/style.css': 'text/css' };

beforeAll(async () => {
  gateway = await startGateway({
    apiKeys: ['a-key'],
    protect: 'all',
    requestIntervalRestriction: 'P1M',
    explorer: { title: '<b>"$&{{settings}}', baseLayer: { url: 'https://{s}.tiles.example:8443/{z}/{x}/{y}.png' } },
  });
});
afterAll(() => gateway.stop());

it.each(Object.entries(FILES))('serves %s without a key, and again only if it changed', async (path, type) => {
  const { status, headers } = await gateway.request(path);
  expect([status, headers.get('Content-Type')]).toEqual([200, `${type};charset=UTF-8`]);
  expect(headers.get('Cache-Control')).toMatch(/max-age=0\b/);
  expect((await gateway.request(path, { headers: { 'If-None-Match': headers.get('ETag') } })).status).toBe(304);
  expect((await gateway.request(path, { headers: { 'If-None-Match': '"older"' } })).status).toBe(200);
});

it("allows its own script and the base layer's pictures, and nothing else", async () => {
  expect((await gateway.request('/')).headers.get('Content-Security-Policy').split('; ')).toEqual([
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    'img-src data: https://*.tiles.example:8443',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ]);
});

it('writes the title as text, and a longest timespan that fits February', async () => {
  const page = await (await gateway.request('/')).text();
  expect(page).toContain('<title>&#60;b&#62;&#34;$&#38;{{settings}}</title>');
  const days = Number(/longestTimespan&#34;:(\d+)/.exec(page)[1]) / 86_400_000;
  expect(days).toBeLessThanOrEqual(28);
  expect(days).toBeGreaterThanOrEqual(25);
});

it('can be switched off', async () => {
  const closed = await startGateway({ explorer: { enabled: false } });
  onTestFinished(() => closed.stop());
  for (const path of Object.keys(FILES)) expect((await closed.request(path)).status).toBe(404);
});
