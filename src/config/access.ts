import * as z from 'zod';
import { origin } from './fields.ts';

const keys = z.array(z.string().regex(/^[\x21-\x7e]+$/, 'must be printable ASCII without spaces')).default([]);

/** The top-level settings that say who may ask what. */
export const accessFields = {
  apiKeys: keys.describe('If any is set, Execute needs `Authorization: Bearer KEY`.'),
  protect: z.enum(['execute', 'all']).default('execute').describe('`all` asks for a key on every API route.'),
  adminKeys: keys.describe('Keys for purging. Without one, nothing can be purged.'),
  corsOrigins: z
    .array(z.union([z.literal('*'), origin], { error: 'must be "*" or an origin such as https://app.example' }))
    .default(['*'])
    .describe('The web origins whose pages may read the answers.'),
};
