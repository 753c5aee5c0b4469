import * as z from 'zod';
import { httpUrl, ogcEndpoint, upstreamFields } from './fields.ts';

export const wpsSchema = z.strictObject({
  ...upstreamFields,
  url: ogcEndpoint.describe('The WPS endpoint. A pasted GetCapabilities URL will do.'),
  filterTimeSeriesRequests: z.boolean().default(false).describe('Turn Series API URLs into GetObservation URLs.'),
});

export type WpsConfig = z.output<typeof wpsSchema>;

/** The top-level settings for processes. */
export const processFields = {
  wps: z.array(wpsSchema).default([]).describe('The WPS servers.'),
  seriesApis: z.array(httpUrl).default([]).describe('Other Series APIs whose series URLs may be resolved.'),
};
