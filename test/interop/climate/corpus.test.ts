import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { coveragePath, pairsOf, refusal } from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';
import { startServer } from '../../support/server.ts';

const FOLDER = '../shared/corpus-coverage';
const contentOf = (file) => readFileSync(join(FOLDER, file), 'utf8');

/** The file, the variable, its unit, its number of values and a point in its cell. */
const READ = [
  ['ncss5-arpav-tas-winter.csv', 'tas', 'degC', 42, '11.547 44.952'],
  ['covjson-pointseries-dates.json', 'PSAL', 'psu', 6, '-10.1 -40.2'],
  ['covjson-pointseries-dates.json', 'POTM', 'Cel', 6, '-10.1 -40.2'],
  ['covjson-pointseries-minimal.json', 'temperature', undefined, 1, '1.23 4.56'],
  ['covjson-pointseries-xyt.json', 'temperature', 'Cel', 6, '5.3 53.2'],
  ['covjson-pointseries-xyt.json', 'dewpoint', 'Cel', 6, '5.3 53.2'],
];
const REFUSED = [
  ['ncss4-gfs-levels.csv', 'Temperature_isobaric', 'several vertical levels'],
  ['ncss5-station-profile.csv', 'tas', 'several vertical levels'],
  ['ncss5-two-stations.csv', 'tas', 'several stations'],
];
let server;
let gateway;

/** `[time, value]`, read as plainly as these files allow. */
function written(file, variable) {
  if (file.endsWith('.json')) {
    const { domain, ranges } = JSON.parse(contentOf(file));
    return domain.axes.t.values.map((time, at) => [time, ranges[variable].values[at]]);
  }
  const rows = contentOf(file)
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(','));
  return rows.map((row) => [row[0], Number(row.at(-1))]);
}

beforeAll(async () => {
  server = await startServer(({ url }, response) => response.end(contentOf(url.pathname.split('/')[1])));
  const coverages = [...READ, ...REFUSED].map(([file, variable]) => {
    return {
      id: `${file}-${variable}`,
      type: file.endsWith('.csv') ? 'ncss' : 'edr',
      url: `${server.url}/${file}`,
      variable,
    };
  });
  gateway = await startGateway({ coverages });
});
afterAll(() => Promise.all([gateway.stop(), server.stop()]));

test('every file has a case', () => {
  const files = readdirSync(FOLDER).filter((file) => file !== 'SOURCES.md');
  expect(new Set([...READ, ...REFUSED].map(([file]) => file))).toEqual(new Set(files));
});

test.each(READ)('%s gives %s', async (file, variable, unit, count, point) => {
  const coords = `POINT(${point})`;
  const [id, expected] = [`${file}-${variable}`, written(file, variable)];
  expect(expected).toHaveLength(count);
  expect(pairsOf(await gateway.json(coveragePath(id, { coords })), id)).toEqual(
    expected.map(([time, value]) => [time.slice(0, 10), value]),
  );
  const [{ domain, parameters }] = (await gateway.json(coveragePath(id, { coords, f: 'CoverageJSON' }))).coverages;
  expect(domain.axes.t.values.map(Date.parse)).toEqual(expected.map(([time]) => Date.parse(time)));
  expect(parameters[id].unit?.symbol).toBe(unit);
});

test.each(REFUSED)('%s is refused for %s, as it has %s', async (file, variable, cause) => {
  expect(await refusal(gateway, coveragePath(`${file}-${variable}`))).toMatchObject({
    status: 502,
    code: 'SeveralSeries',
    message: expect.stringContaining(cause),
  });
});
