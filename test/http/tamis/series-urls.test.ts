import { afterAll, afterEach, describe, expect, it } from 'vitest';
import { succeeded } from '../../support/mock-wps.ts';
import { startServer } from '../../support/server.ts';
import { refusal } from '../../support/tamis.ts';
import { wpsScenes } from '../../support/wps-scenes.ts';

const SOS = 'https://sos.example/service';
const metadata = (extra = {}, serviceUrl = SOS) => ({
  station: { properties: { id: 66, label: 'Dam', ...extra } },
  parameters: {
    service: { serviceUrl },
    offering: { id: '254', label: 'Daily' },
    procedure: { id: '254', label: 'Gauge' },
    phenomenon: { id: '2', label: 'Level' },
  },
});
const SERIES = {
  ts_1: metadata(),
  named: metadata({ domainId: 'Pegel Süd, 1 & 2' }, `${SOS}?map=x`),
  partial: { ...metadata(), station: null },
  scripted: metadata({}, 'javascript:alert(1)'),
};

const stranger = await startServer((_, response) => response.end(JSON.stringify(SERIES.ts_1)));
const other = await startServer(({ url }, response) => {
  const id = url.pathname.split('/').at(-1);
  if (id === 'moved') response.writeHead(302, { Location: stranger.url }).end();
  else if (id === 'page') response.end('<html></html>');
  else response.writeHead(SERIES[id] ? 200 : 404).end(JSON.stringify(SERIES[id]));
});
afterAll(() => Promise.all([stranger.stop(), other.stop()]));
afterEach(() => expect(stranger.requests).toEqual([]));

const API = `${other.url}/api/v1`;
const labelled = { url: `${other.url}/labelled`, endpoint: `${SOS}/kvp?token=hush-hush`, useLabels: ['procedure'] };
const { scene } = await wpsScenes({ seriesApis: [`${API}/`, labelled], limits: { seriesPerRequest: 3 } });

function rewriting(settings = {}) {
  const wps = scene(1, { filterTimeSeriesRequests: true, ...settings });
  wps.answer({ Execute: succeeded() });
  /** The value that the WPS gets in the URL's place. */
  async function sent(url, id = 'text') {
    await wps.run('sync', 'run', { [id]: url });
    const [, literal, href] = /LiteralData>([^<]+)|xlink:href="([^"]+)/.exec(wps.asked('Execute').at(-1).body);
    return (literal ?? href).replaceAll('&amp;', '&');
  }
  return { ...wps, sent };
}
const wps = rewriting();

const REQUEST = `${SOS}?service=SOS&version=2.0.0&request=GetObservation&responseformat=http://www.opengis.net/om/2.0&offering=254&observedProperty=2&procedure=254&featureOfInterest=66`;
const during = (start, end) =>
  `${REQUEST}&namespaces=xmlns%28om%2Chttp%3A%2F%2Fwww.opengis.net%2Fom%2F2.0%29&temporalFilter=om%3AphenomenonTime%2C${start}:00:00.000Z%2F${end}:00:00.000Z`;

describe('the URL of a series in a configured API', () => {
  it.each([
    ['', REQUEST],
    ['/getData', REQUEST],
    ['/getData?timespan=PT12H/2013-08-06', during('2013-08-05T12', '2013-08-06T00')],
    ['/getData?timespan=PT12H/2013-08-06Z&format=tvp', during('2013-08-05T12', '2013-08-06T00')],
    ['?timespan=PT12H%2F2013-08-06TZ', during('2013-08-05T12', '2013-08-06T00')],
    ['/getData?timespan%3D2013-01-31/P1M', during('2013-01-31T00', '2013-02-28T00')],
    ['/getData?timespan=2013-08-06T02:00:00+02:00/2013-08-07', during('2013-08-06T00', '2013-08-07T00')],
    ['/getData?timespan=2013-08-06T02:00:00 02:00/P1Y', during('2013-08-06T00', '2014-08-06T00')],
  ])('that ends in %j becomes the documented request', async (ending, expected) => {
    for (const id of ['text', 'data']) expect(await wps.sent(`${API}/timeseries/ts_1${ending}`, id)).toBe(expected);
    expect(other.requests.at(-1).url.href).toBe(`${API}/timeseries/ts_1?expanded=true`);
  });

  it("uses the domainId, and keeps the endpoint's query", async () => {
    const url = await wps.sent(`${API}/timeseries/named`);
    expect(url).toBe(REQUEST.replace('?', '?map=x&').replace(/66$/, 'Pegel%20S%C3%BCd%2C%201%20%26%202'));
  });

  it('uses the configured endpoint, without its credentials, and the configured labels', async () => {
    const url = await wps.sent(`${labelled.url}/timeseries/ts_1`);
    expect(url).toBe(REQUEST.replace('?', '/kvp?').replace('procedure=254', 'procedure=Gauge'));
  });

  const forR = rewriting({ escapeEquals: true });
  it('has no = as a literal for R, but has as a reference', async () => {
    expect(await forR.sent(`${API}/timeseries/ts_1`)).toBe(REQUEST.replaceAll('=', '%3D'));
    expect(await forR.sent(`${API}/timeseries/ts_1`, 'data')).toBe(REQUEST);
  });

  it.each([
    ['nope', 400, 'unknown series'],
    ['ts_1?timespan=P1D/P2D', 400, 'timespan'],
    ['partial', 502, 'station.properties.id'],
    ['scripted', 502, 'serviceUrl'],
    ['page', 502, 'not JSON'],
    ['moved', 502, 'points to'],
  ])('%s gives %i', async (ending, status, cause) => {
    const answer = await refusal(wps.post('run', { text: `${API}/timeseries/${ending}` }, false));
    expect(answer).toMatchObject({ status, text: expect.stringContaining(cause) });
  });

  it('may be given only so often', async () => {
    const answer = await refusal(wps.post('run', { text: Array(4).fill(`${API}/timeseries/ts_1`) }, false));
    expect(answer).toMatchObject({ status: 400, text: expect.stringContaining('at most 3 series') });
  });
});

describe('any other URL', () => {
  const [otherHost, strangerHost] = [other, stranger].map(({ url }) => new URL(url).host);
  it.each([
    `${stranger.url}/api/v1/timeseries/ts_1`,
    `http://${otherHost}@${strangerHost}/api/v1/timeseries/ts_1`,
    `http://${strangerHost}\\@${otherHost}/api/v1/timeseries/ts_1`,
    `http://user@${otherHost}/api/v1/timeseries/ts_1`,
    `${API}-private/timeseries/ts_1`,
    `${API}/../../private/timeseries/ts_1`,
    `${API}/%2e%2E/private/timeseries/ts_1`,
    `${API}/..%2fprivate/timeseries/ts_1`,
    `${API}/..;/private/timeseries/ts_1`,
    `${API}/timeseries/..%2F..%2Fprivate`,
    `${API}/timeseries/%252e%252e%252fprivate`,
  ])('of a series gets 400, and is not fetched (%#)', async (text) => {
    const calls = other.requests.length;
    expect(await refusal(wps.post('run', { text }, true))).toMatchObject({ status: 400, locator: 'text' });
    expect(other.requests).toHaveLength(calls);
  });

  it.each([`see ${API}/timeseries/ts_1`, `${API}/timeseries`, `${SOS}?service%3DSOS&&procedure%3Dtimeseries`])(
    'passes untouched as a literal (%#)',
    async (text) => expect(await wps.sent(text)).toBe(text),
  );

  it('loses its half-encoding as a reference', async () => {
    expect(await wps.sent(`${SOS}?service%3DSOS&&a%3Db%3Dc&d=e%3Df`, 'data')).toBe(
      `${SOS}?service=SOS&&a=b%3Dc&d=e%3Df`,
    );
  });
});
