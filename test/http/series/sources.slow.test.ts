import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ALL_TIME, valuesOf } from '../../../demo/data/dataset.ts';
import { bundleWorker } from '../../../scripts/bundle.ts';
import { startGateway } from '../../support/gateway.ts';
import { startServer } from '../../support/server.ts';
import { sourceContract } from '../../support/source-contract.ts';
import { at, expectError, span } from '../../support/valley.ts';
import { connectionReset, startWatchedDemo } from '../../support/watched-demo.ts';

describe('the SOS source', () => {
  sourceContract(async (dataset, settings) => {
    const demo = await startWatchedDemo({ dataset });
    return {
      gateway: await startGateway({ sos: [{ id: 'gauges', url: `${demo.url}/sos` }], ...settings }),
      setDown: (isDown) => Object.assign(demo, { fault: isDown ? connectionReset : undefined }),
      stop: demo.stop,
    };
  });
});

describe('examples/csv-source', () => {
  let bundleFolder: string;
  beforeAll(() => {
    bundleFolder = bundleWorker('examples/csv-source/worker.ts', 'build/examples/csv-source');
  });

  async function start(content, settings) {
    const file = { content, isDown: false };
    const server = await startServer((_, response) => (file.isDown ? response.destroy() : response.end(file.content)));
    const variables = { CSV_URL: server.url };
    const gateway = await startGateway(settings, { bundleFolder, variables });
    return { gateway, file, setDown: (isDown) => Object.assign(file, { isDown }), stop: server.stop };
  }

  describe('keeps the contract', () => {
    sourceContract((dataset, settings) => {
      const rows = dataset.series.flatMap((series) => {
        const { station, phenomenon } = series;
        const names = [`"${station.id.replaceAll('"', '""')}"`, station.longitude, station.latitude, phenomenon.id];
        return valuesOf(series, ALL_TIME).map(([time, value]) => [
          ...names,
          phenomenon.unit,
          new Date(time).toISOString(),
          value,
        ]);
      });
      return start(['station,longitude,latitude,phenomenon,unit,time,value', ...rows.reverse()].join('\n'), settings);
    });
  });

  describe('with its sample', () => {
    const SAMPLE = readFileSync('examples/csv-source/sample.csv', 'utf8');
    let rig;
    let path: string;
    beforeAll(async () => {
      rig = await start(
        `\uFEFF${SAMPLE.replaceAll(',', ';').replace('ü', 'u\u0308').replace('unit', 'Unit').replaceAll('\n', '\r\n')};;;;;;\n`,
        {},
      );
      const [{ id }] = await rig.gateway.json('/api/v1/search?q=level@m');
      path = `/api/v1/timeseries/${id}/getData?format=flot&timespan=`;
    });
    afterAll(() => Promise.all([rig.gateway.stop(), rig.stop()]));

    test('reads it as a spreadsheet saves it', async () => {
      expect((await rig.gateway.json(path + span(0, 3))).values).toEqual(
        [41.5, 42, null, 44.25].map((value, hour) => [at(hour), value]),
      );
    });

    test.each([
      [SAMPLE.replace('41.5', '"41,5"'), '"41,5" is not a number'],
      [SAMPLE.replace('01:00:00Z', '01:00:00'), 'time with an offset'],
      [SAMPLE.replace(',cm,', ',m,'), 'in m and in cm'],
      [SAMPLE.replace('time', 'date'), 'header must be'],
      [SAMPLE.slice(0, -20), 'line 7'],
      [Buffer.from(SAMPLE, 'latin1'), 'not UTF-8'],
      ['', 'no rows'],
    ])('refuses a file that it could misread: %#', async (content, cause) => {
      rig.file.content = content;
      await expectError(rig.gateway.request(path + span(100, 101)), 502, cause);
    });

    test('refuses resultTime, which it would ignore', () =>
      expectError(rig.gateway.request(`${path}${span(0, 3)}&resultTime=2024-01-01`), 400, 'no result times'));
  });
});
