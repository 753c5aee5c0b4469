import * as z from 'zod';
import { occurrenceQuery } from '../occurrence.ts';

const format = z
  .string()
  .regex(/^(application\/)?json$/i, 'only json is offered')
  .optional()
  .describe('Only `json`, which is also the default.');

export const formatQuery = z.object({ format, outputformat: format });

export const outputQuery = formatQuery.extend(occurrenceQuery.shape);

export const executeQuery = formatQuery.extend({
  'sync-execute': z
    .string()
    .regex(/^(true|false)$/i, 'it must be true or false')
    .optional()
    .describe('`true` waits for the results.'),
});

const id = z.union([z.string(), z.number()], { error: 'it must be a string or a number' });
const type = z.string().nullish().describe('The media type. Default: that of the default format.');
const encoding = z.string().nullish().catch(undefined).describe('`base64` for text that travels in base64.');

export const executeBody = z.object({
  inputs: z
    .array(
      z.object({
        id,
        value: z
          .unknown()
          .refine((value) => value !== undefined && value !== null, 'it is missing')
          .describe('Text; any other JSON value becomes its JSON text.'),
        type,
        encoding,
      }),
    )
    .nullish()
    .describe('Repeat an id for several occurrences.'),
  outputs: z
    .array(z.object({ id, type, encoding, transmission: z.enum(['value', 'reference']).nullish() }))
    .nullish()
    .describe('Default: all.'),
});

export type ExecuteBody = z.output<typeof executeBody>;

/** The answers. A function, so that start-up does not pay for them. */
export function answerSchemas() {
  const named = { id: z.string(), label: z.string() };
  const parameter = z.object({ ...named, type: z.string() });
  const output = z.object({ ID: z.string(), value: z.string() }).meta({ title: 'TamisOutput' });
  return {
    service: z
      .object({ ...named, type: z.literal('WPS'), url: z.url(), contact: z.string() })
      .meta({ title: 'TamisService' }),
    summary: z.object({ ...named, description: z.string(), url: z.url() }),
    process: z
      .object({
        ...named,
        description: z.string(),
        inputs: z.array(parameter.extend({ required: z.boolean() })),
        outputs: z.array(parameter),
      })
      .meta({ title: 'TamisProcess' }),
    status: z
      .object({
        StatusInfo: z.object({
          JobID: z.string(),
          Status: z.enum(['Accepted', 'Running', 'Successful', 'Failed']),
          Progress: z.number().optional(),
          Outputs: z.url().optional(),
          Output: z.url().optional(),
          Exceptions: z.url().optional(),
        }),
      })
      .meta({ title: 'TamisStatus' }),
    output,
    result: z.object({ result: z.array(output) }),
    report: z.object({
      ExceptionReport: z.object({
        Exceptions: z.array(z.object({ Code: z.string(), Locator: z.string().optional(), Text: z.array(z.string()) })),
      }),
    }),
  };
}

type AnswerSchemas = ReturnType<typeof answerSchemas>;
export type Answer<Name extends keyof AnswerSchemas> = z.output<AnswerSchemas[Name]>;
