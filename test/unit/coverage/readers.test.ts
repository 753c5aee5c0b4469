import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readCoverageJson } from '../../../src/coverage/covjson.ts';
import { readNcssCsv } from '../../../src/coverage/ncss-csv.ts';
import { noteAt } from '../../../src/model/notes.ts';
import { periodAt } from '../../../src/model/periods.ts';

const OPTIONS = { variable: 'tas', noDataValues: [], maxValues: 1000 };
const pairs = ({ columns: { times, values } }) =>
  Array.from(times, (time, index) => [new Date(time).toISOString().replace(':00.000Z', ''), values[index]]);

describe('NCSS CSV', () => {
  const HEADER = 'time,station,latitude[unit="degrees_north"],longitude[unit="degrees_east"],tas[unit="degC"]\n';
  const csv = (...rows) => HEADER + rows.map(([time, value]) => `${time},At[51.1N_7.4E],51.1,7.4,${value}\n`).join('');
  const read = (text, options = {}) => readNcssCsv([text], { ...OPTIONS, ...options });
  const TWO = csv(['2000-07-01T00:00:00Z', '3.25'], ['2001-06-30T17:57:00Z', '-1.5E-1']);
  const TWO_READ = [
    ['2000-07-01T00:00', 3.25],
    ['2001-06-30T17:57', -0.15],
  ];

  test('is read the same wherever its chunks are cut, and with any line break', async () => {
    await fc.assert(
      fc.asyncProperty(fc.array(fc.nat(TWO.length)), fc.constantFrom('\n', '\r\n', '\r'), async (cuts, lineBreak) => {
        const text = TWO.replaceAll('\n', lineBreak);
        const chunks = [0, ...cuts].sort((a, b) => a - b).map((cut, index, all) => text.slice(cut, all[index + 1]));
        const sample = await readNcssCsv(chunks, { ...OPTIONS, isUnframed: true });
        expect([sample.unit, pairs(sample)]).toEqual(['degC', TWO_READ]);
      }),
    );
  });

  test.each([
    ['date,lat[unit="degrees_north"],lon,vertCoord[unit="m"],tasmax[unit="K"],tas[unit="K"]', 'K'],
    ['time,alt,station,latitude,longitude,tas', undefined],
    ['"time", a ,b,c,d,"tas[unit=""kg m-2 s-1""]"', 'kg m-2 s-1'],
    ['time,a,b,c,d,tas[unit=""]', undefined],
    [' "time" , "a,b" ,b,c,d, "tas" ', undefined],
  ])('finds its columns in %s', async (header, unit) => {
    const sample = await read(`${header}\n\n2000-07-01T00:00:00Z,1,2,3,4, 5.5 \n\n`);
    expect([sample.unit, pairs(sample)]).toEqual([unit, [['2000-07-01T00:00', 5.5]]]);
  });

  test('knows missing values, and fill values at 32 bits', async () => {
    const written = ['NaN', '', '1.0E20', '1.0000000200408773e20', '-9999.0', '9.96921E36', 'n/a', '0'];
    const text = csv(...written.map((value, index) => [`200${index}-01-01`, value]));
    const { columns } = await read(text, { noDataValues: [1e20, '-9999', 'n/a'] });
    expect([...columns.values]).toEqual([NaN, NaN, NaN, NaN, NaN, NaN, NaN, 0]);
  });

  test('keeps every day of a 360-day calendar, in its own month', async () => {
    const dates = ['2001-02-28', '2001-02-29', '2001-02-30', '2001-03-01', '2004-02-30'];
    expect(pairs(await read(csv(...dates.map((date, index) => [`${date}T12:00:00Z`, index]).reverse())))).toEqual([
      ['2001-02-28T12:00', 0],
      ['2001-02-28T12:00', 1],
      ['2001-02-28T12:00', 2],
      ['2001-03-01T12:00', 3],
      ['2004-02-29T12:00', 4],
    ]);
  });

  test.each([
    ['0050-01-15T00:00:00Z', '0050-01-15T00:00'],
    ['2000-01-01T00:30:00+01:00', '1999-12-31T23:30'],
    ['2000-01-01 06:00:00', '2000-01-01T06:00'],
    ['1977-02-14T17:57:04.390Z', '1977-02-14T17:57:04.390Z'],
  ])('reads the time %s', async (written, time) => {
    expect(pairs(await read(csv([written, 1])))).toEqual([[time, 1]]);
  });

  const END = 'T23:59:59.999Z';
  test.each([
    ['days', ['2014-03-11', `2014-03-11${END}`, '2014-03-13T00:00:00.001Z'], '03-11 03-12 03-13'],
    ['the end of a month', [`2014-01-30${END}`, `2014-01-31${END}`, '2014-02-02'], '01-31 02-01 02-02'],
    ['a leap day', [`2004-02-28${END}`, '2004-03-01'], '02-29 03-01'],
    ['a leap year without one', ['2004-02-28', `2004-02-28${END}`, '2004-03-02'], '02-28 03-01 03-02'],
    ['months of 30 days', ['2001-01-01', `2001-01-30${END}`, '2001-03-01'], '01-01 02-01 03-01'],
    ['30 days in February', [`2001-02-28${END}`, `2001-02-29${END}`, `2001-02-30${END}`], '02-28 02-28 03-01'],
  ])('takes a time just short of midnight for midnight: %s', async (_, times, dates) => {
    const found = pairs(await read(csv(...times.map((time, index) => [time, index]))));
    expect(found.map(([time, value]) => [time.slice(5), value])).toEqual(
      dates.split(' ').map((date, index) => [`${date}T00:00`, index]),
    );
  });

  test('keeps the written offset, a detection limit and the cell', async () => {
    const { columns, cell } = await read(csv(['2000-01-01T00:00:00+10:00', '<0.05']));
    const note = { offsetMinutes: 600, detectionLimit: { flag: -1, detectionLimit: 0.05 } };
    expect([columns.values[0], noteAt(columns, 0), cell]).toEqual([NaN, note, [7.4, 51.1]]);
  });

  test('is refused when it is cut anywhere within a line', async () => {
    for (let length = 0; length < TWO.length; length++) {
      const cut = TWO.slice(0, length);
      if (cut.endsWith('3.25\n')) continue;
      await expect(read(cut, { isUnframed: true }), cut).rejects.toMatchObject({ status: 502 });
    }
  });

  test('needs no last line break if the transport marks the end, but a whole last row', async () => {
    expect(pairs(await read(TWO.trimEnd()))).toEqual(TWO_READ);
    await expect(read(TWO.slice(0, -8))).rejects.toThrow('cut off');
    await expect(read(TWO.slice(0, -12))).rejects.toThrow('cut off');
  });

  test.each([
    ['time,station,tas\n2000-01-01,A,1\n2001-01-01,B,2\n', 'several stations, "A" and "B"'],
    ['time,alt[unit="m"],tas\n2000-01-01,2,1\n2000-01-01,10,2\n', 'several vertical levels'],
    ['time,tas\n2000-01-01,1\n2001-01-01,1\n2000-01-01,2\n', 'different values for 2000-01-01'],
    ['time,tasmax\n2000-01-01,1\n', 'no column "tas", only "time, tasmax"'],
    ['time,tas\n2000-01-01,1,5\n', 'Line 2 of the CSV has 3 fields'],
    ['time,tas\n2000-01-01,0x10\n', '"0x10" at 2000-01-01 is no number'],
    ['time,tas\n2000-13-01,1\n', '"2000-13-01" is no ISO 8601 time'],
    ['time,tas\n2000-01-01,"1\n', 'no CSV'],
    ['time,tas\r\n\r\n2000-01-01,"1"5\r\n', 'Line 3 of the CSV has 3 fields'],
    ['<html><body>Sign in</body></html>', 'It starts with "<html>'],
  ])('refuses %j', async (text, cause) => {
    await expect(read(text)).rejects.toMatchObject({ status: 502, message: expect.stringContaining(cause) });
  });

  test('stops reading a line that has no end', async () => {
    await expect(readNcssCsv(Array(100).fill('x'.repeat(1000)), OPTIONS)).rejects.toThrow('a line is longer');
  });

  test('stops reading at the limit on values', async () => {
    function* endless() {
      yield 'time,tas\n';
      while (true) yield '2000-01-01,1\n';
    }
    await expect(readNcssCsv(endless(), OPTIONS)).rejects.toMatchObject({ code: 'UpstreamTooLarge' });
  });
});

describe('CoverageJSON', () => {
  const TIMES = ['2000-07-01', '2001-07-01T00:00:00Z'];
  const READ = [
    ['2000-07-01T00:00', 1.5],
    ['2001-07-01T00:00', NaN],
  ];
  const coverage = (axes = {}, range = {}, rest = {}) => ({
    type: 'Coverage',
    domain: { axes: { x: { values: [7] }, y: { values: [51] }, t: { values: TIMES }, ...axes } },
    ranges: { tas: { type: 'NdArray', axisNames: ['t'], shape: [2], values: [1.5, null], ...range } },
    ...rest,
  });
  const collection = (coverages, rest = {}) => ({ type: 'CoverageCollection', coverages, ...rest });
  const step = (index, axes = {}) =>
    coverage(
      { t: { values: [TIMES[index]] }, ...axes },
      { axisNames: undefined, shape: undefined, values: [[1.5, null][index]] },
    );
  const read = (document) => readCoverageJson(JSON.stringify(document), OPTIONS);
  const cell = { start: 7, stop: 7, num: 1 };

  test.each([
    ['a PointSeries', coverage()],
    [
      'a grid of one cell',
      coverage({ x: cell, y: cell, z: { values: [2] } }, { axisNames: ['z', 't', 'y', 'x'], shape: [1, 2, 1, 1] }),
    ],
    ['an axis called time', coverage({ t: undefined, time: { values: TIMES } }, { axisNames: ['time'] })],
    ['one coverage for each time', collection([step(1), step(0)])],
    ['one coverage for each parameter', collection([coverage({}, {}, { ranges: { pr: {} } }), coverage()])],
    [
      'tuples',
      coverage(
        {
          t: undefined,
          x: undefined,
          y: undefined,
          composite: { coordinates: ['x', 'y', 't'], values: TIMES.map((t) => [7, 51, t]) },
        },
        { axisNames: ['composite'] },
      ),
    ],
  ])('reads %s', (_, document) => {
    expect(pairs(read(document))).toEqual(READ);
  });

  test.each([{ symbol: 'K' }, { symbol: { value: 'K', type: 'ucum' } }, { label: { de: 'K' } }])(
    'reads the unit %j',
    (unit) => {
      const parameters = { tas: { unit } };
      expect([
        read(coverage({}, {}, { parameters })).unit,
        read(collection([coverage()], { parameters })).unit,
      ]).toEqual(['K', 'K']);
    },
  );

  test.each([
    ['start', ['2000-01-01', '2001-01-01']],
    ['middle', TIMES],
    ['end', ['2001-01-01', '2002-01-01']],
  ])('reads the bounds of periods that are stamped at their %s', (_, values) => {
    const bounds = ['2000-01-01', '2001-01-01', '2001-01-01', '2002-01-01'];
    const { columns } = read(coverage({ t: { values, bounds } }));
    expect([0, 1].flatMap((index) => Object.values(periodAt(columns, index)))).toEqual(bounds.map(Date.parse));
  });

  test.each([
    ['GeographicCRS', 'http://www.opengis.net/def/crs/EPSG/0/4326', [51, 9], [9, 51]],
    ['GeographicCRS', 'http://www.opengis.net/def/crs/EPSG/0/4326', [9, 51], [9, 51]],
    ['ProjectedCRS', 'http://www.opengis.net/def/crs/EPSG/0/25832', [500_000, 5_649_825], [9, 51]],
    ['ProjectedCRS', undefined, [500_000, 5_649_825], undefined],
  ])('finds the cell in a %s, %s, at %j', (type, id, [x, y], expected) => {
    const document = coverage({ x: { values: [x] }, y: { values: [y] } });
    document.domain.referencing = [{ coordinates: ['x', 'y'], system: { type, id } }];
    const found = readCoverageJson(JSON.stringify(document), OPTIONS, [9.1, 51.1]).cell;
    expect(found?.map((degrees) => Number(degrees.toFixed(3)))).toEqual(expected);
  });

  test('an empty collection has no values', () => {
    expect(pairs(read(collection([])))).toEqual([]);
  });

  test.each([
    [coverage({ z: { values: [2, 10] } }), 'axis "z" has 2 values'],
    [coverage({ x: { ...cell, num: 3 } }), 'axis "x" has 3 values'],
    [collection([step(0), step(1, { x: { values: [8] } })]), 'several positions'],
    [coverage({}, { values: [1, 2, 3, 4] }), '2 values for each time (choose a level with "level")'],
    [coverage({ t: { values: TIMES, bounds: TIMES } }), '2 bounds for 2 times'],
    [coverage({}, { values: [1] }), '1 values for 2 times'],
    [coverage({}, { values: [1, true] }), '"true" at 2001-07-01T00:00:00Z is no number'],
    [coverage({ t: undefined }), 'no axis that lists times'],
    [coverage({}, {}, { ranges: { pr: {} } }), 'no parameter "tas", only "pr"'],
    [coverage({}, {}, { ranges: { tas: 'range.json' } }), 'links to other documents are not followed'],
    [{ type: 'FeatureCollection' }, 'a "FeatureCollection", not CoverageJSON'],
    [null, 'not CoverageJSON'],
  ])('refuses case %#', (document, cause) => {
    expect(() => read(document)).toThrow(cause);
  });

  test('refuses a document that is cut off', () => {
    expect(() => readCoverageJson(JSON.stringify(coverage()).slice(0, -2), OPTIONS)).toThrow('cut off');
  });
});
