import fc from 'fast-check';
import { expect, it } from 'vitest';
import { succeeded } from '../../support/mock-wps.ts';
import { wpsScenes } from '../../support/wps-scenes.ts';

const { scene, gateway } = await wpsScenes();

const posted = scene(1, { filterTimeSeriesRequests: true, allowedInputOrigins: [] });
it('answers any Execute body with 200 or 400', async () => {
  posted.answer({ Execute: succeeded() });
  const junk = fc.jsonValue({ maxDepth: 2 });
  const mostly = (...values) => fc.oneof({ weight: 8, arbitrary: fc.constantFrom(...values) }, junk);
  const pieces = fc.constantFrom(
    '<a>',
    '</a>',
    '1,',
    '2',
    '[',
    '&',
    'http://127.0.0.1:1',
    '/timeseries/',
    '?timespan=',
    '%',
  );
  const value = fc.oneof(
    junk,
    fc.string({ unit: 'binary' }),
    fc.array(pieces).map((parts) => parts.join('')),
  );
  const type = mostly(undefined, 'text/csv', 'image/png', 'text/xml; charset=x', '');
  const input = fc.record({ id: mostly('text', 'data', 'box', '__proto__'), value, type });
  const output = fc.record({ id: mostly('out'), type: mostly(undefined), transmission: mostly('value', undefined) });
  const body = fc.record({ inputs: fc.array(input, { maxLength: 2 }), outputs: fc.array(output, { maxLength: 1 }) });
  const statuses = new Set();
  for (const sample of fc.sample(fc.oneof({ weight: 9, arbitrary: body }, junk), { seed: 1, numRuns: 150 })) {
    const response = await gateway().post(`${posted.processes}/run?sync-execute=true`, sample);
    expect([200, 400], `${JSON.stringify(sample)} ${await response.text()}`).toContain(response.status);
    statuses.add(response.status);
  }
  expect(statuses.size).toBe(2);
});

const cut = scene();
it('never takes a part of a result for the whole', async () => {
  const whole = succeeded();
  for (const length of fc.sample(fc.nat(whole.length - 1), { seed: 1, numRuns: 25 })) {
    cut.answer({ Execute: whole.slice(0, length) });
    const response = await cut.post('run', {}, true);
    expect(response.status, await response.text()).toBe(502);
  }
});
