import { globSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inspect } from '../../../src/cli/inspect.ts';
import { WeirError } from '../../../src/model/error.ts';
import { accepted, linked, result, statusInfo, succeeded } from '../../support/mock-wps.ts';
import { CHANGES, mutated } from '../../support/xml-mutations.ts';

// For a longer search: WEIR_FUZZ_FILES is a pattern of further documents, and WEIR_FUZZ_RUNS the runs for each.
const { WEIR_FUZZ_FILES, WEIR_FUZZ_RUNS = 150 } = process.env;
const BOX =
  '<ows:BoundingBox crs="EPSG:4326"><ows:LowerCorner>1 2</ows:LowerCorner><ows:UpperCorner>3 4</ows:UpperCorner></ows:BoundingBox>';
const DOCUMENTS = [
  ...globSync(WEIR_FUZZ_FILES ?? 'test/fixtures/**/*.xml').map((file) => [file, readFileSync(file, 'utf8')]),
  ...Object.entries({
    accepted: accepted('http://127.0.0.1/status'),
    succeeded: succeeded(),
    linked: linked('http://127.0.0.1/file'),
    status: statusInfo('Running', '<wps:PercentCompleted>5</wps:PercentCompleted>'),
    box: result(`<wps:Data>${BOX}</wps:Data>`),
  }),
];

test.each(DOCUMENTS)('%s, however it is rearranged, is read or refused with a cause', async (_, text) => {
  let read = 0;
  const property = fc.asyncProperty(CHANGES, async (changes) => {
    const document = mutated(text, changes);
    try {
      await inspect(() => ReadableStream.from([document]));
      read++;
    } catch (thrown) {
      // Anything else would reach a client as 500.
      if (!(thrown instanceof WeirError) || thrown.status === 500) throw thrown;
    }
  });
  await fc.assert(property, { numRuns: Number(WEIR_FUZZ_RUNS) });
  expect(read).toBeGreaterThan(0);
});
