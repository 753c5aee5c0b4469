import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { timeSeries } from '../../../../src/processes/local/formats/time-series.ts';
import { complex } from '../../../../src/processes/local/parameters.ts';
import { hour, iso, samplesOf } from '../../../support/observations.ts';
import { copier } from './support.ts';

const { copy } = copier(complex(timeSeries));

async function read(value) {
  const { times, values, uom } = (await copy([{ value }])).seen;
  return { times: Array.from(times, (time) => new Date(time).toISOString().slice(0, 16)), values: [...values], uom };
}

const TWO = { times: ['2024-01-31T13:00', '2024-02-01T00:00'], values: [1.5, -2] };
const withTimes = (first, second) => `time;value\n${first};1,5\n${second};-2\n`;
const withValues = (delimiter, ...values) =>
  values.map((value, at) => `2024-01-0${at + 1}${delimiter}${value}`).join('\n');

describe('CSV', () => {
  it.each([
    'time,value\n2024-01-31T13:00:00Z,1.5\n2024-02-01,-2',
    '\ufeffsep=;\r\nZeit;Pegel\r\n31.01.2024 13:00;1,5\r\n01.02.2024 00:00;-2\r\n;\r\n',
    'Gauge "A", 2024\nExported;2024-05-01\n\nDate;Level;Remark\n2024-01-31 13:00;1,5;"a;\nb"\n2024-02-01;-2;\n',
    '# comment\nvalue\ttime\n-2\t2024-02-01\n1.5\t2024-01-31 13:00\n',
    'Datum;Uhrzeit;Wert\r31.01.2024;13:00;"1,5"\r31.01.2024;24:00;−2\r',
    ',time,level\n0, 2024-01-31 13:00 , 1.5\n1,2024-02-01,-2\n',
    'time,flow,value\n2024-01-31 13:00,7,1.5\n2024-02-01,8,-2\n',
    '2024-01-31 13:00|1.5\n2024-02-01|-2\n2024-02-01|-2',
    'time,value\n"Jan 31, 2024 1:00 PM","1,5"\n"Feb 1, 2024 12:00 AM",-2\n',
    'time,value\nUTC,m\n2024-01-31 13:00,1.5\n2024-02-01,-2',
    withTimes('31/01/2024 13:00', '01/02/2024'),
    withTimes('1/31/2024 1:00:00 PM', '2/1/2024'),
    withTimes('2024-01-31 14:00:00+01:00', '2024/01/31 19:00 -0500'),
    withTimes('Wed, 31 Jan 2024 13:00:00 GMT', '1. Februar 2024'),
    withTimes('1706706000000', '1706745600'),
    withTimes('202401311300', '20240201'),
  ])('reads %j', async (csv) => {
    expect(await read(csv)).toMatchObject(TWO);
  });

  it.each([
    [withValues(';', '1.234,5', '1.234'), [1234.5, 1234]],
    [withValues(',', '"1,234.5"', '"1,234"'), [1234.5, 1234]],
    [withValues(';', '1,234'), [1.234]],
    [withValues(',', '1.234'), [1.234]],
    [withValues('\t', '1.234', '1500'), [1.234, 1500]],
    ['time,value\n', []],
    [withValues(';', '1.234', '0.567'), [1.234, 0.567]],
    [withValues(';', "1'234.5", '1\u202f234'), [1234.5, 1234]],
    [withValues(',', 'NA', '', '1E3'), [Number.NaN, Number.NaN, 1000]],
    ['station;phenomenon;uom;date;value\nA;B;m;2024-01-01T00:00:00.000Z;1.234', [1.234]],
  ])('reads the numbers of %j', async (csv, values) => {
    expect((await read(csv)).values).toEqual(values);
  });

  it.each([
    [withTimes('01/02/2024', '02/02/2024'), /Line 2: "01\/02\/2024" is ambiguous/],
    [withTimes('13/02/2024', '02/13/2024'), /Line 3.*month first, but line 2/],
    [withTimes('31.01.24', '01.02.24'), /two digits/],
    [withTimes('2024-02-30', '2024-03-01'), /Line 2.*no real date/],
    [withTimes('2024-1x-01', '2024-03-01'), /Line 2.*no time/],
    [withTimes('yesterday', '2024-03-01'), /Line 2.*no time/],
    [withTimes('2024-01-01', 'Total'), /Line 3.*no time/],
    [withTimes('2024-01-01 12:00 CET', '2024-01-02'), /abbreviation/],
    [withTimes('45292', '45293'), /day number/],
    [withTimes('2024-10-27 02:00', '2024-10-27 02:00'), /different values for 2024-10-27T02/],
    [withValues(';', '1.234', '987'), /Line 1: "1.234" is ambiguous/],
    [withValues('\t', '1,234'), /ambiguous/],
    [withValues(';', '1.5', '1,5'), /another decimal mark/],
    [withValues(';', '1', '<LOD'), /Line 2: "<LOD" is no number/],
    ['start,end,value\n2024-01-02,2024-01-01,1', /Line 2: its period ends before it starts/],
    ['time,depth,value\n2024-01-01,1,5\n2024-01-01,20,5', /line 3, "depth" is "20", and "1"/],
    ['time,value\n2024-01-01,<1\n2024-01-01,<2', /different values/],
    ['time,value\n2024-01-01,1,5', /Line 2 has 3 fields.*quotes/],
    ['time,value,flag\n2024-01-01,1,5,\n2024-01-02,2,', /Line 2 has 4 fields/],
    ['time,min,max\n2024-01-01,1,5', /several columns of numbers: "min", "max"/],
    ['time,flag\n2024-01-01,1\n2024-01-02,"2', /quote is never closed/],
    ['time,flag,value\n2024-01-01,a,1\n2024-01-02', /Line 3 has 1 field/],
    ['station,time,value\nA,2024-01-01,1\nB,2024-01-02,2', /several series/],
    ['time (CET),value\n2024-01-01 12:00,1', /zone "CET"/],
    ['just words', /no rows/],
    [' ', /empty/],
  ])('refuses %j', async (csv, cause) => {
    await expect(read(csv)).rejects.toMatchObject({ status: 400, message: expect.stringMatching(cause) });
  });

  it('follows a zone in the heading', async () => {
    expect(await read('time (UTC+1);value\n2024-01-31 14:00;1,5\n2024-02-01 00:00Z;-2')).toMatchObject(TWO);
  });
});

describe('what a value means', () => {
  const samples = async (value) => samplesOf((await copy([{ value }])).seen);
  const below = { flag: -1, detectionLimit: 0.05 };

  it.each([
    [`start,end,value\n${iso(23)},${iso(24)},1`, 24],
    ['von;bis;Wert\n01.01.2024 23:00;02.01.2024 00:00;1', 24],
    ['start date,start time,end date,end time,rain\n2024-01-01,23:00,2024-01-02,00:00,1', 24],
    ['date,from,to,value\n2024-01-01,23:00,00:00,1', 23],
    [`time,value\n${iso(23)}/${iso(24)},1`, 24],
    [`station;phenomenon;uom;date;value;timestart;timeend\nA;B;mm;${iso(23)};1;${iso(23)};${iso(24)}`, 23],
    [JSON.stringify([{ timestamp: hour(24), value: 1, timestart: hour(23), timeend: hour(24) }]), 24],
    [JSON.stringify([{ value: 1, timestart: iso(23), timeend: iso(24) }]), 24],
  ])('reads the period of %j', async (text, at) => {
    expect(await samples(text)).toEqual([{ timestamp: hour(at), value: 1, timestart: hour(23), timeend: hour(24) }]);
  });

  it('reads detection limits, fillers and flags', async () => {
    const rows = ['< 0,05;', '>2.400,5;', '-9999;', '-999,9;', '3;invalid', '4;Suspect', '5;X'];
    const read = await samples(`time;level;quality\n${rows.map((row, at) => `${iso(at)};${row}`).join('\n')}`);
    expect(read.map(({ timestamp, ...rest }) => rest)).toEqual([
      { value: null, detectionLimit: below },
      { value: null, detectionLimit: { flag: 1, detectionLimit: 2400.5 } },
      { value: null },
      { value: null },
      { value: null, quality: 'missing', qualityCode: 'invalid' },
      { value: 4, quality: 'suspect', qualityCode: 'Suspect' },
      { value: 5, qualityCode: 'X' },
    ]);
    expect((await samples('time,no2,Validity\n2024-01-01,0,-1'))[0].value).toBeNull();
  });

  it.each([
    ['time,value,flag', '0.05,<', { value: null, detectionLimit: below }],
    ['time,Vorzeichen,Nitrat', '<,0.05', { value: null, detectionLimit: below }],
    ['time,no3,CensorCode', '0.05,lt', { value: null, detectionLimit: below }],
    ['time,no3,CensorCode', '0.05,nc', { value: 0.05 }],
    ['time,no3,belowLOQ', '0.05,1', { value: null, detectionLimit: below }],
    ['time,value,remark', '-9999,<', { value: null }],
    ['time,value,censored', '0.05,true', { value: null }],
    ['time,value,nilReason', '0,withheld', { value: null }],
    ['time,value,status', '0,invalid', { value: null, quality: 'missing', qualityCode: 'invalid' }],
    ['time,value,dataQuality', '3,poor', { value: 3, quality: 'poor', qualityCode: 'poor' }],
    ['time,value,flow,flow_qc', '3,4,missing', { value: 3 }],
    ['time,sign,flow,sign,value', '<,4,,3', { value: 3 }],
    ['time,sign,flow,sign,value', ',4,<,0.05', { value: null, detectionLimit: below }],
  ])('reads what other columns say: %s with %s', async (header, row, expected) => {
    expect(await samples(`${header}\n${iso(0)},${row}`)).toEqual([{ timestamp: hour(0), ...expected }]);
  });

  it('reads times in the zone that the heading names, also where its clocks change', async () => {
    const local = ['01-15 12:00', '03-31 01:30', '03-31 03:30', '10-27 02:30', '10-27 02:30', '10-27 03:30'];
    const utc = ['01-15T11:00', '03-31T00:30', '03-31T01:30', '10-27T00:30', '10-27T01:30', '10-27T02:30'];
    const rows = local.map((time, at) => `2024-${time};${at}`).join('\n');
    expect((await read(`date (Europe/Berlin);value\n${rows}`)).times).toEqual(utc.map((time) => `2024-${time}`));
    expect((await read('date (Etc/GMT+5);value\n2024-01-01 00:00;1')).times).toEqual(['2024-01-01T05:00']);
    await expect(read(`date (Europe/Bern);value\n${rows}`)).rejects.toThrow(/"Europe\/Bern" is unknown/);
  });

  it.each([
    ['time,wind direction [deg]\n2024-01-01,350', true],
    ['station;phenomenon;uom;date;value\nA;Windrichtung;°;2024-01-01;350', true],
    ['time,tilt [deg]\n2024-01-01,350', undefined],
  ])('knows whether %j holds directions', async (value, expected) => {
    expect((await copy([{ value }])).seen.isDirection).toBe(expected);
  });

  it('writes a detection limit as it reads it', async () => {
    const values = [{ timestamp: hour(0), value: null, detectionLimit: below }];
    const csv = (await copy([{ value: JSON.stringify(values) }], { mediaType: 'text/csv' })).text;
    expect(csv).toBe(`time,value\n${iso(0)},<0.05\n`);
    expect(JSON.parse((await copy([{ value: csv }])).text)).toEqual({ values });
  });
});

describe('JSON', () => {
  const points = [
    { timestamp: 1706745600000, value: -2 },
    { timestamp: '2024-01-31T13:00Z', value: 1.5 },
  ];

  it.each([[{ values: points }], [points], [{ ts_1: { values: points } }], [points.map(Object.values)]])(
    'reads %j',
    async (document) => {
      expect(await read(JSON.stringify(document))).toMatchObject(TWO);
    },
  );

  it.each([
    '{}',
    '{"a":{"values":[]},"b":{"values":[]}}',
    '[[1,"2"]]',
    '[{"timestamp":1}]',
    '[[1e16,1]]',
    '[[1706745600,1]]',
  ])('refuses %s', async (text) => {
    await expect(read(text)).rejects.toMatchObject({ status: 400 });
  });
});

it('reads what it writes', async () => {
  const value = fc.option(fc.double({ noNaN: true, noDefaultInfinity: true }));
  const points = fc.uniqueArray(fc.record({ timestamp: fc.integer({ min: -4e12, max: 4e12 }), value }), {
    minLength: 1,
    selector: ({ timestamp }) => timestamp,
  });
  const property = fc.asyncProperty(
    points,
    fc.constantFrom(undefined, '°C', 'a,"b";c', 'mm[Hg]'),
    async (values, uom) => {
      const { text } = await copy([{ value: JSON.stringify({ values, uom }) }]);
      const csv = (await copy([{ value: text }], { mediaType: 'text/csv' })).text;
      expect((await copy([{ value: csv }])).text).toBe(text);
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 100 });
});
