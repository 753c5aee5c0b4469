import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { demoSettings } from '../../../demo/settings.ts';
import { settingsJsonSchema } from '../../../scripts/json-schema.ts';
import { settingsReference } from '../../../scripts/settings-reference.ts';
import { readSettingsFile } from '../../../src/config/file.ts';
import { loadConfig } from '../../../src/config/load.ts';

const page = readFileSync('docs/configuration.md', 'utf8');
const [, example] = /```jsonc\n(.*?)```/s.exec(page);
const withoutPadding = (markdown) => markdown.replace(/ *\| */g, '|').replace(/-{3,}/g, '-');

test('docs/configuration.md lists every setting; if not, run `npm run docs:settings`', () => {
  expect(withoutPadding(page)).toContain(withoutPadding(settingsReference()));
});

test('the defaults that it gives are those that the gateway uses', () => {
  const {
    secrets: _secrets,
    restrictsEveryTimespan: _derived,
    ...config
  } = loadConfig({ sos: [{ id: 'a', url: 'https://sos.example/' }] });
  const { id: _id, url: _url, ...sos } = config.sos[0];
  const isPlain = (value) => typeof value !== 'object' || (Array.isArray(value) && typeof value[0] !== 'object');
  const settings = [config, config.cache, config.limits, sos]
    .flatMap(Object.entries)
    .filter(([, value]) => isPlain(value));
  expect(settings.length).toBeGreaterThan(30);
  const rows = withoutPadding(settingsReference())
    .split('\n')
    .map((row) => row.replaceAll('`', '').split('|'));
  const given = rows.map(([, name, , initial]) => [name, initial]);
  for (const [name, value] of settings) {
    expect(given).toContainEqual([name, typeof value === 'string' ? value : JSON.stringify(value)]);
  }
});

test("the page's example loads", () => {
  expect(loadConfig(example, { SOS_TOKEN: 'a', APP_KEY: 'b' }).sos[0].headers).toEqual({ Authorization: 'Bearer a' });
});

test('the JSON Schema accepts what the gateway does, and marks mistakes', () => {
  const isValid = new Ajv({ strict: false }).compile(settingsJsonSchema());
  const good = [
    readSettingsFile(example, 'example'),
    demoSettings('http://127.0.0.1:1234'),
    { sos: [{ id: 1, url: '${URL}', noDataValues: '-1,-2' }], seriesApis: ['https://other.example/api/v1/'] },
    { timeseries: [{ match: { id: 'a' }, statusIntervals: [{ name: 'High', lower: '1E3', color: '#FFAA00' }] }] },
  ];
  for (const settings of good) expect(isValid(settings) || isValid.errors).toBe(true);
  const bad = [{ soss: [] }, { sos: [{ id: 'a' }] }, { protect: 'none' }, { limits: { jsonDepth: 0 } }];
  expect(bad.filter((settings) => isValid(settings))).toEqual([]);
});
