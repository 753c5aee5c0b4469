import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { exceptionReport } from '../../support/sos.ts';

const fixture = (name) => `test/fixtures/sos/${name}.xml`;
const folder = mkdtempSync(join(tmpdir(), 'weir-inspect-'));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function inspect(...files) {
  const { stdout, status } = spawnSync(process.execPath, ['src/cli/main.ts', 'inspect', ...files], {
    encoding: 'utf8',
  });
  return {
    status,
    lines: stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  };
}

test('prints what each kind of SOS metadata holds', () => {
  const names = [
    'capabilities-urn-offerings-v1',
    'availability-references-soap',
    'features-mixed-positions',
    'sensor-sensorml2',
  ];
  const { status, lines } = inspect(...names.map(fixture));
  const [capabilities, availability, features, sensor] = lines;
  const [start, end] = [Date.UTC(2024, 0, 1), Date.UTC(2024, 0, 2)];
  expect(status).toBe(0);
  expect(capabilities).toMatchObject({ title: 'Bojen im Süden', maxValues: 300, offeringCount: 1 });
  expect(capabilities.offerings).toEqual([
    { id: 'urn:example:buoy:1', procedures: ['urn:example:buoy:1'], observedProperties: ['waves', 'wind'], start },
  ]);
  expect(availability.members).toEqual([
    { procedure: 'gauge', observedProperty: 'level', feature: 'Mühle', offering: 'raw', start, end },
    { procedure: 'gauge', observedProperty: 'flow', feature: 'Mühle', start, end },
  ]);
  expect(features.features.map(({ id, name, names, lon, lat }) => [id, name, names, lon, lat])).toEqual([
    ['mill', 'Mühle', { de: 'Mühle', en: 'Mill' }, 7.1, 51.2],
    ['reach', undefined, undefined, 7.5, 51.5],
    ['nowhere', undefined, undefined, undefined, undefined],
    ['elsewhere', 'Elsewhere', undefined, undefined, undefined],
  ]);
  expect(sensor).toMatchObject({
    id: 'gauge',
    longName: 'Pegel Mühle',
    outputs: [
      { definition: 'level', uom: 'cm' },
      { definition: 'state', nonNumeric: 'category' },
    ],
    features: ['mill'],
    parents: [{ identifier: 'network' }],
    lon: 7.1,
    lat: 51.2,
  });
});

test('a file that cannot be read gives an error line, and the others go on', () => {
  const whole = readFileSync(fixture('features-mixed-positions'), 'utf8');
  const { status, lines } = inspect(
    join(folder, 'missing.xml'),
    saved('cut.xml', whole.slice(0, -40)),
    saved('page.html', '<html><title>Log in</title></html>'),
    saved('other.xml', '<rss/>'),
    saved('utf16.xml', Buffer.from(`\ufeff${whole}`, 'utf16le')),
    saved('exception.xml', exceptionReport('InvalidParameterValue', 'Unknown.', 'offering')),
  );
  expect(status).toBe(1);
  expect(lines).toMatchObject([
    { error: expect.stringContaining('no such file') },
    { error: expect.stringContaining('cut off') },
    { error: expect.stringContaining('Log in') },
    { error: expect.stringContaining('"rss"') },
    { count: 4 },
    { code: 'InvalidParameterValue', locator: 'offering', text: 'Unknown.' },
  ]);
});
