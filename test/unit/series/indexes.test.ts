import { expect, test } from 'vitest';
import { Labels } from '../../../src/api/labels.ts';
import { itemAt } from '../../../src/api/series/metadata/collections.ts';
import { filterSchema, select } from '../../../src/api/series/metadata/select.ts';
import { loadConfig } from '../../../src/config/load.ts';
import { buildService } from '../../../src/series/build-catalogue.ts';
import { Catalogue } from '../../../src/series/catalogue.ts';
import { decodeStructure, encodeSnapshot } from '../../../src/series/harvest/snapshot.ts';

const found = Array.from({ length: 600 }, (_, index) => {
  const site = Math.floor(index / 3);
  const named = { identifier: `site ${site}` };
  const feature = { ...named, position: [7, site / 10] };
  return { offering: named, procedure: named, feature, phenomenon: { identifier: `phenomenon ${index % 3}` } };
});
const service = buildService({ id: 's' }, decodeStructure(encodeSnapshot('s', { series: found }).structure));
const config = loadConfig({}, {});
const view = { catalogue: new Catalogue([service], new Map()), config, labels: new Labels(undefined, config, 'en') };

const touched = new Set();
for (const series of service.series) {
  for (const [name, value] of Object.entries(series)) {
    Object.defineProperty(series, name, { get: () => touched.add(series) && value });
  }
}

const [{ id, station, phenomenon }] = service.series;
const selecting = (kind, filters) => () => select(kind, filterSchema.parse(filters), view).items;

test.each([
  ['an item', () => [itemAt('timeseries', id, view)], 1],
  ['a station', selecting('timeseries', { station: [station.id] }), 3],
  [
    'a wide and a narrow filter',
    selecting('timeseries', { service: ['s'], phenomenon: [phenomenon.id], station: [station.id] }),
    1,
  ],
  ['a box', selecting('stations', { bbox: '6,4.95,8,5.05' }), 1],
  ['a circle', selecting('categories', { near: '{"center":{"coordinates":[7,5]},"radius":1}' }), 3],
])('once the indexes are built, %s looks only at the series of one station', (_, lookUp, length) => {
  lookUp();
  touched.clear();
  expect(lookUp()).toHaveLength(length);
  expect(touched.size).toBeLessThanOrEqual(3);
});
