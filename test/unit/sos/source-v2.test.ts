import { afterEach, describe, expect, test } from 'vitest';
import { valuesOf } from '../../../demo/data/dataset.ts';
import { startDemo } from '../../../demo/server.ts';
import { createSos } from '../../../demo/sos/index.ts';
import { exceptionReport, sosAt } from '../../support/sos.ts';

const START = Date.UTC(2024, 0, 1);
const HOUR = 3_600_000;
const END = START + 999 * HOUR;

const named = (id, label = id) => ({ id, label });
const network = { ...named('net'), offering: named('all') };
const upper = { ...named('Pegel Süd & Co', { en: 'Upper', de: 'Oben' }), latitude: 51.2, longitude: 7.1 };
const lower = { ...named('lower', 'Lower'), latitude: 51.3, longitude: 7.2 };
const level = { ...named('level', { en: 'Level', de: 'Wasserstand' }), unit: 'm' };
const flow = { ...named('flow', 'Flow'), unit: 'm3/s' };
const a = { ...named('a', 'Gauge A'), offering: named('o-a'), parent: network };
const b = { ...named('b', 'Gauge B'), offering: named('o-b'), parent: network };
const series = (procedure, phenomenon, station, base, end = END) => ({
  procedure,
  phenomenon,
  station,
  start: START,
  end,
  step: HOUR,
  value: (time) => base + (time - START) / HOUR,
});
const dataset = {
  title: 'Synthetic',
  series: [series(a, level, upper, 0), series(b, level, lower, 5000), series(b, flow, upper, 9000, START + 500 * HOUR)],
};
const KEYS = ['o-a | a | level | Pegel Süd & Co', 'o-b | b | flow | Pegel Süd & Co', 'o-b | b | level | lower'];
const truth = (start, end) => valuesOf(dataset.series[0], { start, end });

const running = [];
afterEach(() => Promise.all(running.splice(0).map((demo) => demo.stop())));

/** The demo's SOS. `change` sees each request's query and may answer in its place. */
async function serve(change = (_query, _answer, _request) => undefined, options = {}) {
  const queries = [];
  const demo = await startDemo({
    dataset,
    ...options,
    async intercept(request, answer) {
      const query = Object.fromEntries(new URL(request.url).searchParams);
      queries.push(query);
      const changed = await change(query, async () => (await answer()).text(), request);
      return typeof changed === 'string' ? new Response(changed) : (changed ?? answer());
    },
  });
  running.push(demo);
  return { url: `${demo.url}/sos`, queries };
}

const refuse = (code = 'InvalidParameterValue', text = 'No.', locator = '') =>
  new Response(exceptionReport(code, text, locator), { status: 400 });
const without =
  (...operations) =>
  async (query, answer) => {
    if (operations.includes(query.request)) return refuse('OperationNotSupported');
    if (query.request !== 'GetCapabilities') return undefined;
    const operation = new RegExp(`<ows:Operation name="(${operations.join('|')})">.*?</ows:Operation>`, 'gs');
    return (await answer()).replace(operation, '');
  };
const windowOf = (query) => query.temporalFilter?.split(',')[1].split('/').map(Date.parse) ?? [];

describe('the catalogue', () => {
  test('has each series once, with unit, ends, position, parents and labels by language', async () => {
    const catalogue = await sosAt((await serve()).url).harvest();
    expect(catalogue.keys).toEqual(KEYS);
    expect(catalogue.series[0]).toMatchObject({
      uom: 'm',
      extent: { start: START, end: END },
      firstValue: { timestamp: START, value: 0 },
      lastValue: { timestamp: END, value: 999 },
      feature: { label: 'Upper', labels: { de: 'Oben' }, position: [7.1, 51.2] },
      phenomenon: { label: 'Level', labels: { de: 'Wasserstand' } },
      procedure: { label: 'Gauge A', parents: [{ identifier: 'net' }] },
    });
    expect(catalogue.series[0].feature).toBe(catalogue.series[1].feature);
  });

  test.each([
    ['without GetDataAvailability', without('GetDataAvailability')],
    ['without GetFeatureOfInterest', without('GetFeatureOfInterest')],
    ['with neither', without('GetDataAvailability', 'GetFeatureOfInterest')],
    ['with observations alone', without('GetDataAvailability', 'GetFeatureOfInterest', 'DescribeSensor')],
    [
      'if GetDataAvailability is only advertised',
      ({ request }) => (request === 'GetDataAvailability' ? refuse() : undefined),
    ],
    [
      'if unfiltered requests are refused',
      (query) =>
        /^Get(Data|Feature)/.test(query.request) && !query.procedure ? refuse('MissingParameterValue') : undefined,
    ],
  ])('has the same series %s', async (_, change) => {
    const { keys, series, skipped } = await sosAt((await serve(change)).url).harvest();
    expect({ keys, skipped }).toEqual({ keys: KEYS, skipped: [] });
    expect(series.map(({ uom, lastValue }) => [uom, lastValue.value])).toEqual([
      ['m', 999],
      ['m3/s', 9500],
      ['m', 5999],
    ]);
    expect(series[0].feature.position).toEqual([7.1, 51.2]);
  });

  test.each([400, 502])('loses only the offering that answers %i', async (status) => {
    const { url } = await serve(({ request, offering, procedure }) =>
      request === 'GetDataAvailability' && (offering === 'o-a' || procedure === 'a' || !(offering || procedure))
        ? new Response(exceptionReport('NoApplicableCode', 'Broken.').repeat(status === 400 ? 1 : 0), { status })
        : undefined,
    );
    const { keys, skipped } = await sosAt(url).harvest();
    expect(keys).toEqual(KEYS.slice(1));
    expect(skipped).toEqual([{ offering: 'o-a', reason: expect.stringMatching(/Broken|502/) }]);
  });

  test('is not made at all if the server goes down half-way', async () => {
    let isDown = false;
    const { url } = await serve(({ request }) => {
      isDown ||= request === 'GetFeatureOfInterest';
      return isDown ? new Response('', { status: 503 }) : undefined;
    });
    await expect(sosAt(url).harvest()).rejects.toThrow('HTTP 503');
  });

  test('is the same the second time, without probes for what is known', async () => {
    const { url, queries } = await serve();
    const first = await sosAt(url).harvest();
    queries.length = 0;
    const second = await sosAt(url).harvest(first.series, first.profile);
    expect(second.series).toEqual(first.series);
    expect(JSON.stringify(second.profile)).toBe(JSON.stringify(first.profile));
    // Only the trials: of the format, and of a batch against two single requests.
    expect(queries.filter(({ request }) => /GetObservation|DescribeSensor/.test(request))).toHaveLength(4);
  });

  test('keeps to the bounds on probes, and says what that cost', async () => {
    const { url, queries } = await serve(without('GetDataAvailability', 'GetFeatureOfInterest'));
    const { skipped } = await sosAt(url, { probes: { sensors: 0, ends: 0, discovery: 1 } }).harvest();
    expect(queries.filter(({ request }) => /GetObservation|DescribeSensor/.test(request)).length).toBeLessThan(4);
    expect(skipped[0].reason).toContain('probes.discovery');
  });
});

describe('values', () => {
  test.each([['om2'], ['array'], ['waterml2']])('include both ends of the window in %s', async (format) => {
    const { series, values } = await sosAt((await serve(undefined, { formats: [format] })).url).harvest();
    expect(await values(series[0], START + HOUR, START + 3 * HOUR)).toEqual(truth(START + HOUR, START + 3 * HOUR));
    expect(await values(series[0], START, START)).toEqual([[START, 0]]);
    expect(await values(series[0], 0, HOUR)).toEqual([]);
  });

  test("come by POX, and by SOAP, with the endpoint's own query", async () => {
    const sos = createSos({ dataset });
    const soapOnly = async (_query, _answer, request) => {
      const body = /<soap:Body>(.*)<\/soap:Body>/s.exec(await request.text())?.[1];
      if (!body) return new Response('', { status: 415 });
      const answer = await (await sos(new Request(request.url, { method: 'POST', body }))).text();
      return `<e:Envelope xmlns:e="http://www.w3.org/2003/05/soap-envelope"><e:Body>${answer.replace(/<\?xml.*?>/, '')}</e:Body></e:Envelope>`;
    };
    const postOnly = (_query, _answer, { method }) =>
      method === 'GET' ? new Response('', { status: 405 }) : undefined;
    for (const [binding, change] of Object.entries({ pox: postOnly, soap: soapOnly })) {
      const { url, queries } = await serve(change);
      const { source, harvest } = sosAt(`${url}?map=x`);
      const { keys, series, profile, values } = await harvest();
      expect([keys, profile.binding]).toEqual([KEYS, binding]);
      expect(await values(series[0], START, END)).toEqual(truth(START, END));
      expect(queries.every(({ map }) => map === 'x')).toBe(true);
      await expect(source.observationUrl({ series: series[0], profile })).rejects.toMatchObject({ status: 400 });
    }
  });

  test('are found for an identifier with a comma', async () => {
    const station = { ...upper, id: 'Elbe, km 630,3' };
    const { url } = await serve(undefined, { dataset: { title: 'x', series: [series(a, level, station, 0)] } });
    for (const settings of [{}, { binding: 'kvp' }]) {
      const catalogue = await sosAt(url, settings).harvest();
      expect(await catalogue.values(catalogue.series[0], START, START)).toEqual([[START, 0]]);
    }
  });

  test.each([
    ['ResponseExceedsSizeLimit', ''],
    ['InvalidParameterValue', 'No more than 4 days of data can be requested.'],
  ])('are fetched in parts after %s %s', async (code, text) => {
    const { url } = await serve((query) =>
      windowOf(query)[1] - windowOf(query)[0] > 100 * HOUR ? refuse(code, text) : undefined,
    );
    const { series, values } = await sosAt(url).harvest();
    expect(await values(series[0], START - HOUR, END + HOUR)).toEqual(truth(START, END));
  });

  test.each([
    ['first 100', (all) => all.slice(0, 100)],
    ['last 100', (all) => all.slice(-100)],
    ['first 77', (all) => all.slice(0, 77)],
  ])('are whole although the server silently gives only the %s', async (_, cap) => {
    const { url } = await serve(
      async ({ request }, answer) =>
        request === 'GetObservation'
          ? (await answer()).replace(/<wml2:point>.*<\/wml2:point>/s, (points) =>
              cap(points.split(/(?=<wml2:point>)/)).join(''),
            )
          : undefined,
      { formats: ['waterml2'] },
    );
    const { series, values } = await sosAt(url).harvest();
    expect(await values(series[0], START, END)).toEqual(truth(START, END));
  });

  test('are empty after "no data", and an error after any other exception', async () => {
    let text = '';
    const { url } = await serve(() => (text ? refuse('NoApplicableCode', text) : undefined));
    const { series, values } = await sosAt(url).harvest();
    text = 'No data found for this station';
    expect(await values(series[0], START, END)).toEqual([]);
    text = 'No data source is configured';
    await expect(values(series[0], START, END)).rejects.toThrow(text);
  });

  test('fall back to plain O&M if the compact format is refused', async () => {
    const { url } = await serve(({ responseFormat }) => (responseFormat ? refuse() : undefined), {
      formats: ['om2', 'waterml2'],
    });
    const { series, profile, values } = await sosAt(url).harvest();
    expect(profile.responseFormat).toBe('http://www.opengis.net/om/2.0');
    expect(await values(series[0], START, START)).toEqual([[START, 0]]);
  });
});

test.each([{}, { firstAndLatest: true }])('ends() sees values newer than the harvest, with %j', async (quirks) => {
  let now = START + 10 * HOUR;
  const { source, harvest } = sosAt((await serve(undefined, { now: () => now })).url, { quirks });
  const { series, profile } = await harvest();
  now = END;
  expect(await source.ends({ series: series[0], profile })).toMatchObject({
    firstValue: { timestamp: START, value: 0 },
    lastValue: { timestamp: END, value: 999 },
    extent: { start: START, end: END },
  });
});

test('the observation URL has the form that TAMIS fixes, room for both ends, and no credentials', async () => {
  const { url } = await serve();
  const { source, harvest } = sosAt(`${url}?map=x&apikey=hush-hush`);
  const { series, profile } = await harvest();
  const link = await source.observationUrl({ series: series[0], profile, window: { start: START, end: END } });
  expect(link.split('&')).toEqual([
    `${url}?map=x`,
    'service=SOS',
    'version=2.0.0',
    'request=GetObservation',
    'responseformat=http://www.opengis.net/om/2.0',
    'offering=o-a',
    'observedProperty=level',
    'procedure=a',
    'featureOfInterest=Pegel%20S%C3%BCd%20%26%20Co',
    'namespaces=xmlns%28om%2Chttp%3A%2F%2Fwww.opengis.net%2Fom%2F2.0%29',
    'temporalFilter=om%3AphenomenonTime%2C2023-12-31T23:59:59.999Z%2F2024-02-11T15:00:00.001Z',
  ]);
  expect((await fetch(link)).status).toBe(200);
});
