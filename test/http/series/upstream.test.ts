import { afterEach, describe, expect, test } from 'vitest';
import { at, expectError, LAST_HOUR, span, useValley } from '../../support/valley.ts';
import { connectionReset } from '../../support/watched-demo.ts';

const api = useValley(
  { latestValuesPerRequest: 2, limits: { upstreamTimeoutSeconds: 3, valuesPerRequest: 1000 } },
  { probes: { ends: 0 }, resultTimes: true, follow: 'none' },
);
const { id } = api;

afterEach(() => {
  api.valley.fault = undefined;
});

describe('first and last values that the harvest did not read', () => {
  const known = (list) => list.filter((series) => 'lastValue' in series).length;

  test('are left out of an expanded list, fetched for an item, and on demand for a few series at a time', async () => {
    api.valley.observations();
    expect(known(await api.get('timeseries?expanded=true&service=valley'))).toBe(0);
    expect(api.valley.observations()).toEqual([]);

    expect(await api.get(`timeseries/${id['summit.rain']}`)).toMatchObject({
      firstValue: { timestamp: at(0), value: 0 },
      lastValue: { timestamp: at(LAST_HOUR), value: 23 },
    });
    for (const [round, expected] of [3, 5].entries()) {
      const response = await api.request(`timeseries/?force_latest_values=true&service=valley&round=${round}`);
      expect([response.headers.get('Weir-Latest-Values'), known(await response.json())]).toEqual(['2/5', expected]);
    }
  });
});

test.each([
  ['hangs up', connectionReset, 502, '"valley"'],
  ['answers 500', () => new Response('Oops', { status: 500 }), 502, '500'],
  ['answers with a web page', () => new Response('<html><body>Maintenance</body></html>'), 502, '"valley"'],
  ['stays silent', () => new Promise(() => {}), 504, '"valley"'],
])('an SOS that %s gives an error with the cause', async (name, fault, status, cause) => {
  api.valley.fault = fault;
  const day = 24 * name.length;
  await expectError(api.request(`timeseries/${id['mill.rain']}/getData?timespan=${span(day, day + 1)}`), status, cause);
});

test('valuesPerRequest counts over all the series of a request', async () => {
  const timeseries = [id['mill.level'], id['dam.level']];
  expect((await api.post('timeseries/getData', { timeseries, timespan: span(0, 499) })).status).toBe(200);
  await expectError(
    api.post('timeseries/getData', { timeseries, timespan: span(0, 500) }),
    400,
    'limit of 1000 values',
  );
});

describe('result times', () => {
  const iso = (hour) => new Date(at(hour)).toISOString();
  const instant = (name, hour) =>
    `<gml:TimeInstant gml:id="${name}"><gml:timePosition>${iso(hour)}</gml:timePosition></gml:TimeInstant>`;
  /** Hour observed, hour of the result, value: two forecast runs, and a measurement. */
  const ROWS = [
    [101, 90, 1],
    [102, 90, 2],
    [101, 96, 3],
    [102, 96, 4],
    [103, 103, 5],
  ];
  const observations = ROWS.map(
    ([observed, issued, value]) => `<sos:observationData><om:OM_Observation gml:id="o${value}">
      <om:phenomenonTime>${instant(`p${value}`, observed)}</om:phenomenonTime>
      <om:resultTime>${instant(`r${value}`, issued)}</om:resultTime>
      <om:procedure xlink:href="urn:test:bridge-sensor"/><om:observedProperty xlink:href="urn:test:level"/>
      <om:featureOfInterest xlink:href="urn:test:bridge"/><om:result uom="cm">${value}</om:result>
    </om:OM_Observation></sos:observationData>`,
  );
  const FORECASTS = `<sos:GetObservationResponse xmlns:sos="http://www.opengis.net/sos/2.0"
    xmlns:om="http://www.opengis.net/om/2.0" xmlns:gml="http://www.opengis.net/gml/3.2"
    xmlns:xlink="http://www.w3.org/1999/xlink">${observations.join('')}</sos:GetObservationResponse>`;
  const forecasting = (request, answer) =>
    request.url.includes('GetObservation') ? new Response(FORECASTS) : answer();

  test('are an extra of enabled services, without those that equal the time observed', async () => {
    api.valley.fault = forecasting;
    const extras = `timeseries/${id['bridge.level']}/extras`;
    expect(await api.get(extras)).toEqual({ resultTimes: [iso(90), iso(96)] });
    expect(await api.get(`${extras}?request=resultTime`)).toEqual({ resultTime: [iso(90), iso(96)] });
    expect(await api.get(`timeseries/${id['harbour.tide']}/extras`)).toEqual({});
  });

  test('resultTime selects one run', async () => {
    api.valley.fault = forecasting;
    const path = (time) => `timeseries/${id['bridge.level']}/getData?timespan=${span(100, 110)}&resultTime=${time}`;
    const values = async (time) => (await api.get(path(time))).values.map(({ value }) => value);
    expect(await values(iso(90))).toEqual([1, 2]);
    expect(await values('2024-01-05T01:00+01:00')).toEqual([3, 4]);
    expect(await values(iso(91))).toEqual([]);
    await expectError(api.request(path('soon')), 400, 'Invalid resultTime');
  });
});
