import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { coveragePath, ncssCsv, refusal } from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';
import { startMinuteSeries } from '../../support/minute-series.ts';
import { startWatchedDemo } from '../../support/watched-demo.ts';

// All with the default limits. The bytes that a server gets rid of stand in for the time until the refusal.

const MEGABYTE = 1e6;
const HOUR_100 = Date.UTC(2020, 0, 1, 100);
const isoTime = (seconds) => new Date(seconds * 1000).toISOString();

/** Sends `start`, and then `partAt(0)`, `partAt(1)` and so on for ever. */
function endless(start, partAt, sent) {
  function* body() {
    yield Buffer.from(start);
    for (let index = 0; ; ) {
      let text = '';
      while (text.length < 60_000) text += partAt(index++);
      sent.bytes += text.length;
      yield Buffer.from(text);
    }
  }
  return new Response(ReadableStream.from(body()));
}
const upTo = (whole, mark) => whole.slice(0, whole.indexOf(mark));
const memberOf = (whole) => whole.match(/<sos:observationData>.*?<\/sos:observationData>/s)[0];

let scene;
beforeAll(async () => {
  scene = await startMinuteSeries();
});
afterAll(() => scene.stop());

test.each([
  ['white space', '<om:result ', () => ' '.repeat(100), /seems endless/, 40],
  ['comments', '<om:result ', () => '<!-- working -->', /seems endless/, 40],
  ['one comment', '<om:result ', (index) => (index ? 'x'.repeat(100) : '<!--'), /seems endless/, 40],
  ['elements', '<om:result ', () => '<a/>', /limit on markup/, 20],
  ['one row', '</swe:values>', () => '@@2020-01-01T00:00:00Z,1', /seems endless/, 40],
  ['one observation', '<sos:observationData>', (_, member) => member, /seems endless/, 40],
  ['new rows', '</swe:values>', (index) => `@@${isoTime(index)},1`, /limit on values/, 65],
  ['numbered comments', '<om:result ', (index) => `<!-- still working, step ${index} -->`, /without a value/, 70],
])('an SOS that sends %s without end is refused early', async (_, mark, partAt, cause, megabytes) => {
  const sent = { bytes: 0 };
  scene.demo.fault = async (_, answer) => {
    const whole = await (await answer()).text();
    const member = memberOf(whole);
    return endless(upTo(whole, mark), (index) => partAt(index, member), sent);
  };
  const { status, userMessage } = await refusal(scene.gateway, scene.path(0, 1));
  expect([status, userMessage]).toEqual([502, expect.stringMatching(cause)]);
  expect(sent.bytes).toBeLessThan(megabytes * MEGABYTE);
});

test('a dry spell in WaterML without times is no loop', async () => {
  const count = 300_000;
  const point = '<wml2:point><wml2:MeasurementTVP><wml2:value>0.0</wml2:value></wml2:MeasurementTVP></wml2:point>';
  const series = `<om:result><wml2:MeasurementTimeseries xmlns:wml2="http://www.opengis.net/waterml/2.0">
    <wml2:metadata><wml2:MeasurementTimeseriesMetadata>
      <wml2:baseTime>${isoTime(HOUR_100 / 1000)}</wml2:baseTime><wml2:spacing>PT1S</wml2:spacing>
    </wml2:MeasurementTimeseriesMetadata></wml2:metadata>${point.repeat(count + 1)}</wml2:MeasurementTimeseries></om:result>`;
  scene.demo.fault = async (_, answer) =>
    new Response((await (await answer()).text()).replace(/<om:result .*<\/om:result>/s, series));
  const { values } = await scene.gateway.json(scene.path(100, 200));
  expect([values.length, values.at(-1)]).toEqual([count + 1, { timestamp: HOUR_100 + count * 1000, value: 0 }]);
});

async function gatewayBefore(settingsFor, fault) {
  const demo = Object.assign(await startWatchedDemo(), { fault });
  const gateway = await startGateway(settingsFor(demo.url));
  onTestFinished(() => Promise.all([gateway.stop(), demo.stop()]));
  return gateway;
}

test('endless capabilities end the harvest', async () => {
  const sent = { bytes: 0 };
  const gateway = await gatewayBefore(
    (url) => ({
      sos: [{ id: 's', url: `${url}/sos`, version: '2.0.0', binding: 'kvp' }],
      cache: { harvestWaitSeconds: 100 },
    }),
    () => endless('<Capabilities version="2.0.0">', () => '<!-- working -->', sent),
  );
  const { status, userMessage } = await refusal(gateway, '/api/v1/stations');
  expect([status, userMessage]).toEqual([502, expect.stringMatching(/seems endless/)]);
  expect(sent.bytes).toBeLessThan(40 * MEGABYTE);
});

test.each([
  ['ncss', /limit of 1500000 values/, 80],
  ['edr', /limit of 8388608 bytes/, 30],
])('endless rows from an %s server are refused', async (type, cause, megabytes) => {
  const sent = { bytes: 0 };
  const gateway = await gatewayBefore(
    (url) => ({ coverages: [{ id: 'tas', type, url, variable: 'tas' }] }),
    () => endless(ncssCsv([]), () => '2000-07-01T00:00:00Z,51.15,7.45,1\n', sent),
  );
  expect(await refusal(gateway, coveragePath('tas'))).toMatchObject({
    status: 502,
    message: expect.stringMatching(cause),
  });
  expect(sent.bytes).toBeLessThan(megabytes * MEGABYTE);
});

test('endless capabilities of a WPS are refused', async () => {
  const sent = { bytes: 0 };
  const gateway = await gatewayBefore(
    (url) => ({ wps: [{ id: 'w', url, version: '1.0.0' }] }),
    () => endless('<Capabilities>', (index) => `<!-- ${index} -->`, sent),
  );
  const response = await gateway.request('/tamis-rest/api/v1/services/w/processes');
  expect([response.status, await response.text()]).toEqual([502, expect.stringMatching(/limit of 8388608 bytes/)]);
  expect(sent.bytes).toBeLessThan(30 * MEGABYTE);
});
