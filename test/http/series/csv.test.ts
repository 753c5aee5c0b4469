import { parse } from 'csv-parse/sync';
import { strFromU8, unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { expectError, LAST_HOUR, span, useValley } from '../../support/valley.ts';

const api = useValley({
  labels: { 'urn:test:summit': { nl: '+1\nSummit', fr: '@home', it: '-2' } },
});

const CSV = `station;phenomenon;uom;date;value
Mill Weir;Level;cm;2024-01-01T01:00:00.000Z;101.5
Mill Weir;Level;cm;2024-01-01T02:00:00.000Z;102.5
`;

async function download(rest, { series = 'mill.level', timespan = span(1, 2), headers } = {}) {
  const url = `timeseries/${api.id[series]}/getData${rest}${rest.includes('?') ? '&' : '?'}timespan=${timespan}`;
  const response = await api.request(url, { headers });
  expect(response.status).toBe(200);
  const bytes = Buffer.from(await response.arrayBuffer());
  return { type: response.headers.get('Content-Type'), headers: response.headers, bytes, text: bytes.toString() };
}

test.each([
  ['.csv', '*/*'],
  ['.csv/', 'application/json'],
  ['', 'text/csv'],
  ['', 'application/json;q=0.5, text/csv'],
  ['.csv?expanded=true&format=flot', '*/*'],
])('getData%s with Accept: %s is CSV', async (rest, Accept) => {
  expect(await download(rest, { headers: { Accept } })).toMatchObject({ type: 'text/csv;charset=UTF-8', text: CSV });
});

test.each([
  ['.zip', '*/*'],
  ['.csv?zip=true', '*/*'],
  ['?zip=true', 'text/csv'],
  ['', 'application/zip'],
])('getData%s with Accept: %s is an archive', async (rest, Accept) => {
  const { type, headers, bytes } = await download(rest, { headers: { Accept } });
  const files = Object.entries(unzipSync(bytes)).map(([name, content]) => [name, strFromU8(content)]);
  expect([type, files]).toEqual(['application/zip', [['csv-zip-content.csv', CSV]]]);
  expect(headers.get('Content-Disposition')).toBe('attachment; filename="Mill-Weir_Level.zip"');
});

test.each([
  ['.json', 'text/csv'],
  ['', '*/*'],
  ['', 'text/html,application/xhtml+xml,image/png,*/*;q=0.8'],
  ['', 'application/json, text/plain, */*'],
  ['', 'text/csv;q=0.1, */*'],
])('getData%s with Accept: %s is JSON', async (rest, Accept) => {
  expect((await download(rest, { headers: { Accept } })).type).toBe('application/json;charset=UTF-8');
});

test('a long table is whole, plain and zipped', async () => {
  const timespan = span(0, LAST_HOUR);
  const { text } = await download('.csv?bom=true', { timespan });
  expect(text.startsWith('\uFEFFstation;')).toBe(true);
  expect(text.split('\n')).toHaveLength(LAST_HOUR + 3);
  expect(text.endsWith(`2024-04-30T23:00:00.000Z;${100.5 + LAST_HOUR}\n`)).toBe(true);
  const { bytes } = await download('.zip?bom=true', { timespan });
  expect(Buffer.from(unzipSync(bytes)['csv-zip-content.csv']).toString()).toBe(text);
});

test('numbers keep every digit and are not grouped, and null is empty', async () => {
  const { text } = await download('.csv', { series: 'dam.level', timespan: span(10, 14) });
  const values = parse(text, { delimiter: ';', columns: true }).map(({ value }) => value);
  expect(values).toEqual(['', '', '-999.5', '1234567.123456', '1e-7']);
});

test('labels and the decimal mark follow the locale, and fields are quoted when they must be', async () => {
  const row = async (query) => (await download(`.csv?${query}`)).text.split('\n')[1];
  expect(await row('locale=de')).toBe('Mühlenwehr;Wasserstand;cm;2024-01-01T01:00:00.000Z;101,5');
  expect(await row('locale=de&tokenSeparator=,')).toBe('Mühlenwehr,Wasserstand,cm,2024-01-01T01:00:00.000Z,"101,5"');
  expect(await row('locale=tlh&tokenSeparator=%09')).toBe('Mill Weir\tLevel\tcm\t2024-01-01T01:00:00.000Z\t101.5');
});

test.each([
  ['dam.level', 'en', `'=Dam; "north"`],
  ['summit.rain', 'nl', "'+1\nSummit"],
  ['summit.rain', 'fr', "'@home"],
  ['summit.rain', 'it', "'-2"],
])('a label of %s in %s that looks like a formula is text', async (series, locale, station) => {
  const { text } = await download(`.csv?locale=${locale}`, { series });
  expect(parse(text, { delimiter: ';', columns: true })[0].station).toBe(station);
});

test('an empty window gives the header, and several series share one', async () => {
  expect((await download('.csv', { timespan: '2020-01-01/P1D' })).text).toBe('station;phenomenon;uom;date;value\n');
  const datasets = [api.id['mill.level'], api.id['mill.rain']];
  const text = await (
    await api.post('datasets/data', { datasets, timespan: span(1, 2) }, { Accept: 'text/csv' })
  ).text();
  const rain = [1, 2].map((hour) => `Mill Weir;Rain;mm;2024-01-01T0${hour}:00:00.000Z;0.1\n`);
  expect(text).toBe(CSV + rain.join(''));
});

test.each(['', '%22', '%0A'])('tokenSeparator=%s is 400', (separator) =>
  expectError(
    api.request(`timeseries/${api.id['mill.level']}/getData.csv?tokenSeparator=${separator}`),
    400,
    'tokenSeparator',
  ),
);
