import * as z from 'zod';
import { isTimeZone, parsePeriod } from '../model/timespan.ts';

export const httpUrl = z.url({
  protocol: /^https?$/,
  error: (issue) => (issue.input === undefined ? 'is required' : 'must be an http:// or https:// URL'),
});

export const origin = httpUrl.transform((url) => new URL(url).origin);

export const serviceId = z
  .union([z.string(), z.int().transform(String)], {
    error: (issue) => (issue.input === undefined ? 'is required' : 'must be text'),
  })
  .pipe(z.string().regex(/^\w[\w.-]{0,63}$/, 'may hold up to 64 letters, digits, "_", "-" and "."'))
  .describe('Names the service in URLs. Changing it changes the ids of all its series and stations.');

export const seconds = (initial: number, meaning: string) => z.number().positive().default(initial).describe(meaning);

export const period = z
  .string()
  .trim()
  .refine((text) => parsePeriod(text) !== undefined, 'must be an ISO 8601 period such as P370D');

export const timeZone = z.string().refine(isTimeZone, 'must be a time zone such as UTC, Europe/Berlin or +01:00');

/** What an OGC request adds to an endpoint, and so what a pasted request URL must lose. */
const REQUEST_PARAMETER = /^(service|request|version|acceptversions|acceptformats|sections|updatesequence)(=|$)/i;

/** These go only if a `request` shows that they are a request's. */
const OPERATION_PARAMETER =
  /^(identifier|offering|procedure(DescriptionFormat)?|observedProperty|featureOfInterest|temporalFilter|eventTime|(response|output)Format|resultModel)(=|$)/i;

export const ogcEndpoint = httpUrl.transform((text) => {
  const url = new URL(text);
  const ownQuery = url.search.slice(1).split(/&(?:amp;)?/);
  const isRequest = ownQuery.some((pair) => /^request=/i.test(pair));
  const isAdded = (pair: string): boolean =>
    REQUEST_PARAMETER.test(pair) || (isRequest && OPERATION_PARAMETER.test(pair));
  url.search = ownQuery.filter((pair) => pair && !isAdded(pair)).join('&');
  url.hash = '';
  return url.href;
});

export const LOCATION_HINTS = [
  'wnam',
  'enam',
  'sam',
  'weur',
  'eeur',
  'apac',
  'apac-ne',
  'apac-se',
  'oc',
  'afr',
  'me',
] as const;

export type LocationHint = (typeof LOCATION_HINTS)[number];

/** What every upstream has. */
export const upstreamFields = {
  id: serviceId,
  name: z.string().optional().describe("The label that clients see. Default: the server's own title."),
  headers: z
    .record(
      z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'is no header name'),
      z.string().regex(/^[\t\x20-\x7e]*$/, 'may hold printable ASCII only'),
    )
    .default({})
    .describe('HTTP headers, such as credentials, to send to this server. They go to no other origin.'),
  allowedOrigins: z
    .array(origin)
    .default([])
    .describe('Other origins to which this server may redirect, or link for statuses and outputs.'),
  locationHint: z
    .enum(LOCATION_HINTS)
    .optional()
    .describe("The region where Cloudflare should store this server's data. Set it before the first deploy."),
};
