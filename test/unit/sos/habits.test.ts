import { afterEach, describe, expect, test, vi } from 'vitest';
import { generateDataset } from '../../../demo/data/generated.ts';
import { startDemo } from '../../../demo/server.ts';
import { hour, measurements, plainSeries, startPlainSos } from '../../support/plain-sos.ts';
import { exceptionReport, sosAt } from '../../support/sos.ts';

let server;
afterEach(() => server.stop());

/** What a series' store gives a read. */
function store() {
  const kept = [];
  const memory = { known: undefined, remember: (learnt) => (memory.known = JSON.parse(JSON.stringify(learnt))) };
  return { memory, kept, keep: (part, { columns }) => kept.push({ ...part, count: columns.times.length }) };
}

describe('a long window', () => {
  const START = Date.UTC(2020, 0, 1);
  const MINUTE = 60_000;

  /** `trouble` is given the minutes of values that a request asks for, and may answer it. */
  async function minutes(values, trouble = () => undefined, limits = {}) {
    const asked = [];
    let isHarvested = false;
    server = await startDemo({
      dataset: generateDataset({ stations: 1, series: 1, values }),
      async intercept(request, answer) {
        if (!isHarvested) return answer();
        const [from, to] = new URL(request.url).searchParams
          .get('temporalFilter')
          .split(',')[1]
          .split('/')
          .map(Date.parse);
        asked.push((Math.min(to, START + values * MINUTE) - Math.max(from, START)) / MINUTE);
        return (await trouble(asked.at(-1), asked.length)) ?? answer();
      },
    });
    const { source, harvest } = sosAt(`${server.url}/sos`, {}, { limits });
    const { series, profile } = await harvest();
    isHarvested = true;
    const window = { start: START - 1e10, end: START + values * MINUTE + 1e10 };
    const read = async (more) => (await source.values({ series: series[0], profile, window, ...more })).columns.times;
    const all = Float64Array.from({ length: values }, (_, index) => START + index * MINUTE);
    return { asked, read, isWhole: (times) => Buffer.from(all.buffer).equals(Buffer.from(times.slice().buffer)) };
  }

  test('is read in pieces of a bounded number of values', async () => {
    const { asked, read, isWhole } = await minutes(160_001);
    expect(isWhole(await read())).toBe(true);
    expect(Math.max(...asked)).toBeLessThan(63_000);
    expect(asked.length).toBeLessThanOrEqual(5);
  });

  test('waits between its pieces while those of another fill the memory', async () => {
    const [isHeld, letGo] = [Promise.withResolvers(), Promise.withResolvers()];
    function holdFourth(_, number) {
      if (number !== 4) return;
      isHeld.resolve();
      return letGo.promise;
    }
    const { asked, read, isWhole } = await minutes(260_001, holdFourth, { valuesAtOnce: 1 });
    const first = read();
    await isHeld.promise;
    const second = read();
    // Two pieces are more than is never counted.
    await expect.poll(() => asked.length, { timeout: 30_000 }).toBe(6);
    await expect(vi.waitUntil(() => asked.length > 6, { timeout: 3000 })).rejects.toThrow();
    letGo.resolve();
    expect((await Promise.all([first, second])).map(isWhole)).toEqual([true, true]);
  });

  test.each([
    ['a timeout', () => new Response('', { status: 504 })],
    ['a refusal', () => new Response(exceptionReport('ResponseExceedsSizeLimit', 'Less, please.'))],
  ])('is read in smaller pieces after %s, and so from the start the next time', async (_, fail) => {
    const { asked, read, isWhole } = await minutes(20_001, (count) => (count > 3000 ? fail() : undefined));
    const { memory } = store();
    expect(isWhole(await read({ memory }))).toBe(true);
    asked.length = 0;
    expect(isWhole(await read({ memory }))).toBe(true);
    expect(Math.max(...asked)).toBeLessThanOrEqual(3000);
    expect(asked.length).toBeLessThan(22);
  });

  test('fails after one short try more if the server hangs', async () => {
    const { asked, read } = await minutes(20_001, () => new Response('', { status: 504 }));
    await expect(read()).rejects.toMatchObject({ status: 504 });
    expect(asked).toHaveLength(2);
  });

  test('keeps the pieces that arrived before the server failed', async () => {
    const { read } = await minutes(160_001, (_, nth) => (nth > 2 ? new Response('', { status: 500 }) : undefined));
    const { keep, kept } = store();
    await expect(read({ keep })).rejects.toThrow('HTTP 500');
    const [{ start, count }] = kept;
    expect(count).toBeGreaterThan(50_000);
    expect(count).toBe(160_001 - Math.ceil((start - START) / MINUTE));
  });
});

describe('a server like 52°North', () => {
  const level = plainSeries('gauge', 'level', 'mill', 100, [0, 47]);
  const array = ({ procedure, phenomenon, feature }, values) => `<member><Observation>
    <procedure href="${procedure}"/><observedProperty href="${phenomenon}"/><featureOfInterest href="${feature}"/>
    <result><DataArray><elementType><DataRecord><field name="phenomenonTime"><Time/></field>
    <field name="${phenomenon}"><Quantity definition="${phenomenon}"><uom code="m"/></Quantity></field></DataRecord></elementType>
    <encoding><TextEncoding tokenSeparator="," blockSeparator="@"/></encoding><values>${values.join('@')}</values>
    </DataArray></result></Observation></member>`;

  /** `merged` and `plain` write one series' values in either format. */
  async function north({ merged = array, plain = measurements, series = [level], ...options }, settings = {}) {
    const queries = [];
    server = await startPlainSos(series, {
      operations: ['GetDataAvailability', 'DescribeSensor'],
      head: '<ServiceIdentification><Title>52N SOS</Title></ServiceIdentification>',
      write: (each, values) => (queries.at(-1).MergeObservationsIntoDataArray ? merged : plain)(each, values),
      ...options,
      intercept(parameters, request) {
        queries.push(parameters);
        return options.intercept?.(parameters, request);
      },
    });
    const sos = sosAt(server.url + (options.path ?? ''), { quirks: { firstAndLatest: false }, ...settings });
    const catalogue = await sos.harvest();
    const read = async (from, to, more = {}, { series: [first], profile } = catalogue) => {
      queries.length = 0;
      const window = { start: hour(from), end: hour(to) };
      return [...(await sos.source.values({ series: first, profile, window, ...more })).columns.values];
    };
    return { ...sos, catalogue, queries, read };
  }

  test.each([
    ['the same', array, true],
    ['nothing', () => '', undefined],
    ['other values', (each, values) => array(each, values.slice(1)), undefined],
  ])('is asked for arrays only if they hold what plain O&M does: here %s', async (_, merged, mergeIntoArray) => {
    const { catalogue, harvest, read } = await north({ merged });
    expect(catalogue.profile.quirks.mergeIntoArray).toBe(mergeIntoArray);
    expect(await read(3, 5)).toEqual([103, 104, 105]);
    expect((await harvest(catalogue.series, catalogue.profile)).profile).toEqual(catalogue.profile);
  });

  test('is asked for plain O&M if the array of any series is empty', async () => {
    const series = ['a', 'b', 'c', 'd', 'e', 'f'].map((name) => plainSeries(name, 'level', name, 100));
    const merged = (each, values) => (each.procedure === 'e' ? '' : array(each, values));
    const { catalogue } = await north({ series, merged, lists: 'all' });
    expect(catalogue.series.map(({ lastValue }) => lastValue?.value)).toEqual(Array(6).fill(109));
    expect(catalogue.profile.quirks.mergeIntoArray).toBeUndefined();
  });

  test('is asked again in plain O&M for a series whose array is empty, and then at once', async () => {
    let isBroken = false;
    const { read, queries } = await north({ merged: (each, values) => (isBroken ? '' : array(each, values)) });
    isBroken = true;
    const { memory } = store();
    expect(await read(3, 5, { memory })).toEqual([103, 104, 105]);
    expect(await read(6, 6, { memory })).toEqual([106]);
    expect(queries).toHaveLength(1);
  });

  test('does not have one depth of several served from an array that repeats a time', async () => {
    const deep = (each, values) =>
      [1, 5].map((depth) =>
        measurements(each, values).replaceAll(
          '<result',
          `<parameter><NamedValue><name href="depth"/><value uom="m">${depth}</value></NamedValue></parameter><result`,
        ),
      );
    const { read } = await north({
      merged: (each, values) => array(each, [...values, ...values.map(([time]) => [time, 0])]),
      plain: (each, values) => deep(each, values).join(''),
    });
    await expect(read(3, 5)).rejects.toThrow(/depth/);
  });

  test("keeps a period's length from harvest to harvest", async () => {
    const iso = (count) => new Date(hour(count)).toISOString();
    const days = ({ temporalFilter }) => {
      const [from, to] = temporalFilter.split(',')[1].split('/').map(Date.parse);
      const inside = [24, 48].filter((end) => from < hour(end - 24) && hour(end) < to);
      const members = inside.map((end) =>
        measurements(level, [['', end]]).replace(
          /<TimeInstant>.*<\/TimeInstant>/s,
          `<TimePeriod><beginPosition>${iso(end - 24)}</beginPosition><endPosition>${iso(end)}</endPosition></TimePeriod>`,
        ),
      );
      return `<ObservationCollection xmlns:xlink="http://www.w3.org/1999/xlink">${members.join('')}</ObservationCollection>`;
    };
    const { catalogue, harvest, read } = await north({
      series: [{ ...level, hours: [0, 48] }],
      intercept: (parameters) => (parameters.request === 'GetObservation' ? days(parameters) : undefined),
    });
    expect(await read(20, 30, {}, await harvest(catalogue.series, catalogue.profile))).toEqual([24]);
  });

  test("finds the ends of a dense series beside another phenomenon's yearly totals", async () => {
    const { catalogue, source } = await north(
      { merged: measurements, series: [{ ...level, hours: [0, 2000] }] },
      { probes: { bytes: 100_000 } },
    );
    const year = 365 * 86_400;
    const { quirks } = catalogue.profile;
    const profile = { ...catalogue.profile, periods: { rain: year }, quirks: { ...quirks, periodSeconds: year } };
    const series = { ...catalogue.series[0], firstValue: undefined, lastValue: undefined };
    expect(await source.ends({ series, profile })).toMatchObject({
      firstValue: { value: 100 },
      lastValue: { value: 2100 },
    });
  });

  test.each(['procedure', 'feature'])("does not take the values of a %s's child for its own in a gap", async (role) => {
    const plain = (each, values) => measurements(values[0][1] < 110 ? { ...each, [role]: 'child' } : each, values);
    const { read } = await north({ merged: plain, plain, series: [{ ...level, hours: [0, 47] }] });
    expect(await read(3, 5)).toEqual([]);
    expect(await read(13, 14)).toEqual([113, 114]);
  });

  test('takes POST at /pox beside a URL that ends in /kvp', async () => {
    const { read, catalogue } = await north({
      path: '/service/kvp',
      series: [{ ...level, feature: 'mill, upper' }],
      dcp: '<Get/><Post xlink:href="http://elsewhere.invalid/service/pox"/>',
      intercept: (_, { url, body }) => (body && url.pathname !== '/service/pox' ? '<html>405</html>' : undefined),
    });
    expect(catalogue.profile).toMatchObject({ binding: 'kvp', quirks: { bindingInPath: true } });
    expect(catalogue.profile.quirks.noFeatureFilter).toBeUndefined();
    expect(await read(3, 4)).toEqual([103, 104]);
  });

  test('is asked in the languages that a parameter lists', async () => {
    const { catalogue } = await north({
      parameters:
        '<Parameter name="language"><AllowedValues><Value>eng</Value><Value>ger</Value></AllowedValues></Parameter>',
      intercept: ({ request, language }) =>
        request === 'GetCapabilities' && language === 'ger'
          ? `<Capabilities version="2.0.0"><Contents><ObservationOffering><identifier>all of gauge</identifier>
            <name>Pegel</name></ObservationOffering></Contents></Capabilities>`
          : undefined,
    });
    expect(catalogue.series[0].offering.labels).toEqual({ de: 'Pegel' });
  });

  test('has the nil values of its SensorML missing, singly and in batches, for that sensor alone', async () => {
    const sensor = `<PhysicalSystem><outputs><OutputList><output name="output#1"><Quantity definition="level"><nilValues>
      <NilValues><nilValue reason="missing">104</nilValue><nilValue reason="off">147</nilValue></NilValues>
      </nilValues></Quantity></output></OutputList></outputs></PhysicalSystem>`;
    const { catalogue, harvest, source, read, queries } = await north({
      series: [level, plainSeries('other', 'level', 'weir', 100, [0, 47])],
      lists: 'all',
      intercept: ({ request, procedure }) =>
        request === 'DescribeSensor' && procedure === 'gauge' ? sensor : undefined,
    });
    expect(catalogue.series.map(({ lastValue }) => lastValue.value)).toEqual([146, 147]);
    expect(catalogue.series[0].phenomenon.label).toBeUndefined();
    queries.length = 0;
    const next = await harvest(catalogue.series, catalogue.profile);
    expect(await read(3, 5, {}, next)).toEqual([103, Number.NaN, 105]);
    const [batch] = source.batches({ series: next.series, profile: next.profile, onlyThese: false });
    const answers = await batch.values({ start: hour(4), end: hour(4) });
    expect(answers.map(({ columns }) => columns.values[0])).toEqual([Number.NaN, 104]);
  });

  test('has the usual fillers missing, and others named with the line to add', async () => {
    const filled = (values) => values.map(([time, value]) => [time, { 120: -9999, 121: -999 }[value] ?? value]);
    const writers = {
      merged: (each, values) => array(each, filled(values)),
      plain: (each, values) => measurements(each, filled(values)),
    };
    const { catalogue, harvest, read } = await north(writers);
    expect(await read(20, 21)).toEqual([Number.NaN, -999]);
    const line = '"noDataValues": [-9999, -9999.9, -99999, -999.9, -999.99, -999]';
    expect(catalogue.warnings).toEqual([expect.stringContaining(line)]);
    expect((await harvest(catalogue.series, catalogue.profile)).warnings).toEqual(catalogue.warnings);
    await server.stop();
    expect(await (await north(writers, { noDataValues: [] })).read(20, 21)).toEqual([-9999, -999]);
  });
});
