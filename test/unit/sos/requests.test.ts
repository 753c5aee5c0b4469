import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import { httpRequest } from '../../../src/sos/requests/index.ts';

const OGC = 'http://www.opengis.net/';
const URL_BASE = 'http://127.0.0.1/sos?map=x';
const filter = { offering: 'o', procedure: 'p', phenomenon: 'q', features: ['f'] };
const observation = { operation: 'GetObservation', ...filter, responseFormat: 'r', time: { start: 0, end: 1000 } };

/** Every element as `namespace name`, indented by depth. Throws on anything that is not namespace-well-formed. */
function outline(xml) {
  const parser = new SaxesParser({ xmlns: true });
  const lines = [];
  const texts = [];
  let depth = 0;
  parser.on('opentag', ({ uri, local }) => lines.push(`${' '.repeat(depth++)}${uri.replace(OGC, '')} ${local}`));
  parser.on('closetag', () => depth--);
  parser.on('text', (text) => texts.push(text));
  parser.write(xml).close();
  return { lines, texts };
}

test.each([
  ['2.0.0', { operation: 'GetCapabilities' }, 'sos/2.0 GetCapabilities', ['ows/1.1 AcceptVersions']],
  ['1.0.0', { operation: 'GetCapabilities' }, 'sos/1.0 GetCapabilities', ['ows/1.1 AcceptVersions']],
  [
    '2.0.0',
    { operation: 'DescribeSensor', procedure: 'p', format: 'x' },
    'swes/2.0 DescribeSensor',
    ['swes/2.0 procedure', 'swes/2.0 procedureDescriptionFormat'],
  ],
  [
    '1.0.0',
    { operation: 'DescribeSensor', procedure: 'p', format: 'x' },
    'sos/1.0 DescribeSensor',
    ['sos/1.0 procedure'],
  ],
  [
    '2.0.0',
    { operation: 'GetDataAvailability', procedure: 'p', offering: 'o' },
    'sosgda/1.0 GetDataAvailability',
    ['sosgda/1.0 procedure', 'sosgda/1.0 offering'],
  ],
  [
    '2.0.0',
    { operation: 'GetFeatureOfInterest', features: ['f'] },
    'sos/2.0 GetFeatureOfInterest',
    ['sos/2.0 featureOfInterest'],
  ],
  [
    '1.0.0',
    { operation: 'GetFeatureOfInterest', features: ['f'] },
    'sos/1.0 GetFeatureOfInterest',
    ['sos/1.0 FeatureOfInterestId'],
  ],
  [
    '2.0.0',
    { ...observation, mergeIntoArray: true },
    'sos/2.0 GetObservation',
    [
      'swes/2.0 extension',
      ...'procedure offering observedProperty temporalFilter featureOfInterest responseFormat'
        .split(' ')
        .map((name) => `sos/2.0 ${name}`),
    ],
  ],
  [
    '1.0.0',
    { ...observation, asObservation: true },
    'sos/1.0 GetObservation',
    'offering eventTime procedure observedProperty featureOfInterest responseFormat resultModel'
      .split(' ')
      .map((name) => `sos/1.0 ${name}`),
  ],
])('%s %j has the namespaces and the order of its schema, bare and in SOAP', (version, request, root, children) => {
  const { lines } = outline(httpRequest(URL_BASE, version, 'pox', request).body);
  expect(lines.filter((line) => !line.startsWith('  ')).map((line) => line.trim())).toEqual([root, ...children]);
  const soap = outline(httpRequest(URL_BASE, version, 'soap', request).body).lines;
  expect(soap[0]).toBe('http://www.w3.org/2003/05/soap-envelope Envelope');
  expect(soap.slice(-lines.length)).toEqual(lines.map((line) => `  ${line}`));
});

test('any identifier survives every binding, and the endpoint keeps its query', () => {
  const identifiers = fc.string({ unit: fc.constantFrom(...'a ,&<>"\'+%#=?äß東'), minLength: 1 });
  fc.assert(
    fc.property(identifiers, fc.constantFrom('1.0.0', '2.0.0'), (id, version) => {
      const request = { ...observation, procedure: id, features: [`${id}f`] };
      const query = Object.fromEntries(new URL(httpRequest(URL_BASE, version, 'kvp', request).url).searchParams);
      expect(query).toMatchObject({ map: 'x', procedure: id, featureOfInterest: `${id}f` });
      for (const binding of ['pox', 'soap']) {
        const { url, body } = httpRequest(URL_BASE, version, binding, request);
        expect(url).toBe(URL_BASE);
        expect(outline(body).texts).toEqual(expect.arrayContaining([id, `${id}f`]));
      }
    }),
  );
});

test.each([
  [{ operation: 'DescribeSensor', procedure: 'p', format: 'x' }, 'swes/2.0/DescribeSensor'],
  [observation, 'def/serviceOperation/sos/core/2.0/GetObservation'],
  [{ operation: 'GetDataAvailability' }, 'def/serviceOperation/sos/daRetrieval/2.0/GetDataAvailability'],
])('the SOAP action of %j is that of its standard', (request, action) =>
  expect(outline(httpRequest(URL_BASE, '2.0.0', 'soap', request).body).texts).toContain(OGC + action),
);
