import * as z from 'zod';
import { accessFields } from './access.ts';
import { chartFields } from './charts.ts';
import { climateFields } from './climate.ts';
import { explorerSchema } from './explorer.ts';
import { httpUrl } from './fields.ts';
import { cacheSchema, limitsSchema } from './limits.ts';
import { seriesApiFields } from './series-api.ts';
import { sosSchema } from './sos.ts';
import { processFields } from './wps.ts';

export const configSchema = z.strictObject({
  $schema: z.string().optional().describe('Lets editors complete this file.'),
  externalUrl: httpUrl
    .transform((url) => url.replace(/\/+$/, ''))
    .optional()
    .describe("The gateway's public address, with which links start. Default: the address that the client used."),
  sos: z.array(sosSchema).default([]).describe('The SOS servers.'),
  ...processFields,
  ...seriesApiFields,
  ...chartFields,
  ...climateFields,
  ...accessFields,
  explorer: explorerSchema.prefault({}).describe('The page at `/` that shows your gauges.'),
  cache: cacheSchema.prefault({}),
  limits: limitsSchema.prefault({}),
});

/** The configuration as an operator writes it. */
export type Settings = z.input<typeof configSchema>;

export type Config = z.output<typeof configSchema> & {
  /** Every value that came from a `${NAME}`, so that none is ever shown. */
  secrets: string[];
  /** The operator has set `requestIntervalRestriction`, which then holds for reduced values too. */
  restrictsEveryTimespan: boolean;
};
