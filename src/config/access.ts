import * as z from 'zod';
import { origin } from './fields.ts';

const keys = z.array(z.string().regex(/^[\x21-\x7e]+$/, 'must be printable ASCII without spaces')).default([]);

/** The top-level settings that say who may ask what. */
export const accessFields = {
  apiKeys: keys.describe('If you set any, running a process needs the header `Authorization: Bearer KEY`.'),
  protect: z
    .enum(['execute', 'all'])
    .default('execute')
    .describe('What needs an API key: only running a process (`execute`), or every API route (`all`).'),
  adminKeys: keys.describe('The keys that may purge stored data. If there are none, nobody can.'),
  corsOrigins: z
    .array(z.union([z.literal('*'), origin], { error: 'must be "*" or an origin such as https://app.example' }))
    .default(['*'])
    .describe('The origins, such as https://app.example, whose web pages may read the answers.'),
};
