import { afterEach, expect, test } from 'vitest';
import { parseXml } from '../../../src/xml/parse.ts';
import { startServer, type TestServer } from '../../support/server.ts';
import { exceptionReport, sosAt } from '../../support/sos.ts';

const START = Date.UTC(2024, 0, 1);
const DAY = 86_400_000;
const iso = (day) => new Date(START + day * DAY).toISOString();

/** One offering for everything, as older servers have it. The mobile probe stood at "mill" for a while only. */
const SERIES = [
  { procedure: 'thermometer', phenomenon: 'temperature', feature: 'dam', days: [0, 99] },
  { procedure: 'gauge', phenomenon: 'level', feature: 'bridge', days: [0, 20] },
  { procedure: 'mobile', phenomenon: 'level', feature: 'dam', days: [0, 10] },
  { procedure: 'mobile', phenomenon: 'level', feature: 'mill', days: [40, 50] },
  { procedure: 'mobile', phenomenon: 'level', feature: 'bridge', days: [60, 99] },
];
const POSITIONS = { dam: '5672482 2589224', bridge: '5673000 2590000', mill: '0 0' };
const NS =
  'xmlns:om="http://www.opengis.net/om/1.0" xmlns:gml="http://www.opengis.net/gml" xmlns:xlink="http://www.w3.org/1999/xlink"';
const links = (name, key) =>
  [...new Set(SERIES.map((each) => each[key]))].map((id) => `<${name} xlink:href="${id}"/>`).join('');
const period = (from, to) =>
  `<gml:TimePeriod><gml:beginPosition>${iso(from)}</gml:beginPosition><gml:endPosition>${iso(to)}</gml:endPosition></gml:TimePeriod>`;

const CAPABILITIES = `<Capabilities version="1.0.0" ${NS}><OperationsMetadata>
  ${['GetObservation', 'GetFeatureOfInterest'].map((name) => `<Operation name="${name}"><DCP><HTTP><Post/></HTTP></DCP></Operation>`).join('')}
  </OperationsMetadata><Contents><ObservationOfferingList><ObservationOffering gml:id="river">
  <time>${period(-1, 99)}</time>${links('procedure', 'procedure')}${links('observedProperty', 'phenomenon')}
  ${links('featureOfInterest', 'feature')}<responseFormat>text/xml;subtype="om/1.0.0"</responseFormat>
  </ObservationOffering></ObservationOfferingList></Contents></Capabilities>`;

/** Each value stands for the day before its time, and `During` wants that whole day inside the window. */
function observations(request) {
  const [from, to] = ['beginPosition', 'endPosition'].map(
    (name) => (Date.parse(request.descendants(name)[0].text) - START) / DAY,
  );
  const members = SERIES.filter(
    ({ procedure, phenomenon, feature }) =>
      procedure === request.textAt('procedure') &&
      phenomenon === request.textAt('observedProperty') &&
      feature === (request.textAt('featureOfInterest/ObjectID') ?? feature),
  ).flatMap(({ procedure, phenomenon, feature, days: [first, last] }) =>
    Array.from({ length: last - first + 1 }, (_, index) => first + index)
      .filter((day) => from < day - 1 && day < to)
      .map(
        (day) => `<om:member><om:Measurement><om:samplingTime>${period(day - 1, day)}</om:samplingTime>
          <om:procedure xlink:href="${procedure}"/><om:observedProperty xlink:href="${phenomenon}"/>
          <om:featureOfInterest xlink:href="${feature}"/><om:result uom="cm">${day}</om:result></om:Measurement></om:member>`,
      ),
  );
  return `<om:ObservationCollection ${NS}>${members.join('')}</om:ObservationCollection>`;
}

function features(request) {
  const [id, ...more] = request.children('FeatureOfInterestId').map(({ text }) => text);
  if (more.length) return exceptionReport('InvalidParameterValue', 'One at a time.');
  return `<SamplingPoint gml:id="${id}" ${NS}><gml:name>At the ${id}</gml:name><position><gml:Point>
    <gml:pos srsName="urn:ogc:def:crs:EPSG::31466">${POSITIONS[id]}</gml:pos></gml:Point></position></SamplingPoint>`;
}

let server: TestServer;
afterEach(() => server.stop());

async function serve() {
  server = await startServer(({ url, body }, response) => {
    if (body) {
      const request = parseXml(body);
      return response.end(request.name === 'GetObservation' ? observations(request) : features(request));
    }
    const isKnown = url.searchParams.get('AcceptVersions') === '1.0.0';
    response.end(isKnown ? CAPABILITIES : exceptionReport('VersionNegotiationFailed', 'Only 1.0.0.'));
  });
  return server.url;
}

test('lists the five series that exist, of eighteen combinations', async () => {
  const { keys, series, profile, skipped } = await sosAt(await serve()).harvest();
  expect(keys).toEqual(SERIES.map((each) => `river | ${each.procedure} | ${each.phenomenon} | ${each.feature}`).sort());
  expect(skipped).toEqual([]);
  expect(profile).toMatchObject({ version: '1.0.0', binding: 'pox', quirks: { periodSeconds: 86_400 } });
  const places = Object.fromEntries(series.map(({ feature }) => [feature.label, feature.position]));
  expect(places['At the dam']).toEqual([expect.closeTo(7.275, 2), expect.closeTo(51.18, 2)]);
  expect(places).toHaveProperty('At the mill', undefined);
  expect(series.map(({ firstValue, lastValue }) => [firstValue.value, lastValue.value])).toEqual([
    [0, 20],
    [60, 99],
    [0, 10],
    [40, 50],
    [0, 99],
  ]);
});

test('a value whose period begins before the window is not lost', async () => {
  const { series, values } = await sosAt(await serve()).harvest();
  expect(await values(series[0], START + 5 * DAY, START + 5 * DAY)).toEqual([[START + 5 * DAY, 5]]);
});

test('series that were found before stay when no probe is left to look for them', async () => {
  const url = await serve();
  const first = await sosAt(url).harvest();
  const second = await sosAt(url, { probes: { discovery: 60, ends: 0 } }).harvest(first.series);
  expect(second.keys).toEqual(first.keys);
});

test('a configured version that the server lacks is an error that says so', async () => {
  await expect(sosAt(await serve(), { version: '2.0.0', binding: 'kvp' }).harvest()).rejects.toThrow('Only 1.0.0');
});
