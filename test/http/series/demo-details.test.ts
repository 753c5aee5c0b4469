import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { DAY, valuesOf } from '../../../demo/data/dataset.ts';
import { ammonium, dailyRainfall, waterTemperature } from '../../../demo/data/monitoring.ts';
import { startDemo } from '../../../demo/server.ts';
import { startGateway } from '../../support/gateway.ts';

const FORMATS = ['om2', 'array', 'waterml2'];
const WINDOW = { start: Date.UTC(2025, 0, 1), end: Date.UTC(2025, 1, 1) };
let demos, gateway;

beforeAll(async () => {
  demos = await Promise.all(FORMATS.map((format) => startDemo({ formats: [format] })));
  gateway = await startGateway({
    sos: demos.map(({ url }, index) => ({ id: FORMATS[index], url: `${url}/monitoring/sos` })),
  });
});
afterAll(() => Promise.all([gateway, ...demos].map((server) => server.stop())));

describe.each(FORMATS)("the demo's water quality station, as %s,", (format) => {
  async function values({ phenomenon }, query = '') {
    const list = await gateway.json(`/api/v1/timeseries?service=${format}`);
    const { id } = list.find(({ label }) => label.startsWith(phenomenon.label.en));
    return (await gateway.json(`/api/v1/timeseries/${id}/getData?timespan=2025-01-01/2025-02-01&details=true${query}`))
      .values;
  }

  test('has daily totals, which count for the month that they lie in', async () => {
    const expected = valuesOf(dailyRainfall, WINDOW);
    expect(await values(dailyRainfall)).toEqual(
      expected.map(([time, value]) => ({ timestamp: time, value, timestart: time - DAY, timeend: time })),
    );
    const months = await values(dailyRainfall, '&aggregate=sum&interval=byMonth');
    const january = expected.slice(1).reduce((sum, [, value]) => sum + value, 0);
    expect(months.find(({ timestamp }) => timestamp === WINDOW.start).value).toBeCloseTo(january, 6);
  });

  test('has quality flags', async () => {
    const answered = await values(waterTemperature);
    expect(new Set(answered.map(({ quality }) => quality))).toEqual(new Set(['good', 'suspect', 'estimate']));
    expect(answered).toMatchObject(
      valuesOf(waterTemperature, WINDOW).map(([timestamp, value]) => ({
        timestamp,
        value,
        quality: waterTemperature.quality(timestamp),
      })),
    );
  });

  test('has detection limits', async () => {
    const censored = { value: null, detectionLimit: { flag: -1, detectionLimit: 0.05 } };
    const expected = valuesOf(ammonium, WINDOW).map(([timestamp, value]) => ({
      timestamp,
      ...(value < 0.05 ? censored : { value }),
    }));
    expect(new Set(expected.map(({ value }) => value === null)).size).toBe(2);
    expect(await values(ammonium)).toMatchObject(expected);
  });
});
