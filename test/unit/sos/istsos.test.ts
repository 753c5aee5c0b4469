import { afterEach, expect, test } from 'vitest';
import { startIstsos, urn } from '../../support/istsos.ts';
import { hour } from '../../support/plain-sos.ts';
import { sosAt } from '../../support/sos.ts';

let server;
afterEach(() => server.stop());

const station = (more = {}) => ({ hours: [0, 47], properties: { 'air:temperature': (at) => at }, ...more });
const rows = (hours, value = (at) => at) => hours.map((at) => [hour(at), value(at)]);

async function harvested(procedures, options = {}, settings = {}) {
  server = await startIstsos(procedures, options);
  const sos = sosAt(server.url, settings);
  const catalogue = await sos.harvest();
  const find = (name, property = 'air:temperature') =>
    catalogue.series.find(
      ({ procedure, phenomenon }) =>
        procedure.identifier === urn('procedure', name) && phenomenon.identifier === urn('parameter', property),
    );
  return { ...sos, catalogue, find, read: (series, from, to) => catalogue.values(series, hour(from), hour(to)) };
}

test('a SOS 2.0 that gives no series makes way for 1.0.0, and is not tried again', async () => {
  const { catalogue, harvest } = await harvested({ A: station(), B: station() });
  expect(catalogue).toMatchObject({ version: '1.0.0', series: { length: 2 }, skipped: [], warnings: [] });
  server.queries.length = 0;
  expect((await harvest(catalogue.series, catalogue.profile)).keys).toEqual(catalogue.keys);
  expect(server.queries.filter((query) => (query.version ?? query.AcceptVersions) !== '1.0.0')).toEqual([]);
});

test('mobile and virtual procedures give their own values', async () => {
  const { find, read } = await harvested({ BOAT: station({ isMobile: true }), V: station({ isVirtual: true }) });
  for (const name of ['BOAT', 'V']) {
    expect(await read(find(name), 3, 5)).toEqual(rows([3, 4, 5]));
    expect(find(name).lastValue).toMatchObject({ timestamp: hour(47), value: 47 });
  }
});

test("no row is lost to a property with a longer name, and none is made of another's time", async () => {
  const properties = { 'air:temperature:max': (at) => (at % 24 ? undefined : 99), 'air:temperature': (at) => at };
  const { find, read } = await harvested({ A: station({ properties }) });
  expect(await read(find('A'), 23, 25)).toEqual(rows([23, 24, 25]));
  expect(await read(find('A', 'air:temperature:max'), 23, 25)).toEqual([[hour(24), 99]]);
  expect(find('A', 'air:temperature:max').lastValue).toMatchObject({ timestamp: hour(24), value: 99 });
});

test('the quality index makes values missing, and the ends are the outermost measurements', async () => {
  const properties = { 'air:temperature': (at) => (at < 3 || at > 40 ? [88.8, 0] : [at, at === 39 ? 300 : 100]) };
  const { find, read } = await harvested({ A: station({ properties }) }, {}, { qualityCodes: { 300: 'missing' } });
  expect(await read(find('A'), 38, 41)).toEqual(rows([38, 39, 40, 41], (at) => (at % 2 ? Number.NaN : at)));
  expect(find('A')).toMatchObject({
    firstValue: { timestamp: hour(3), value: 3 },
    lastValue: { timestamp: hour(40), value: 40 },
    extent: { start: hour(0), end: hour(47) },
  });
});

test('with a longest period, a closed station is found, and a year takes 53 requests', async () => {
  const procedures = { OLD: station({ hours: [-90_000, -89_000] }), NOW: station({ hours: [0, 8783] }) };
  const { catalogue, harvest, find, read } = await harvested(procedures, { maxHours: 168 });
  expect(find('OLD')).toMatchObject({ firstValue: { value: -90_000 }, lastValue: { value: -89_000 } });
  server.queries.length = 0;
  expect(await read(find('NOW'), 0, 8783)).toEqual(rows([...Array(8784).keys()]));
  expect(server.queries.splice(0)).toHaveLength(53);
  expect(await read(find('OLD'), -89_001, 8783)).toEqual(rows([-89_001, -89_000]));
  expect(server.queries).toHaveLength(2);
  expect((await harvest(catalogue.series, catalogue.profile)).profile.quirks.maxWindowHours).toBe(168);
});

test('a named offering doubles no series, and changes no identifier when it is added', async () => {
  const groups = [];
  const { catalogue, harvest } = await harvested({ A: station(), B: station(), C: station() }, { groups });
  groups.push('alpine');
  expect((await harvest()).keys).toEqual(catalogue.keys);
  expect((await harvest(catalogue.series, catalogue.profile)).keys).toEqual(catalogue.keys);
});

test('copies that an earlier harvest listed keep their identifiers', async () => {
  const procedures = { A: station(), B: station(), C: station() };
  const { catalogue } = await harvested(procedures, { groups: ['alpine'] }, { quirks: { offeringsAreGroups: false } });
  expect(catalogue.keys).toHaveLength(5);
  const next = await sosAt(server.url).harvest(catalogue.series, { version: '1.0.0', quirks: {} });
  expect(next.keys).toEqual(catalogue.keys);
});

test('a procedure that cannot be read, or has no values, is named and costs only itself', async () => {
  const procedures = { A: station(), BAD: station({ isBroken: true }), NEW: station({ hours: [1, 0] }) };
  const { catalogue, harvest } = await harvested(procedures);
  procedures.A.hours = [0, 50];
  procedures.B = station();
  const next = await harvest(catalogue.series, catalogue.profile);
  expect(next.series.map(({ lastValue }) => lastValue.value)).toEqual([50, 47]);
  expect(next.skipped).toEqual([]);
  expect(next.warnings).toEqual([
    expect.stringMatching(/No values were found of "\S+:NEW"/),
    expect.stringMatching(/:BAD" cannot be read.*has no code/),
  ]);
});

test("phenomena are labelled with the sensors' names, else with enough of their identifiers", async () => {
  const properties = { 'air:temperature': () => 1, 'water:temperature': () => 2, 'air:humidity:relative': () => 3 };
  const labelsOf = ({ series }) => series.map(({ phenomenon }) => phenomenon.label);
  const { catalogue } = await harvested({ A: station({ properties }) });
  expect(labelsOf(catalogue)).toEqual(['relative-humidity-air', 'temperature-air', 'temperature-water']);
  const undescribed = await sosAt(server.url, { probes: { sensors: 0 } }).harvest();
  expect(labelsOf(undescribed)).toEqual(['humidity relative', 'air temperature', 'water temperature']);
});
