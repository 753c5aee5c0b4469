import { afterEach, describe, expect, test } from 'vitest';
import { hour, measurements, plainSeries, startPlainSos } from '../../support/plain-sos.ts';
import type { TestServer } from '../../support/server.ts';
import { exceptionReport, sosAt } from '../../support/sos.ts';

const FILTERS = ['offering', 'procedure', 'phenomenon', 'feature'];
const LISTING = { operations: ['GetDataAvailability'] };
const KINDS = [
  ['2.0 with GetDataAvailability', LISTING],
  ['2.0 without', {}],
  ['1.0.0', { version: '1.0.0' }],
];

let server: TestServer;
afterEach(() => server.stop());

async function harvested(series, options, settings = {}) {
  server = await startPlainSos(series, options);
  return sosAt(server.url, settings).harvest();
}

/** The catalogue holds these series and no other, each with its own ends and values. */
async function expectExactly(catalogue, series) {
  const keyOf = (each) => FILTERS.map((role) => each[role]).join(' | ');
  expect(catalogue.skipped).toEqual([]);
  expect(catalogue.keys.toSorted()).toEqual(series.map(keyOf).sort());
  for (const each of series) {
    const found = catalogue.series[catalogue.keys.indexOf(keyOf(each))];
    const [first, last] = each.hours;
    expect(found).toMatchObject({
      uom: 'm',
      firstValue: { value: each.base + first },
      lastValue: { value: each.base + last },
    });
    for (const at of [2, 7, 22]) {
      const expected = first <= at && at <= last ? [[hour(at), each.base + at]] : [];
      expect(await catalogue.values(found, hour(at), hour(at))).toEqual(expected);
    }
  }
}

describe.each(KINDS)('a server that ignores filters, SOS %s', (_, kind) => {
  const CASES = {
    'two sensors at one station': [
      plainSeries('old', 'level', 'mill', 100),
      plainSeries('new', 'level', 'mill', 200, [5, 30]),
    ],
    'two stations': [plainSeries('a', 'level', 'mill', 100), plainSeries('b', 'level', 'dam & wehr', 200, [5, 30])],
    'two phenomena': [plainSeries('a', 'level', 'mill', 100), plainSeries('a', 'flow', 'mill', 200, [5, 30])],
    'names that end alike': [
      plainSeries('a', 'urn:x:river:level', 'mill', 100),
      plainSeries('a', 'level', 'mill', 200, [5, 30]),
    ],
  };

  test.each(Object.entries(CASES))('%s', async (_, series) =>
    expectExactly(await harvested(series, { ...kind, ignores: FILTERS }), series),
  );

  test('one answer to everything, larger than a probe may be', async () => {
    const series = [plainSeries('a', 'level', 'mill', 100, [0, 998])];
    await expectExactly(await harvested(series, { ...kind, ignores: ['time'] }, { probes: { bytes: 20_000 } }), series);
  });

  test('one answer to everything, with a round number of values', async () => {
    const series = [plainSeries('a', 'level', 'mill', 100, [0, 99]), plainSeries('b', 'flow', 'dam', 300, [0, 99])];
    await expectExactly(await harvested(series, { ...kind, ignores: [...FILTERS, 'time'] }), series);
  });
});

test.each(KINDS)('an offering that gives no observations is named, SOS %s', async (_, kind) => {
  const series = [plainSeries('a', 'level', 'mill', 100), plainSeries('b', 'level', 'dam', 200)];
  const intercept = ({ procedure }) => (procedure === 'b' ? exceptionReport('NoApplicableCode', 'Gone.') : undefined);
  const { skipped, keys } = await harvested(series, { ...kind, intercept });
  expect(skipped).toEqual([{ offering: 'all of b', reason: expect.stringContaining('Gone.') }]);
  expect(keys).toContain('all of a | a | level | mill');
});

test('text with an empty unit is text', async () => {
  const write = (each, values) =>
    measurements(
      { ...each, uom: '' },
      values.map(([time]) => [time, 'dry']),
    );
  const { series } = await harvested([plainSeries('a', 'state', 'mill', 0)], { write });
  expect(series).toMatchObject([{ nonNumeric: 'text' }]);
});

test("a sensor's values never stand in for those of its successor", async () => {
  const series = [plainSeries('old', 'level', 'mill', 100), plainSeries('new', 'level', 'mill', 200, [2000, 2009])];
  const catalogue = await harvested(series, { ...LISTING, ignores: FILTERS });
  const successor = catalogue.series.find(({ procedure }) => procedure.identifier === 'new');
  expect(await catalogue.values(successor, hour(0), hour(9))).toEqual([]);
  // Without a known value, nothing shows which of the two names is the series' own.
  const unseen = { ...successor, extent: undefined, lastValue: undefined };
  await expect(catalogue.values(unseen, hour(0), hour(9))).rejects.toThrow(/asked for "new".*"old"/);
});

describe('a server whose observations name things otherwise than its lists', () => {
  const series = [
    plainSeries('urn:x:a', 'water level', 'urn:x:mill', 100),
    plainSeries('urn:x:b', 'water level', 'urn:x:dam', 200),
  ];

  test.each([
    ['a sensor for its station', ({ procedure }) => ({ procedure: `${procedure}:sensor1` })],
    ['a key for a feature', ({ base }) => ({ feature: `foi_${base}` })],
    ['an XML id made of a URN', ({ feature }) => ({ feature: feature.replaceAll(':', '_') })],
    ['a link for a phenomenon', () => ({ phenomenon: 'http://sos.example/parameters/water%20level' })],
  ])('%s', async (_, rename) => {
    const write = (each, values) => measurements({ ...each, ...rename(each) }, values);
    const catalogue = await harvested(series, { ...LISTING, write });
    await expectExactly(catalogue, series);
    const again = await sosAt(server.url, { probes: { ends: 0 } }).harvest(catalogue.series, catalogue.profile);
    await expectExactly(again, series);
  });
});

describe('capabilities that say too much or too little', () => {
  const series = [plainSeries('a', 'level', 'mill', 100), plainSeries('a', 'flow', 'dam', 200)];

  test('a GetDataAvailability that never works does not spoil the second harvest', async () => {
    const intercept = ({ request }) => (request === 'GetDataAvailability' ? '<html>Error</html>' : undefined);
    const first = await harvested(series, { ...LISTING, intercept });
    await expectExactly(await sosAt(server.url).harvest(first.series, first.profile), series);
  });

  test('one that has worked before keeps its catalogue', async () => {
    let isBroken = false;
    const intercept = ({ request }) =>
      isBroken && request === 'GetDataAvailability' ? '<html>Error</html>' : undefined;
    const first = await harvested(series, { ...LISTING, intercept });
    isBroken = true;
    expect((await sosAt(server.url).harvest(first.series, first.profile)).skipped).toMatchObject([
      { offering: 'all of a' },
    ]);
  });

  test.each([
    [['GetDataAvailability'], 'GetDataAvailability'],
    [[], 'offerings'],
  ])('without a list of operations, %j is found by trial', async (operations, source) => {
    const catalogue = await harvested(series, { operations, dcp: '' });
    expect(catalogue.profile.catalogue).toBe(source);
    await expectExactly(catalogue, series);
  });

  test('without offerings, none is asked for', async () => {
    const catalogue = await harvested(series, { ...LISTING, listed: [] });
    await expectExactly(
      catalogue,
      series.map((each) => ({ ...each, offering: 'a' })),
    );
  });

  test.each(['pox', 'soap'])('POST is %s, though they do not say which', async (binding) => {
    const intercept = ({ request }, { body }) =>
      (body ? body.includes('Envelope') !== (binding === 'soap') : request !== 'GetCapabilities') ? 'No.' : undefined;
    const catalogue = await harvested(series, { ...LISTING, dcp: '<Post/>', intercept });
    expect(catalogue.profile.binding).toBe(binding);
    await expectExactly(catalogue, series);
  });

  test('SOS 1.0.0 beside KVP has no SOAP', async () => {
    const { profile } = await harvested(series, { version: '1.0.0', dcp: '<Get/><Post/>' });
    expect(profile).toMatchObject({ binding: 'kvp', otherBindings: ['pox'] });
  });
});

test.each([
  'You are not permitted to ask for a period longer than: 4 hours',
  'Max 31 days of data can be requested.',
  'Maximum number of timeseries values surpassed. Please narrow your request.',
])('"%s" makes the window shorter', async (text) => {
  const series = [plainSeries('a', 'level', 'mill', 100)];
  const intercept = ({ temporalFilter }) => {
    const [from, to] = temporalFilter?.split(',')[1].split('/').map(Date.parse) ?? [];
    return to - from > 4 * 3.6e6 ? exceptionReport('InvalidParameterValue', text) : undefined;
  };
  const catalogue = await harvested(series, { ...LISTING, intercept });
  expect(await catalogue.values(catalogue.series[0], hour(0), hour(9))).toHaveLength(10);
});

describe("SOS 1.0.0 in istSOS's style", () => {
  const series = [
    plainSeries('urn:x:procedure:T1', 'urn:x:water:height', 'urn:x:feature:Point:MILL', 100),
    plainSeries('urn:x:procedure:T2', 'urn:x:water:height', 'urn:x:feature:Point:DAM', 200),
  ].map((each) => ({ ...each, offering: 'temporary' }));
  const point = (base) => `<Point srsName="EPSG:4326"><coordinates>${base / 100},46,300</coordinates></Point>`;
  const quantity = (id) =>
    `<field name="${id.slice(-6)}"><Quantity definition="${id}"><uom code="m"/></Quantity></field>`;
  const write = ({ procedure, phenomenon, feature, base }, values) => `<member><Observation>
    <procedure xlink:href="${procedure}"/><observedProperty><CompositePhenomenon id="comp_1">
    <component xlink:href="urn:x:time:iso8601"/><component xlink:href="${phenomenon}"/></CompositePhenomenon></observedProperty>
    <featureOfInterest xlink:href="${feature}"><FeatureCollection><location>${point(base)}</location></FeatureCollection></featureOfInterest>
    <result><DataArray><elementType><DataRecord><field name="Time"><Time/></field>${quantity(phenomenon)}</DataRecord></elementType>
    <encoding><TextBlock tokenSeparator="," blockSeparator="@"/></encoding><values>${values.join('@')}</values></DataArray></result>
    </Observation></member>`;

  test('features and positions come from the observations', async () => {
    const catalogue = await harvested(series, { version: '1.0.0', write });
    await expectExactly(catalogue, series);
    expect(catalogue.series.map(({ feature }) => feature.position)).toEqual([
      [1, 46],
      [2, 46],
    ]);
  });

  test('a feature is asked for without a prefix, and comes under its short name', async () => {
    const own = series.map((each) => ({ ...each, offering: each.procedure }));
    const intercept = (_, { body }) => {
      const [id, ...more] = [...body.matchAll(/<FeatureOfInterestId>[^<]*:(\w+)</g)].map((match) => match[1]);
      if (id && !more.length)
        return `<SamplingPoint id="${id}"><name>At ${id}</name><position>${point(800)}</position></SamplingPoint>`;
    };
    const options = { version: '1.0.0', operations: ['GetFeatureOfInterest'], dcp: '<Get/><Post/>', intercept };
    expect((await harvested(own, options)).series.map(({ feature }) => feature)).toMatchObject([
      { label: 'At MILL', position: [8, 46] },
      { label: 'At DAM', position: [8, 46] },
    ]);
  });
});

test('stations that all observe "the ocean" stay apart', async () => {
  const series = ['a', 'b'].map((id, index) => plainSeries(id, 'level', 'urn:cgi:Feature:CGI:EarthOcean', index * 100));
  const catalogue = await harvested(series, { version: '1.0.0' });
  await expectExactly(
    catalogue,
    series.map((each) => ({ ...each, feature: each.procedure })),
  );
});
