import * as z from 'zod';
import { wholeNumber } from '../occurrence.ts';

const MAX_LIMIT = 10_000;

export const pageQuery = z.object({
  limit: wholeNumber(1, MAX_LIMIT)
    .default(MAX_LIMIT)
    .describe('The most processes on a page. Without it, all are listed.'),
  offset: wholeNumber(0, 1_000_000).default(0).describe('How many to skip.'),
});

export const executeHeaders = z.object({
  Prefer: z.string().optional().describe('`respond-async` answers at once, with a job.'),
});

const formatFields = {
  mediaType: z.string().optional(),
  encoding: z.string().optional(),
  schema: z.string().optional(),
};
const ignored = z.string().optional().describe('Ignored.');

export const formatSchema = z.object(formatFields);

export const executeBody = z.strictObject({
  inputs: z
    .record(z.string(), z.unknown())
    .optional()
    .describe('By id: a value, `{value, mediaType}`, `{href, type}`, `{bbox, crs}`, or an array of these.'),
  outputs: z
    .record(
      z.string(),
      z.strictObject({ format: formatSchema.optional(), transmissionMode: z.enum(['value', 'reference']).optional() }),
    )
    .optional()
    .describe('By id. Default: all, by value.'),
  response: z.enum(['raw', 'document']).optional().describe('Default: `raw`.'),
  subscriber: z.never('callbacks are not offered, so poll the job').optional(),
  // Clients that also speak drafts of the standard send these.
  id: ignored,
  process: ignored,
  mode: ignored,
});

export type ExecuteBody = z.output<typeof executeBody>;

/** The answers. A function, so that start-up does not pay for them. */
export function answerSchemas() {
  const text = z.string().optional();
  const time = z.iso.datetime().optional();
  const link = z.object({ href: z.url(), rel: z.string(), type: text, title: text }).meta({ title: 'OgcLink' });
  const links = z.array(link);
  const summary = z.object({
    id: z.string(),
    version: z.string(),
    title: z.string(),
    description: text,
    jobControlOptions: z.array(z.enum(['sync-execute', 'async-execute', 'dismiss'])),
    outputTransmission: z.array(z.enum(['value', 'reference'])),
    links,
  });
  const output = z.object({
    title: z.string(),
    description: text,
    schema: z.record(z.string(), z.unknown()).describe('Of one value, as an OpenAPI 3.0 schema.'),
    additionalParameters: z
      .object({ parameters: z.array(z.object({ name: z.string(), value: z.array(z.string()) })) })
      .optional()
      .describe('The unit, as `uom`.'),
  });
  const input = output.extend({ minOccurs: z.int(), maxOccurs: z.union([z.int(), z.literal('unbounded')]) });
  return {
    link,
    landing: z.object({ title: z.string(), description: text, links }).meta({ title: 'OgcLandingPage' }),
    conformance: z.object({ conformsTo: z.array(z.url()) }),
    summary,
    list: z.object({ processes: z.array(summary), links }),
    process: summary
      .extend({ inputs: z.record(z.string(), input), outputs: z.record(z.string(), output) })
      .meta({ title: 'OgcProcess' }),
    status: z
      .object({
        type: z.literal('process'),
        jobID: z.string(),
        processID: z.string(),
        status: z.enum(['accepted', 'running', 'successful', 'failed', 'dismissed']),
        message: text,
        progress: z.int().min(0).max(100).optional(),
        created: time,
        started: time,
        finished: time,
        updated: time,
        links,
      })
      .meta({ title: 'OgcStatus' }),
    results: z
      .record(z.string(), z.unknown())
      .describe('By id: a value, `{value, mediaType}`, `{href, type}`, `{bbox, crs}`, or an array of these.')
      .meta({ title: 'OgcResults' }),
    exception: z
      .object({
        type: z.string().describe("The standard's URI for the error, or else a stable code."),
        title: z.string(),
        status: z.int(),
        detail: z.string(),
        locator: text.describe('The input or parameter at fault.'),
      })
      .meta({ title: 'OgcException' }),
  };
}

type AnswerSchemas = ReturnType<typeof answerSchemas>;
export type Answer<Name extends keyof AnswerSchemas> = z.output<AnswerSchemas[Name]>;
