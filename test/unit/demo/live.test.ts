import { describe, expect, test } from 'vitest';
import { HOUR, MINUTE, valuesOf } from '../../../demo/data/dataset.ts';
import { liveDataset } from '../../../demo/data/live.ts';
import { createSos } from '../../../demo/sos/index.ts';
import { parseXml } from '../../../src/xml/parse.ts';

const NOON = Date.parse('2026-06-01T12:00:00Z');
const SINCE = '2026-06-01T11:50:00Z/2026-06-02T00:00:00Z';

function scene(options = {}) {
  const clock = { now: NOON };
  const dataset = liveDataset({ series: 6, stations: 3 }, () => clock.now);
  const sos = createSos({ dataset, now: () => clock.now, ...options });
  const read = async (request) => {
    const root = parseXml(await (await sos(request)).text());
    if (root.name === 'ExceptionReport') return root.first('Exception').attribute('exceptionCode');
    return root.descendants('OM_Observation').map((one) => {
      const [station, kind] = ['featureOfInterest', 'observedProperty'].map((name) =>
        one.first(name).attribute('href'),
      );
      return `${station.at(-1)}.${kind.at(-1)} ${one.textAt('phenomenonTime/TimeInstant/timePosition').slice(11, 16)}`;
    });
  };
  const base = 'http://127.0.0.1/sos?service=SOS&version=2.0.0&request=GetObservation';
  const get = (time, query = '') => read(new Request(`${base}&temporalFilter=om:phenomenonTime,${time}&${query}`));
  const post = (inner) => {
    const body = `<GetObservation xmlns="http://www.opengis.net/sos/2.0" service="SOS" version="2.0.0">${inner}</GetObservation>`;
    return read(new Request('http://127.0.0.1/sos', { method: 'POST', body }));
  };
  return { clock, series: dataset.series, get, post };
}

test('a gauge that is held back delivers its values later, and a correction replaces one', async () => {
  const { clock, series, get } = scene();
  const own = () => get(SINCE, 'procedure=sensor-0&observedProperty=phenomenon-0');
  series[0].holdBack();
  clock.now += 30 * MINUTE;
  expect(await own()).toEqual(['0.0 12:00']);
  series[0].deliver();
  expect(await own()).toEqual(['0.0 12:00', '0.0 12:15', '0.0 12:30']);
  series[0].correct(NOON, 1.5);
  expect(valuesOf(series[0], { start: NOON, end: NOON }, clock.now)).toEqual([[NOON, 1.5]]);
});

describe('a request for many series', () => {
  test('may have no filter but time', async () => {
    expect(await scene().get(SINCE)).toHaveLength(6);
  });

  test.each([
    ['offering', 'offering'],
    ['procedure', 'sensor'],
    ['featureOfInterest', 'station'],
  ])('takes a list for %s by GET and POST', async (name, kind) => {
    const { get, post } = scene();
    const expected = ['0.1 12:00', '2.1 12:00'];
    expect((await get('latest', `${name}=${kind}-0,${kind}-2&observedProperty=phenomenon-1`)).sort()).toEqual(expected);
    const latest = '<TimeInstant><timePosition>latest</timePosition></TimeInstant>';
    const time = `<temporalFilter><TEquals><ValueReference>phenomenonTime</ValueReference>${latest}</TEquals></temporalFilter>`;
    const list = [0, 2].map((site) => `<${name}>${kind}-${site}</${name}>`).join('');
    expect((await post(`${list}<observedProperty>phenomenon-1</observedProperty>${time}`)).sort()).toEqual(expected);
  });

  test.each([
    [false, ['0.0 12:00', '0.1 13:00']],
    [true, ['0.1 13:00']],
  ])('with overallExtrema %s, has these latest values', async (overallExtrema, expected) => {
    const { clock, series, get } = scene({ overallExtrema });
    series[0].holdBack();
    clock.now += HOUR;
    expect(await get('latest', 'procedure=sensor-0')).toEqual(expected);
  });

  test.each([{ maxSeries: 5 }, { maxValues: 5 }])('is refused beyond %o', async (limit) => {
    const { get } = scene(limit);
    expect(await get(SINCE)).toBe('ResponseExceedsSizeLimit');
    expect(await get(SINCE, 'procedure=sensor-0')).toHaveLength(2);
  });
});
