import { afterAll, beforeAll, expect, test } from 'vitest';
import { startGateway } from '../../support/gateway.ts';
import { at, expectError, gauge, span } from '../../support/valley.ts';
import { startWatchedDemo } from '../../support/watched-demo.ts';

const plain = (label) => ({ id: label, label, unit: 'm' });
const one = (station, position, phenomenon) =>
  gauge(plain(station), position, [[plain(phenomenon), (hour) => hour]])[0];
const series = [
  { ...one('Gappy', [7, 51], 'Level'), outage: { start: at(100), end: at(2000) } },
  one('Logbook', [8, 52], 'Remark'),
  one('Nowhere', [0, 0], 'Level'),
];

let demo;
let gateway;
let listed;
const get = (path) => gateway.json(`/api/v1/${path}`);

beforeAll(async () => {
  demo = await startWatchedDemo({ dataset: { title: 'Odd', series } });
  demo.fault = async (request, answer) => {
    if (!/DescribeSensor.*Logbook/.test(request.url)) return answer();
    return new Response(
      (await (await answer()).text()).replaceAll('swe:Quantity', 'swe:Text').replace(/<swe:uom [^>]*>/g, ''),
    );
  };
  gateway = await startGateway({
    sos: [{ id: 'odd', url: `${demo.url}/sos` }],
    timeseries: [{ match: { station: 'Gappy' }, referenceValues: [{ label: 'Text', series: { station: 'Logbook' } }] }],
  });
  const [gappy, nowhere, logbook] = await get('timeseries');
  listed = { gappy, nowhere, logbook };
});
afterAll(() => Promise.all([gateway.stop(), demo.stop()]));

test('a station without a position is listed with a null geometry, and lies in no area', async () => {
  expect(listed.nowhere.station).toMatchObject({ properties: { label: 'Nowhere' }, geometry: null });
  expect(await get('stations?crs=EPSG:25832')).toHaveLength(3);
  expect(await get('stations?bbox=-180,-90,180,90')).toHaveLength(2);
});

test('a series of text is listed as such, has no values, and is no reference', async () => {
  const { id } = listed.logbook;
  expect(await get('datasets?valueTypes=text')).toMatchObject([{ id, valueType: 'text' }]);
  expect(await get('datasets?valueTypes=quantity')).toHaveLength(2);
  expect(await get(`timeseries/${id}`)).not.toHaveProperty('lastValue');
  await expectError(gateway.request(`/api/v1/timeseries/${id}/getData`), 400, 'holds text values');
  expect((await get(`timeseries/${listed.gappy.id}`)).referenceValues).toEqual([]);
});

test('the search for neighbours ends after 35 days', async () => {
  const { id } = listed.gappy;
  const around = async (hour) =>
    (await get(`timeseries/${id}/getData?expanded=true&timespan=${span(hour, hour)}`))[id].extra;
  const nothingAfter = { referenceValues: {}, valueAfterTimespan: null };
  expect(await around(99 + 35 * 24)).toEqual({
    ...nothingAfter,
    valueBeforeTimespan: { timestamp: at(99), value: 99 },
  });
  expect(await around(100 + 35 * 24)).toEqual({ ...nothingAfter, valueBeforeTimespan: null });
});
