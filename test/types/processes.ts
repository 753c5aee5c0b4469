// Checked by `npm run typecheck`, and never run.
import { expectTypeOf } from 'vitest';
import {
  type BoundingBox,
  boundingBox,
  complex,
  defineProcess,
  type Geometry,
  geometry,
  jsonOf,
  literal,
  text,
} from 'weir-gateway';
import * as z from 'zod';

const named = { id: 'a', version: '1' };

defineProcess({
  ...named,
  inputs: {
    count: literal(z.int().default(1)),
    colour: literal(z.enum(['red', 'blue']).optional(), { title: 'Colour' }),
    colours: literal(z.enum(['red', 'blue']).optional(), { maxOccurs: 'allowedValues' }),
    large: literal(z.int64(), { minOccurs: 0 }),
    length: literal(
      z.string().transform((text) => text.length),
      { maxOccurs: 1 },
    ),
    shape: complex(geometry),
    shapes: complex(geometry, { minOccurs: 0, maxOccurs: 'unbounded' }),
    options: complex(jsonOf(z.object({ depth: z.number() }))),
    box: boundingBox({ minOccurs: 0 }),
  },
  outputs: { note: complex(text), level: literal(z.enum(['low', 'high'])), at: literal(z.date().optional()) },
  async execute(inputs) {
    expectTypeOf(inputs).toEqualTypeOf<{
      count: number;
      colour: 'red' | 'blue' | undefined;
      colours: ('red' | 'blue')[];
      large: bigint | undefined;
      length: number;
      shape: Geometry;
      shapes: Geometry[];
      options: { depth: number };
      box: BoundingBox | undefined;
    }>();
    return { note: '', level: 'low' };
  },
});

const outputs = { sum: literal(z.number()) };
// @ts-expect-error An output has the wrong type.
defineProcess({ ...named, inputs: {}, outputs, execute: () => ({ sum: '1' }) });
// @ts-expect-error An output is missing.
defineProcess({ ...named, inputs: {}, outputs, execute: () => ({}) });
// @ts-expect-error There is no such input.
defineProcess({ ...named, inputs: {}, outputs, execute: ({ a }) => ({ sum: a }) });
// @ts-expect-error An option is misspelt.
literal(z.string(), { title: 'A', maxOccur: 2 });

const lists = {
  level: literal(z.literal([1, 2])),
  box: boundingBox(),
  rows: complex(jsonOf(z.array(z.enum(['a', 'b'])))),
};
const box = { lower: [0, 0], upper: [1, 1], crs: 'CRS84' };
defineProcess({ ...named, inputs: {}, outputs: lists, execute: () => ({ level: 1, box, rows: ['a'] }) });
defineProcess({
  ...named,
  inputs: { flag: literal(z.boolean()) },
  outputs: lists,
  async execute({ flag }) {
    if (flag) return { level: 1, box, rows: [] };
    return { level: 2, box: { lower: [0, 0], upper: [1, 1], crs: 'CRS84' }, rows: ['a', 'b'] };
  },
});
