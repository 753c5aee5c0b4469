import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Answer } from '../../../src/sos/answer.ts';
import { readObservations } from '../../../src/sos/observations/index.ts';
import { learntNaming } from '../../../src/sos/observations/names.ts';
import { decodeText } from '../../../src/xml/decode.ts';

const FOLDER = 'test/fixtures/observations';
const names = readdirSync(FOLDER).map((file) => file.replace('.xml', ''));
const fixture = (name) => readFileSync(`${FOLDER}/${name}.xml`, 'utf8');
const hour = (count) => Date.UTC(2024, 0, 1, count);
const ALWAYS = { start: 0, end: 4e12 };
const LEVEL = { procedure: 'gauge', phenomenon: 'level', feature: 'mühle' };
const LEVELS = [
  [hour(1), 1.5],
  [hour(2), 2.5],
  [hour(3), Number.NaN],
];

const read = (chunks, options = {}) =>
  readObservations(chunks, { timezone: 'UTC', noDataValues: ['-9999.0'], maxValues: 1e6, ...options });

const answerTo = (found, wanted = {}, asked = {}) =>
  new Answer(found, { wanted: { ...LEVEL, ...wanted }, asked, naming: learntNaming({}) });

async function select(text, { wanted = {}, asked = {}, window = ALWAYS, ...options } = {}) {
  const found = answerTo(await read([text], options), wanted, asked).select(window);
  return found && { ...found, pairs: Array.from(found.columns.times, (time, i) => [time, found.columns.values[i]]) };
}

describe('each form gives the wanted series alone', () => {
  test.each(names.filter((name) => !/empty|text|unit-change/.test(name)))('%s', async (name) => {
    const { pairs, uom } = await select(fixture(name));
    expect(pairs).toEqual(LEVELS);
    expect(uom).toBe(name === 'mapserver-features' ? undefined : 'm');
  });

  test.each(['om1-empty', 'om2-empty'])('%s', async (name) => expect(await select(fixture(name))).toBeUndefined());

  test('under any prefix, and with CRLF', async () => {
    const text = fixture('om2-single-values').replace(/\b(om|gml|xlink)(?=:\w|=)/g, 'x$1');
    expect((await select(text.replaceAll('\n', '\r\n'))).pairs).toEqual(LEVELS);
  });
});

describe('choosing', () => {
  const singles = fixture('om2-single-values');

  test('the other series of a response', async () => {
    expect((await select(singles, { wanted: { feature: 'brücke' } })).pairs).toEqual([[hour(2), 7]]);
    expect(await select(singles, { wanted: { phenomenon: 'flow' } })).toMatchObject({ uom: 'm³/s' });
    for (const wanted of [{ feature: 'elsewhere' }, { phenomenon: 'rain' }, { procedure: 'other' }]) {
      expect(await select(singles, { wanted })).toBeUndefined();
    }
  });

  test('a lone foreign series is an error if it was filtered for, and nothing if not', async () => {
    const [text, wanted] = [fixture('om1-measurements'), { feature: 'brücke' }];
    await expect(select(text, { wanted, asked: wanted })).rejects.toThrow(/asked for "brücke".*"mühle"/);
    expect(await select(text, { wanted })).toBeUndefined();
  });

  test('a name that merely ends alike is another', async () =>
    expect(await select(singles.replaceAll('"level"', '"sea_level"'))).toBeUndefined());

  test('several columns that fit are named, not mixed', () =>
    expect(select(fixture('om2-record'), { wanted: { phenomenon: 'state' } })).rejects.toThrow(/"flow", "level"/));

  test('columns that say where, and on what, are no series', async () => {
    const { series } = await read([fixture('om1-array-of-platform')]);
    expect(series.map(({ field }) => field)).toEqual(['stage', 'stage:qualityIndex']);
  });

  test('a height is the value, rather than the flag beside it', async () =>
    expect((await select(fixture('om1-array-of-platform').replace('"stage"', '"height"'))).pairs).toEqual(LEVELS));

  test('links to ids that are not there name nothing, but two of them are not one series', async () => {
    const linked = (...ids) =>
      fixture('om2-depth-parameter').replaceAll(
        '<om:result',
        () => `<om:featureOfInterest xlink:href="${ids.shift()}"/><om:result`,
      );
    expect((await select(linked('#a', '#a', '#a'))).pairs).toEqual(LEVELS);
    await expect(select(linked('#a', '#b', '#a'))).rejects.toThrow(/several unresolved links.*"#a", "#b"/);
  });

  test('an umlaut may be written as two characters', async () =>
    expect((await select(fixture('om1-measurements').normalize('NFD'))).pairs).toEqual(LEVELS));

  test('findings tell the features apart', async () => {
    const answer = answerTo(await read([singles]), { feature: undefined });
    expect(answer.findings(true)).toMatchObject([
      { feature: 'mühle', featureLabel: 'Mühle & Wehr', uom: 'm', first: { value: 1.5 }, periodMilliseconds: 3.6e6 },
      { feature: 'brücke', last: { timestamp: hour(2), value: 7 } },
    ]);
  });

  test('result times', async () => {
    const [older, newer] = [Date.UTC(2023, 11, 30), Date.UTC(2023, 11, 31)];
    const text = fixture('om2-forecasts');
    expect(answerTo(await read([text])).resultTimes()).toEqual([newer, older]);
    expect((await select(text, { resultTime: older })).pairs).toEqual([[hour(1), 8], LEVELS[2]]);
    expect(answerTo(await read([singles])).resultTimes()).toEqual([]);
  });
});

describe('what cannot be a numeric series says so', () => {
  test('text', () => expect(select(fixture('om2-text'))).rejects.toThrow(/holds text values/));

  test('a change of unit, unless it lies outside the window', async () => {
    const text = fixture('waterml2-unit-change');
    await expect(select(text)).rejects.toThrow(/from "m" to "cm"/);
    expect(await select(text, { window: { start: hour(2), end: hour(9) } })).toMatchObject({ uom: 'cm' });
  });

  test('a value that is no number fails its own column, unless it is configured as missing', async () => {
    const [text, wanted] = [fixture('swe2-array-decimal-comma').replace(/&lt;0,1|<0,1/, 'ice'), { phenomenon: 'flow' }];
    await expect(select(text, { wanted })).rejects.toThrow(/"ice" is no number/);
    expect((await select(text, { wanted, noDataValues: ['ice'] })).pairs[1]).toEqual([hour(2), Number.NaN]);
  });

  test.each([
    ['om1-array-of-features', 'mühle,2.5', 'mühle,2,5', /more values/],
    ['om1-array-of-features', 'mühle,2.5', '2.5', /fewer values/],
    ['om1-measurements', '01-01T02', '02-30T02', /where a time belongs/],
    ['om1-measurements', /<om:samplingTime>.*/, '', /no time/],
    ['om2-single-values', '"#t1"', '"#t9"', /"#t9"/],
    ['swe2-array-decimal-comma', '02:00:00Z;0,5', '01:00:00Z;3', /several depths/],
    ['swe2-array-decimal-comma', '02:00:00Z;0,5', '00:30:00Z;3', /several depths/],
    ['om1-array-of-features', /name="feature".*?feature"/, 'name="sensor_id"><swe:Text', /several sensors/],
    ['om2-depth-parameter', 'T02:', 'T01:', /several depths/],
    ['waterml2-equidistant', /<wml2:spacing>.*spacing>/, '', /baseTime and spacing/],
    ['waterml2-domain-range', ' missing', '', /3 times, but 2 values/],
    ['om1-empty', 'urn:ogc:def:nil:OGC:inapplicable', 'http://sos.example/1', /only links/],
    ['om2-empty', /GetObservationResponse/g, 'Capabilities', /Expected observations/],
  ])('%s with %s as %s', (name, from, to, cause) =>
    expect(select(fixture(name).replace(from, to))).rejects.toThrow(cause),
  );

  test("more values than the limit are the client's fault only if they are what it asked for", async () => {
    const statusOf = (text, window) => read([text], { maxValues: 2, window }).catch(({ status }) => status);
    const text = fixture('waterml2-soap');
    expect(await statusOf(text, ALWAYS)).toBe(400);
    expect(await statusOf(text, { start: hour(2), end: hour(3) })).toBe(502);
    expect(await statusOf(text.replace('T02:', 'T01:'), ALWAYS)).toBe(502);
  });
});

describe('times', () => {
  test('equidistant months keep to the end of the month', async () => {
    const text = fixture('waterml2-equidistant').replace('PT1H', 'P1M').replace('01-01T', '01-31T');
    const days = (await select(text)).pairs.map(([time]) => new Date(time).toISOString().slice(5, 13));
    expect(days).toEqual(['01-31T01', '02-29T01', '03-31T01']);
  });

  test('the hour that a zoneless series repeats in autumn is kept twice', async () => {
    const text = fixture('waterml2-soap')
      .replaceAll('01-01T', '10-27T')
      .replace('T01:', 'T02:')
      .replaceAll(':00Z', ':00');
    const { pairs } = await select(text, { timezone: 'Europe/Berlin' });
    expect(pairs.map(([time]) => new Date(time).getUTCHours())).toEqual([0, 1, 2]);
  });
});

describe.each(names)('%s', (name) => {
  const bytes = new Uint8Array(readFileSync(`${FOLDER}/${name}.xml`));

  test('any chunking gives the same columns', async () => {
    const whole = await read(decodeText([bytes]));
    await fc.assert(
      fc.asyncProperty(fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 }), async (sizes) => {
        const chunks = [];
        for (let at = 0; at < bytes.length; at += chunks.at(-1).length) {
          chunks.push(bytes.slice(at, at + sizes[chunks.length % sizes.length]));
        }
        expect(await read(decodeText(chunks))).toEqual(whole);
      }),
      { numRuns: 20 },
    );
  });

  test('every truncation is an error', async () => {
    for (let length = 0; length < bytes.length - 1; length++) {
      const outcome = await read(decodeText([bytes.slice(0, length)])).catch((thrown) => thrown.status);
      if (outcome !== 502) expect.fail(`read whole at ${length} bytes`);
    }
  });

  test('damage gives values or a named error, never a crash', () =>
    fc.assert(
      fc.asyncProperty(
        fc.nat(bytes.length),
        fc.nat(80),
        fc.constantFrom('', '<', '"', '&', '/>', '0', ' '),
        async (at, length, put) => {
          const text = fixture(name);
          const outcome = await select(text.slice(0, at) + put + text.slice(at + length)).catch((thrown) => thrown);
          if (outcome instanceof Error) expect(outcome).toHaveProperty('status');
        },
      ),
      { numRuns: 150 },
    ));
});
