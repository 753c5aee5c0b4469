import { expect, test, vi } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { WeirError } from '../../../src/model/error.ts';
import { monitored } from '../../../src/upstream/monitored-source.ts';
import { coordinatorsOf } from '../../../src/upstream/remote-coordinator.ts';

const url = 'https://server.example/x';
const config = loadConfig({
  sos: [{ id: 'a', url, locationHint: 'weur' }],
  wps: [{ id: 'b', url, locationHint: 'oc' }],
  coverages: [undefined, 'enam'].map((locationHint, id) => ({
    id: `c${id}`,
    type: 'ncss',
    url,
    variable: 't',
    locationHint,
  })),
});

function scene() {
  const object = { serverStatus: async () => {}, report: vi.fn(async () => false) };
  const getByName = vi.fn(() => object);
  return { object, getByName, coordinators: coordinatorsOf(config, { WEIR_HARVESTERS: { getByName } }) };
}

test.each([
  ['sos/a', 'weur'],
  ['wps/b', 'oc'],
  ['https://server.example', 'enam'],
  ['sos/own', undefined],
])('the coordinator of %s is asked for in %s', async (name, locationHint) => {
  const { coordinators, getByName } = scene();
  await coordinators(name).status();
  expect(getByName).toHaveBeenCalledWith(`upstream:${name}`, { locationHint });
});

test('an outcome still arrives if the object was reset while its permit was out', async () => {
  const { coordinators, object } = scene();
  const permit = { report: () => Promise.reject(new Error('reset')), [Symbol.dispose]: vi.fn() };
  await coordinators('sos/a').report({ kind: 'answered' }, permit);
  expect([object.report.mock.calls, permit[Symbol.dispose].mock.calls.length]).toEqual([[[{ kind: 'answered' }]], 1]);
});

test("a source of one's own reports its failures and answers, and not its clients' mistakes", async () => {
  const { coordinators, object } = scene();
  const values = async (status) => (status === 200 ? [] : Promise.reject(new WeirError(status, 'X', 'No.')));
  const source = monitored({ id: 'own', values }, coordinators('sos/own'));
  for (const status of [502, 400, 200]) await source.values(status).catch(() => {});
  expect(object.report.mock.calls.map(([{ kind }]) => kind)).toEqual(['fault', 'answered']);
});
