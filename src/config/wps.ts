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
    .describe('The WPS version to speak. Default: negotiated.'),
  processes: z.array(z.string()).optional().describe('The only processes to expose. Default: all.'),
  allowedInputOrigins: inputOrigins.describe('The only origins of URLs given as inputs. Default: the top-level list.'),
  proxyOutputs: z.boolean().default(true).describe("Serve referenced outputs. `false` gives the WPS's own links."),
  rewriteLinks: z
    .record(z.string().min(1), httpUrl)
    .default({})
    .describe('For a server that writes unreachable status and output links: their start, and what to put there.'),
  filterTimeSeriesRequests: z.boolean().default(false).describe('Turn Series API URLs into GetObservation URLs.'),
  escapeEquals: z.boolean().default(false).describe('Write `=` as `%3D` in rewritten literals, for R backends.'),
  swapsBoxAxes: z
    .boolean()
    .optional()
    .describe('The server turns latitude-first input boxes around, and not back. Default: true for PyWPS 4.'),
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
  endpoint: ogcEndpoint.optional().describe("The SOS to ask. Default: the `serviceUrl` of the series' service."),
  useLabels: z
    .union([z.boolean(), z.array(z.enum(['offering', 'procedure', 'observedProperty', 'featureOfInterest']))])
    .default(false)
    .describe('Send labels in place of `domainId` or `id`: for all GetObservation parameters, or for those listed.'),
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
    .describe('Other Series APIs whose series URLs may be resolved, each a base URL or an object.'),
  allowedInputOrigins: inputOrigins.describe(
    'The only origins of URLs given to a process as inputs. Default: any for a WPS, and none for `local`.',
  ),
  jobs: jobsSchema.prefault({}),
};
