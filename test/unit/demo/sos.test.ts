import { describe, expect, test } from 'vitest';
import { DAY, MINUTE, valuesOf } from '../../../demo/data/dataset.ts';
import { reservoirSeries } from '../../../demo/data/reservoir.ts';
import { createSos } from '../../../demo/sos/index.ts';
import { parseXml } from '../../../src/xml/parse.ts';

const NOW = Date.parse('2026-06-01T12:07:30Z');
const ENDPOINT = 'http://127.0.0.1/sos';
const WATERML = 'http://www.opengis.net/waterml/2.0';
const NETWORK = 'urn:weir:demo:procedure:network';
const BASE = 'service=SOS&version=2.0.0';
const sos = createSos({ now: () => NOW });
const inflow = reservoirSeries('inflow', 'discharge');
const iso = (time) => new Date(time).toISOString();
const filterFor = ({ procedure, phenomenon }) => `procedure=${procedure.id}&observedProperty=${phenomenon.id}`;

async function ask(query, { server = sos, status = 200, body } = {}) {
  const response = await server(new Request(`${ENDPOINT}?${query}`, body && { method: 'POST', body }));
  expect(response.status).toBe(status);
  return parseXml(await response.text());
}

const call = (operation, query = '', options = {}) => ask(`${BASE}&request=${operation}&${query}`, options);
const observe = (series, time, query = '', options = {}) =>
  call('GetObservation', `${filterFor(series)}&temporalFilter=om:phenomenonTime,${time}&${query}`, options);
const texts = (root, name) => root.descendants(name).map(({ text }) => text);
const numberIn = (value) => (value.attribute('nil') === 'true' ? null : Number(value.text));

const singles = (root) =>
  root
    .descendants('OM_Observation')
    .map((one) => [Date.parse(one.textAt('phenomenonTime/TimeInstant/timePosition')), numberIn(one.first('result'))]);
const blocks = (root) =>
  texts(root, 'values')[0]
    .split('@@')
    .map((block) => block.split(','))
    .map(([time, value]) => [Date.parse(time), value === 'noData' ? null : Number(value)]);
const points = (root) =>
  root.descendants('MeasurementTVP').map((point) => [Date.parse(point.textAt('time')), numberIn(point.first('value'))]);

describe('GetObservation', () => {
  const [nilTime] = valuesOf(inflow, { start: NOW - 200 * DAY, end: NOW }, NOW).find(([, value]) => value === null);

  test.each([
    ['single observations', '', singles],
    ['an array', 'MergeObservationsIntoDataArray=true', blocks],
    ['WaterML', `responseFormat=${WATERML}`, points],
  ])('gives %s without the ends of the period', async (_, query, read) => {
    const [before, after] = [nilTime - 15 * MINUTE, nilTime + 15 * MINUTE];
    const root = await observe(inflow, `${iso(nilTime - 30 * MINUTE)}/${iso(nilTime + 30 * MINUTE)}`, query);
    expect(read(root)).toEqual([
      [before, inflow.value(before)],
      [nilTime, null],
      [after, inflow.value(after)],
    ]);
  });

  test.each([
    ['first', ['2021-01-01T00:00:00.000Z']],
    ['latest', ['2026-06-01T12:00:00.000Z']],
    ['2025-01-01T01:15:00%2B01:00', ['2025-01-01T00:15:00.000Z']],
    ['2025-01-01T00:16:00Z', []],
    ['2026-06-01T11:50:00Z/2027-01-01', ['2026-06-01T12:00:00.000Z']],
    ['latest&temporalFilter=om:phenomenonTime,2026-06-01T11:50:00Z/2027-01-01', ['2026-06-01T12:00:00.000Z']],
  ])('filters by %s', async (time, expected) => {
    expect(texts(await observe(inflow, time), 'timePosition')).toEqual(expected);
  });

  test('has nothing during an outage, and counts what is left', async () => {
    const ford = reservoirSeries('roedersiefen', 'water-level');
    const root = await observe(ford, '2024-02-09T23:30Z/2024-02-20T00:30Z', 'mergeobservationsintodataarray=true');
    expect(blocks(root).map(([time]) => iso(time))).toEqual(['2024-02-09T23:45:00.000Z', '2024-02-20T00:15:00.000Z']);
    expect(root.descendants('Count')[0].textAt('value')).toBe('2');
  });

  test.each([
    ['offering=urn:weir:demo:offering:network', 21],
    [`procedure=${NETWORK}&observedProperty=urn:weir:demo:phenomenon:rainfall`, 6],
    ['featureOfInterest=urn:weir:demo:station:dam,urn:weir:demo:station:oelberg', 3],
    ['offering=urn:weir:demo:offering:dam&featureOfInterest=urn:weir:demo:station:inflow', 0],
    ['spatialFilter=om:featureOfInterest/*/sams:shape,51.18,7,52,8', 1],
  ])('selects %s', async (query, count) => {
    expect((await call('GetObservation', `${query}&temporalFilter=om:phenomenonTime,first`)).children()).toHaveLength(
      count,
    );
  });

  test('offers only the formats that it was given', async () => {
    const server = createSos({ formats: ['om2'], now: () => NOW });
    expect(texts(await call('GetCapabilities', '', { server }), 'responseFormat')).not.toContain(WATERML);
    await observe(inflow, 'first', `responseFormat=${WATERML}`, { server, status: 400 });
    const root = await observe(inflow, 'first', 'MergeObservationsIntoDataArray=true', { server });
    expect(singles(root)).toEqual([[inflow.start, inflow.value(inflow.start)]]);
  });

  test('answers POX as it answers KVP', async () => {
    const body = `<GetObservation xmlns="http://www.opengis.net/sos/2.0" service="SOS" version="2.0.0"
        xmlns:swes="http://www.opengis.net/swes/2.0" xmlns:swe="http://www.opengis.net/swe/2.0"
        xmlns:fes="http://www.opengis.net/fes/2.0" xmlns:gml="http://www.opengis.net/gml/3.2">
      <swes:extension>
        <swe:Boolean definition="MergeObservationsIntoDataArray"><swe:value>true</swe:value></swe:Boolean>
      </swes:extension>
      <procedure>${inflow.procedure.id}</procedure><observedProperty>${inflow.phenomenon.id}</observedProperty>
      <temporalFilter><fes:During><fes:ValueReference>phenomenonTime</fes:ValueReference><gml:TimePeriod gml:id="t">
        <gml:beginPosition>2025-01-01</gml:beginPosition><gml:endPosition>2025-01-02</gml:endPosition>
      </gml:TimePeriod></fes:During></temporalFilter></GetObservation>`;
    const values = blocks(await ask('', { body }));
    expect(values).toHaveLength(95);
    expect(values).toEqual(
      blocks(await observe(inflow, '2025-01-01/2025-01-02', 'MergeObservationsIntoDataArray=true')),
    );
  });
});

describe('metadata', () => {
  test('capabilities hold the sections and the language that were asked for', async () => {
    const root = await ask(
      'SERVICE=SOS&Request=GetCapabilities&acceptversions=1.0.0,2.0.0&sections=Contents&language=ger',
    );
    expect(root.children().map(({ name }) => name)).toEqual(['contents']);
    expect(texts(root, 'name')).toHaveLength(13);
    expect(texts(root, 'name')).toEqual(expect.arrayContaining(['Messnetz Ellerau', 'Messstelle Wehr & Mühle']));
  });

  test('an unknown language gets English', async () => {
    const root = await call('GetCapabilities', 'language=fre');
    expect(root.descendants('ResponseLanguage')[0].textAt('Language')).toBe('eng');
  });

  test('features give latitude first', async () => {
    const root = await call('GetFeatureOfInterest', 'procedure=urn:weir:demo:procedure:weir-and-mill');
    expect([texts(root, 'name'), texts(root, 'pos')]).toEqual([['Weir & Mill'], ['51.1478 7.5034']]);
  });

  test('availability refers to repeated periods, and names offerings only in version 2', async () => {
    const first = await call('GetDataAvailability');
    expect(first.children()).toHaveLength(21);
    expect(texts(first, 'endPosition')).toEqual(['2026-06-01T12:00:00.000Z', '2026-06-01T12:07:00.000Z']);
    expect(first.all('*/phenomenonTime')[1].attribute('href')).toBe('#tp_1');
    expect(first.all('*/offering')).toEqual([]);
    const second = await call('GetDataAvailability', 'responseFormat=http://www.opengis.net/sosgda/2.0');
    expect(second.first('*/offering').attribute('href')).toBe('urn:weir:demo:offering:inflow');
  });

  test.each(['http://www.opengis.net/sensorML/1.0.1', 'http://www.opengis.net/sensorml/2.0'])(
    'a sensor in %s has units and a parent, and the network has components',
    async (format) => {
      const sensor = (id) => call('DescribeSensor', `procedure=${id}&procedureDescriptionFormat=${format}`);
      const gauge = await sensor(inflow.procedure.id);
      expect(gauge.descendants('uom').map((uom) => uom.attribute('code'))).toEqual(['cm', 'm3/s']);
      expect([...texts(gauge, 'value'), gauge.descendants('attachedTo')[0]?.attribute('href')]).toContain(NETWORK);
      expect((await sensor(NETWORK)).descendants('component')).toHaveLength(12);
    },
  );
});

describe('exception reports', () => {
  const observation = `${BASE}&request=GetObservation`;
  const during = `${observation}&temporalFilter=om:phenomenonTime,`;

  test.each([
    ['request=GetCapabilities', 400, 'MissingParameterValue', 'service'],
    ['service=sos&request=GetCapabilities', 400, 'InvalidParameterValue', 'service'],
    ['service=SOS&request=GetCapabilities&AcceptVersions=1.0.0', 400, 'VersionNegotiationFailed', 'AcceptVersions'],
    ['service=SOS&request=GetCapabilities&Sections=Nothing', 400, 'InvalidParameterValue', 'Sections'],
    ['service=SOS&request=GetObservation', 400, 'MissingParameterValue', 'version'],
    [`${BASE}&request=InsertSensor`, 501, 'OperationNotSupported', 'InsertSensor'],
    [`${BASE}&request=DescribeSensor&procedure=${NETWORK}`, 400, 'MissingParameterValue', 'procedureDescriptionFormat'],
    [`${observation}&offering=%3C%26`, 400, 'InvalidParameterValue', 'offering'],
    [`${observation}&procedure=`, 400, 'MissingParameterValue', 'procedure'],
    [`${during}2025-02-30`, 400, 'InvalidParameterValue', 'temporalFilter'],
    [`${during}2025-01-02/2025-01-01`, 400, 'InvalidParameterValue', 'temporalFilter'],
    [`${during}2025-01-01T00:00:00+01:00`, 400, 'InvalidParameterValue', 'temporalFilter'],
  ])('%s', async (query, status, code, locator) => {
    expect({ ...(await ask(query, { status })).first('Exception').attributes }).toEqual({
      exceptionCode: code,
      locator,
    });
  });

  test.each(['<GetCapabilities', '<GetCapabilities service="SOS"/>'])('POST %s', async (body) => {
    expect((await ask('', { body, status: 400 })).first('Exception').attribute('exceptionCode')).toBe('InvalidRequest');
  });
});
