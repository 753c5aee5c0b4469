import { expect, it } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { JobRunner } from '../../../src/processes/jobs/runner.ts';
import { unpacked } from '../../../src/processes/jobs/transport.ts';
import { Processing } from '../../../src/processes/processing.ts';
import { durableStorage } from '../../support/durable-storage.ts';

const ADDRESS = { serviceId: 's', processId: 'p', jobId: '0b9f6c1e-3d52-4a8e-9c47-5f1e2d7a8b90' };
const outputs = [{ id: 'out', kind: 'literal', value: 'x'.repeat(2_000_000) }];

async function ran(keepsJob) {
  const storage = durableStorage();
  const { jobs: settings, limits } = loadConfig({});
  const backend = { execute: async () => ({ status: 'successful', outputs }) };
  const runner = new JobRunner(storage, { backendOf: () => backend, settings, limits });
  const execution = { process: {}, inputs: [], outputs: [], mode: 'sync' };
  const started = await runner.start({ ...ADDRESS, execution, isSync: true, keepsJob, preferences: {} });
  return { storage, runner, parcel: started.outputs };
}

it('keeps the large outputs of a synchronous run only until they are taken or turned down', async () => {
  for (const hold of [async () => {}, () => Promise.reject(new Error('busy'))]) {
    const { storage, parcel } = await ran(false);
    expect(storage.isEmpty()).toBe(false);
    await unpacked(parcel, hold).catch(() => {});
    expect(storage.isEmpty()).toBe(true);
  }
});

it('answers 404 if the job is dismissed while its results wait for room', async () => {
  const { storage, runner, parcel } = await ran(true);
  expect(await unpacked(parcel, async () => {})).toEqual(outputs);
  expect(storage.isEmpty()).toBe(false);
  const stub = { results: async (query) => ({ ok: true, value: await runner.results(query) }) };
  const results = new Processing([{ id: 's' }], undefined, () => stub).results(ADDRESS, () => runner.dismiss(ADDRESS));
  await expect(results).rejects.toMatchObject({ code: 'NoSuchJob' });
});
