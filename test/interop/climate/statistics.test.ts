import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startDemo } from '../../../demo/server.ts';
import { observationsPath, pairsOf, seriesOf } from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';

/** Values in tenths make ties, and a step of more than a year leaves years out. */
const step = fc.record({ years: fc.constantFrom(1, 1, 1, 1, 1, 2, 3), noise: fc.integer({ min: -15, max: 15 }) });
const recipe = fc.record({
  steps: fc.array(step, { minLength: 6, maxLength: 90, size: 'max' }),
  tenthsPerYear: fc.constantFrom(-0.5, -0.1, 0, 0.05, 0.2, 1),
});
const SERIES = fc.sample(fc.noBias(recipe), { seed: 8, numRuns: 60 }).map(({ steps, tenthsPerYear }) => {
  let year = 1850;
  const years = steps.map((each) => {
    year += each.years;
    return year;
  });
  const values = steps.map(({ noise }, at) => Math.round(100 + noise + tenthsPerYear * (years[at] - 1850)) / 10);
  return { years, values };
});
const run = (command, script, input) =>
  execFileSync(command, [join(import.meta.dirname, script)], { input, encoding: 'utf8' });
let demo;
let gateway;
let answers;

beforeAll(async () => {
  const series = SERIES.map(({ years, values }, index) =>
    seriesOf(
      `s${index}`,
      years.map((year, at) => [Date.UTC(year, 6), values[at]]),
    ),
  );
  demo = await startDemo({ dataset: { title: 'Seeded', series } });
  gateway = await startGateway({ sos: [{ id: 's', url: `${demo.url}/sos` }], climate: { minimumTrendYears: 6 } });
  const query = { include_mann_kendall_trend: 'true', smoothing: 'LOESS_SMOOTHING' };
  answers = await Promise.all(SERIES.map((_, index) => gateway.json(observationsPath(query, `s${index}`, 'tas'))));
});
afterAll(() => Promise.all([gateway.stop(), demo.stop()]));

test('the series have ties, gaps, and every outcome', () => {
  expect(SERIES.filter(({ values }) => new Set(values).size < values.length).length).toBeGreaterThan(50);
  expect(SERIES.filter(({ years }) => years.at(-1) - years[0] >= years.length).length).toBeGreaterThan(50);
  expect(new Set(answers.map(({ mann_kendall_trend }) => mann_kendall_trend.trend)).size).toBe(3);
});

test("slope, intercept, S, its variance and p are SciPy's", () => {
  // Debian's own Python, which is the one that has python3-scipy.
  const expected = JSON.parse(run('/usr/bin/python3', 'trend.py', JSON.stringify(SERIES)));
  expect(expected).toHaveLength(SERIES.length);
  expected.forEach((theirs, index) => {
    const ours = answers[index].mann_kendall_trend;
    for (const [name, value] of Object.entries(theirs)) {
      const tolerance = 1e-9 * Math.abs(value) + (name === 'p' ? 0 : 1e-12);
      expect(Math.abs(ours[name] - value), `${name} of series ${index}`).toBeLessThanOrEqual(tolerance);
    }
  });
});

test("LOESS is R's", () => {
  const input = SERIES.map(({ years, values }) => `${years.join(' ')}\n${values.join(' ')}\n`).join('');
  const lines = run('Rscript', 'loess.R', input).trim().split(/\s*\n/);
  const ours = answers.map(({ values }) => pairsOf(values, 'tas_smoothed').map(([, value]) => value));
  expect(ours).toEqual(lines.map((line) => line.split(' ').map((value) => expect.closeTo(Number(value), 9))));
});
