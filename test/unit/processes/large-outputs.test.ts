import { expect, it } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { outcomeOf, WeirError } from '../../../src/model/error.ts';
import { Jobs } from '../../../src/processes/jobs/client.ts';
import { JobRunner } from '../../../src/processes/jobs/runner.ts';
import { Processing } from '../../../src/processes/processing.ts';
import { durableStorage } from '../../support/durable-storage.ts';

const outputs = [{ id: 'out', kind: 'literal', value: 'x'.repeat(2_000_000) }];

const config = loadConfig({});
const FREE = async () => {};

/** `faults` are thrown by the next calls, as by an object that is reset. */
function scene() {
  const storage = durableStorage();
  const backend = { execute: async () => ({ status: 'successful', outputs }) };
  const runner = new JobRunner(storage, { backendOf: () => backend, settings: config.jobs, limits: config.limits });
  const [calls, faults] = [[], []];
  const method = (name) => async (argument) => {
    calls.push(name);
    if (faults.length) throw faults.shift();
    return outcomeOf(() => runner[name](argument));
  };
  const stub = Object.fromEntries(
    ['start', 'keep', 'status', 'results', 'dismiss'].map((name) => [name, method(name)]),
  );
  const service = { id: 's', backend, policy: {} };
  const processing = new Processing([service], undefined, new Jobs(() => stub), config);
  const process = { id: 'p', inputs: [], outputs: [], modes: ['sync', 'async'] };
  const run = (request, hold = FREE) =>
    processing.execute(service, { process, inputs: [], outputs: [], isSync: true, ...request }, { hold });
  return { storage, runner, processing, calls, faults, run };
}

it('calls no object for a synchronous run that is not kept', async () => {
  const { calls, run } = scene();
  expect([(await run()).outputs, calls]).toEqual([outputs, []]);
});

it('stores large outputs that wait for memory only until they are taken or turned down', async () => {
  for (const isFreed of [true, false]) {
    const { storage, run } = scene();
    const wasEmpty = [];
    const hold = async (_, patience) => {
      wasEmpty.push(storage.isEmpty());
      if (patience === 0 || !isFreed) throw new WeirError(503, 'Busy', 'Busy.');
    };
    const outcome = await run({}, hold).catch(({ code }) => ({ outputs: code }));
    expect([outcome.outputs, wasEmpty, storage.isEmpty()]).toEqual([isFreed ? outputs : 'Busy', [true, false], true]);
  }
});

it('answers 404 if the job is dismissed while its results wait for memory', async () => {
  const { runner, processing, run } = scene();
  const { job } = await run({ keepsJob: true });
  expect((await processing.results(job, FREE)).outputs).toEqual(outputs);
  await expect(processing.results(job, () => runner.dismiss(job))).rejects.toMatchObject({ code: 'NoSuchJob' });
});

it.each(['status', 'results', 'dismiss'])('tries %s again after a reset, and then gives 503', async (name) => {
  const { processing, faults, run } = scene();
  const { job } = await run({ keepsJob: true });
  const unavailable = { status: 503, code: 'JobUnavailable', details: { retryAfterSeconds: 1 } };
  for (const thrown of [[new Error('reset'), new Error('reset')], [{ overloaded: true }]]) {
    faults.push(...thrown);
    await expect(processing[name](job, FREE)).rejects.toMatchObject(unavailable);
  }
  faults.push(new Error('reset'));
  expect(JSON.stringify(await processing[name](job, FREE))).toContain('"successful"');
});

it('does not start a job again after a reset', async () => {
  const { calls, faults, run } = scene();
  faults.push(new Error('reset'));
  await expect(run({ isSync: false })).rejects.toMatchObject({ status: 503 });
  expect(calls).toEqual(['start', 'status']);
});
