import * as z from 'zod';
import { ogcEndpoint, timeZone, upstreamFields } from './fields.ts';

export const noDataValues = z
  .union([
    z.array(z.union([z.number(), z.string()])),
    z.number().transform((value) => [value]),
    z.string().transform((list) => list.split(',').map((entry) => entry.trim())),
  ])
  .default([])
  .describe('Values that mean "not measured", as an array or a comma list. Numbers compare as numbers, text exactly.');

export const sosSchema = z.strictObject({
  ...upstreamFields,
  url: ogcEndpoint.describe('The SOS endpoint. A pasted GetCapabilities URL will do.'),
  version: z.enum(['1.0.0', '2.0.0']).optional().describe('Default: the newest that works.'),
  binding: z.enum(['kvp', 'pox', 'soap']).optional().describe('Default: what the capabilities offer, KVP first.'),
  noDataValues,
  timezone: timeZone.default('UTC').describe('The zone of times that the server writes without one.'),
  resultTimes: z.boolean().default(false).describe("Offer the `resultTimes` extra for this service's series."),
});

export type SosConfig = z.output<typeof sosSchema>;
