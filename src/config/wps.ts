import * as z from 'zod';
import { httpUrl, ogcEndpoint, origin, seconds, serviceId, upstreamFields } from './fields.ts';

const inputOrigins = z.array(origin).optional();

const wpsSchema = z.strictObject({
  ...upstreamFields,
  id: serviceId
    .refine((id) => id !== 'local', '"local" is reserved for the processes that run in the gateway')
    .describe('Names the service in URLs.'),
  url: ogcEndpoint.describe('The WPS endpoint. A pasted GetCapabilities URL will do.'),
  version: z
    .enum(['1.0.0', '2.0.0', '1.0', '2.0'])
    .transform((version) => (version.startsWith('1') ? '1.0.0' : '2.0.0'))
    .optional()
    .describe('The WPS version. Default: the newest that works.'),
  processes: z.array(z.string()).optional().describe('The only processes that clients may see and run. Default: all.'),
  allowedInputOrigins: inputOrigins.describe(
    'The origins to which URLs in inputs may point. Default: the top-level list.',
  ),
  proxyOutputs: z
    .boolean()
    .default(true)
    .describe('Whether links to outputs lead through the gateway. With `false`, they lead straight to the WPS.'),
  rewriteLinks: z
    .record(z.string().min(1), httpUrl)
    .default({})
    .describe(
      "Corrects the server's links to statuses and outputs. Each key is a wrong start, and its value the right one.",
    ),
  filterTimeSeriesRequests: z
    .boolean()
    .default(false)
    .describe("Whether a series' URL in an input is turned into a GetObservation URL for the process."),
  escapeEquals: z
    .boolean()
    .default(false)
    .describe("Whether `=` is written as `%3D` in those GetObservation URLs, as 52°North's R backend needs."),
  swapsBoxAxes: z
    .boolean()
    .optional()
    .describe(
      'The server swaps the axes of latitude-first boxes in inputs, but not in outputs. Default: true for PyWPS 4.',
    ),
  zooProject: z
    .boolean()
    .optional()
    .describe('The server is ZOO-Project, whose inputs, outputs and units need special care. Default: detected.'),
  eastFirstBoxes: z
    .boolean()
    .optional()
    .describe('The server reads and writes boxes in `EPSG:4326` longitude first. Default: true for GeoServer.'),
});

export type WpsConfig = z.output<typeof wpsSchema>;

const foreignApiSchema = z.strictObject({
  url: httpUrl.describe('The base URL of the Series API, such as https://other.example/api/v1/.'),
  headers: upstreamFields.headers,
  endpoint: ogcEndpoint.optional().describe('The SOS behind that API. Default: the `serviceUrl` that it gives.'),
  useLabels: z
    .union([z.boolean(), z.array(z.enum(['offering', 'procedure', 'observedProperty', 'featureOfInterest']))])
    .default(false)
    .describe(
      'Whether GetObservation names things by their labels, and not their ids: always, or in the listed parameters.',
    ),
});

export type ForeignApiConfig = z.output<typeof foreignApiSchema>;

const jobsSchema = z.strictObject({
  keepSeconds: seconds(86_400, 'How long a finished job and its outputs are kept.'),
  stallSeconds: seconds(21_600, 'A job fails when neither its status nor its progress has changed for this long.'),
  lostSeconds: seconds(120, 'A job fails when its server answers, but without a readable status, for this long.'),
});

export type JobSettings = z.output<typeof jobsSchema>;

const localSchema = z.strictObject({
  name: z.string().optional().describe('The label that clients see.'),
  processes: wpsSchema.shape.processes,
  allowedInputOrigins: inputOrigins.describe(
    'The origins that linked inputs are fetched from. Default: the top-level list.',
  ),
});

/** The top-level settings for processes. */
export const processFields = {
  wps: z.array(wpsSchema).default([]).describe('The WPS servers.'),
  local: localSchema.prefault({}).describe('The service whose processes run in the gateway.'),
  seriesApis: z
    .array(z.union([httpUrl.transform((url) => foreignApiSchema.parse({ url })), foreignApiSchema]))
    .default([])
    .describe('Other Series APIs whose series may be given to a WPS process, each as a URL or an object.'),
  allowedInputOrigins: inputOrigins.describe(
    'The origins to which URLs in process inputs may point. Default: any for a WPS, and none for `local`.',
  ),
  jobs: jobsSchema.prefault({}),
};
