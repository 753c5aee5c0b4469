import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { generateDataset } from '../../../demo/data/generated.ts';
import { startDemo } from '../../../demo/server.ts';
import { demoSettings } from '../../../demo/settings.ts';
import { configSchema } from '../../../src/config/schema.ts';
import { parseXml } from '../../../src/xml/parse.ts';

async function start(options = {}) {
  const demo = await startDemo(options);
  onTestFinished(demo.stop);
  return demo.url;
}

test('the settings point at a running SOS and WPS', async () => {
  const { sos, wps } = configSchema.parse(demoSettings(await start()));
  for (const [service, { url }] of Object.entries({ SOS: sos[0], WPS: wps[0] })) {
    const response = await fetch(`${url}?service=${service}&request=GetCapabilities`);
    expect(parseXml(await response.text()).namespace).toBe(`http://www.opengis.net/${service.toLowerCase()}/2.0`);
  }
});

test('an interceptor may read the body and still pass the request on', async () => {
  const bodies = [];
  const url = await start({
    async intercept(request, answer) {
      bodies.push(await request.text());
      return answer();
    },
  });
  const body = '<GetCapabilities xmlns="http://www.opengis.net/sos/2.0"/>';
  const response = await fetch(`${url}/sos`, { method: 'POST', body });
  expect([parseXml(await response.text()).name, bodies]).toEqual(['Capabilities', [body]]);
});

test.each([0, 1, 50])('a body that fails after %i chunks resets the connection', async (chunks) => {
  async function* failing() {
    for (let count = 0; count < chunks; count++) yield new Uint8Array(20_000);
    throw new Error('cut');
  }
  const response = await fetch(await start({ intercept: async () => new Response(ReadableStream.from(failing())) }));
  expect(response.status).toBe(200);
  await expect(response.text()).rejects.toThrow('terminated');
});

test('an answer is written no faster than it is read', async () => {
  const dataset = generateDataset({ stations: 1, series: 1, values: 1_000_000 });
  let written = 0;
  dataset.series[0].value = () => ++written;
  const response = await fetch(`${await start({ dataset })}/sos?service=SOS&version=2.0.0&request=GetObservation`);
  for (let before = -1; before !== written; await setTimeout(100)) before = written;
  expect(written).toBeGreaterThan(0);
  expect(written).toBeLessThan(100_000);
  await response.body.cancel();
});
