import * as z from 'zod';
import { sleep } from '../../../model/async.ts';
import { defineProcess } from '../define.ts';
import { xml } from '../formats/documents.ts';
import { boundingBox, complex, literal } from '../parameters.ts';

const LONGEST_DELAY_MILLISECONDS = 60_000;
const STEP_MILLISECONDS = 250;

export const echo = defineProcess({
  id: 'echo',
  version: '1.0.0',
  title: 'Echo',
  abstract: 'Returns what it is given, after a delay if one is asked for.',
  inputs: {
    literalInput: literal(z.string().optional(), { title: 'Text' }),
    complexInput: complex(xml, { title: 'XML document', minOccurs: 0 }),
    boundingboxInput: boundingBox({ title: 'Bounding box', minOccurs: 0 }),
    duration: literal(z.int().min(0).default(0), {
      title: 'Delay',
      abstract: `Anything above ${LONGEST_DELAY_MILLISECONDS} counts as that.`,
      uom: 'ms',
    }),
  },
  outputs: {
    literalOutput: literal(z.string().optional(), { title: 'Text' }),
    complexOutput: complex(xml, { title: 'XML document', minOccurs: 0 }),
    boundingboxOutput: boundingBox({ title: 'Bounding box', minOccurs: 0 }),
  },
  async execute({ literalInput, complexInput, boundingboxInput, duration }, { progress, signal }) {
    const delay = Math.min(duration, LONGEST_DELAY_MILLISECONDS);
    for (let waited = 0; waited < delay; waited += STEP_MILLISECONDS) {
      progress((100 * waited) / delay);
      await sleep(Math.min(STEP_MILLISECONDS, delay - waited));
      signal.throwIfAborted();
    }
    return { literalOutput: literalInput, complexOutput: complexInput, boundingboxOutput: boundingboxInput };
  },
});

export const twoStrings = defineProcess({
  id: 'two-strings',
  version: '1.0.0',
  title: 'Two strings',
  abstract: 'Copies two texts.',
  inputs: { input1: literal(z.string()), input2: literal(z.string()) },
  outputs: { output1: literal(z.string()), output2: literal(z.string()) },
  execute: ({ input1, input2 }) => ({ output1: input1, output2: input2 }),
});
