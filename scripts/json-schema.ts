import 'temporal-polyfill/global';
import * as z from 'zod';
import { configSchema } from '../src/config/schema.ts';

/** The JSON Schema of weir.json, in the draft that every editor reads. */
export function settingsJsonSchema(): z.core.JSONSchema.BaseSchema {
  const schema = z.toJSONSchema(configSchema, {
    io: 'input',
    target: 'draft-7',
    override({ zodSchema, jsonSchema }) {
      // Zod leaves out the default of whatever is transformed; ours are all valid as input too.
      if (zodSchema instanceof z.ZodDefault) jsonSchema.default = zodSchema.def.defaultValue;
      // A URL may be, or hold, a `${NAME}`.
      delete jsonSchema.format;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
  // The last two are read by VS Code.
  return { ...schema, title: 'weir.json', allowComments: true, allowTrailingCommas: true };
}
