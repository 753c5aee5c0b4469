import { expect, it } from 'vitest';
import { Results } from '../../../../src/api/ogc/results.ts';
import { Trace } from '../../../../src/model/trace.ts';
import { Processing } from '../../../../src/processes/processing.ts';
import { partsOf } from '../../../support/ogc.ts';

const FILES = { json: '{"n":12345678901234567891}', latin1: Buffer.from('Köln', 'latin1'), large: 'x'.repeat(101) };
const backend = {
  open: async ({ href, format }) => ({ mediaType: format.mediaType, body: new Response(FILES[href]).body }),
};
const processing = new Processing([{ id: 's', backend, policy: {} }], undefined, undefined, {});
const reference = (id, mediaType) => ({ id, kind: 'reference', href: id, format: { mediaType } });
const literal = (id, value, uom?) => ({ id, kind: 'literal', value, uom });

function resultsOf(outputs, delivery = {}) {
  const preferences = { ogc: JSON.stringify({ response: 'document', linked: [], ...delivery }) };
  const job = { serviceId: 's', jobId: 'j', requestedOutputs: outputs, preferences };
  const process = { outputs: [{ id: 'n', kind: 'literal', dataType: 'double', uom: 'm' }] };
  return new Results({ job, outputs }, process, {
    processing,
    limits: { jobOutputBytes: 100 },
    base: '',
    trace: new Trace(),
  });
}

const textOf = async (outputs, delivery?) => (await resultsOf(outputs, delivery).response()).text();

it('fetches what a server gave by reference though it was asked for a value', async () => {
  expect(await textOf([reference('json', 'application/json')])).toBe(
    `{"json":{"value":${FILES.json},"mediaType":"application/json"}}`,
  );
  const { latin1 } = JSON.parse(await textOf([reference('latin1', 'text/csv')]));
  expect(latin1).toEqual({ value: FILES.latin1.toString('base64'), mediaType: 'text/csv', encoding: 'base64' });
});

it('bounds what it holds in memory, but streams a single raw output', async () => {
  const outputs = [reference('large', 'text/plain')];
  await expect(textOf(outputs)).rejects.toThrow('larger than the limit of 100 bytes');
  expect(await textOf(outputs, { response: 'raw' })).toBe(FILES.large);
});

it('names a unit that is not the declared one', async () => {
  expect(JSON.parse(await textOf([literal('n', '1', 'm'), literal('n', '2', 'ft')]))).toEqual({
    n: [1, { value: 2, uom: 'ft' }],
  });
});

it('links to each occurrence of an output', async () => {
  const outputs = [literal('n', '1'), literal('n', '2')];
  const { n } = JSON.parse(await textOf(outputs, { linked: ['n'] }));
  expect(n.map(({ href }) => href)).toEqual(['/ogc/s/jobs/j/results/n', '/ogc/s/jobs/j/results/n?occurrence=1']);
  expect(await (await resultsOf(outputs).outputResponse('n', 1)).text()).toBe('2');
});

it("keeps a server's ids and media types out of the headers' syntax", async () => {
  const outputs = [
    { id: 'a>\r\nX: "1"', kind: 'complex', value: 'v', format: { mediaType: 'a/b\r\n;X: 1' } },
    literal('n', '1'),
  ];
  const parts = await partsOf(await resultsOf(outputs, { response: 'raw' }).response());
  expect(parts['<a%3E%0D%0AX:%20%221%22>']).toEqual({
    'Content-ID': '<a%3E%0D%0AX:%20%221%22>',
    'Content-Type': 'application/octet-stream',
    body: Buffer.from('v'),
  });
  const linked = await resultsOf(outputs.slice(0, 1), { response: 'raw', linked: [outputs[0].id] }).response();
  expect(linked.headers.get('Link')).toMatch(
    /^<[^<>\s]+>; rel="enclosure"; type="application\/octet-stream"; title="[^"\s]+"$/,
  );
});
