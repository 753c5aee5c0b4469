import * as z from 'zod';
import { MEGABYTE } from '../model/numbers.ts';
import { seconds } from './fields.ts';

const count = (initial: number, meaning: string) => z.int().positive().default(initial).describe(meaning);

export const limitsSchema = z.strictObject({
  upstreamTimeoutSeconds: seconds(30, 'How long an upstream may stay silent, before or during its answer.'),
  upstreamTotalSeconds: seconds(300, 'How long one whole answer of an upstream may take.'),
  upstreamConcurrency: count(7, 'Requests under way toward one upstream, per isolate.'),
  upstreamConcurrencyWorldwide: z
    .int()
    .nonnegative()
    .optional()
    .describe('The same in all isolates together. Default: three times as many. 0 sets no such bound.'),
  upstreamBytes: count(1024 * MEGABYTE, 'The size of a streamed answer, such as observations.'),
  documentBytes: count(8 * MEGABYTE, 'The size of an answer that is read whole, such as a process description.'),
  requestBytes: count(10 * MEGABYTE, "The size of a client's request body."),
  jsonDepth: count(64, "The nesting of a client's JSON."),
  seriesPerRequest: count(50, 'Series in one request for data or a chart.'),
  valuesPerRequest: count(1_500_000, 'Values that one request may read, over all its series.'),
  valuesAtOnce: count(
    250_000,
    'A long read or a large job waits while the others of its kind in the isolate hold more than this.',
  ),
  chartPixels: count(4_000_000, 'Width × height × scale² of a chart.'),
  geometryVertices: count(100_000, 'Vertices of a geometry that is given to a process.'),
  processSeconds: z
    .number()
    .positive()
    .max(840, 'may be at most 840, since Cloudflare ends a job after 15 minutes')
    .default(600)
    .describe('How long one run of a process in the gateway may take.'),
  jobOutputBytes: count(16 * MEGABYTE, 'The outputs that are stored with one job.'),
  sockets: count(5000, 'WebSockets on `/latest` that are open at once, over all clients.'),
  coveragePoints: count(10, 'Points of a MULTIPOINT that is sampled.'),
});

export type Limits = z.output<typeof limitsSchema>;

const age = (initial: number, meaning: string) => z.number().nonnegative().default(initial).describe(meaning);

export const cacheSchema = z.strictObject({
  metadataSeconds: age(3600, 'The age at which catalogues and process descriptions are refreshed.'),
  recentSeconds: age(60, 'The age at which recent values are fetched again.'),
  recentSpanSeconds: age(7200, "How far back values count as recent, or further, to the series' last known value."),
  historySeconds: age(86_400, 'The age at which older values are fetched again.'),
  unusedSeconds: seconds(30 * 86_400, "A series' stored values are deleted when nobody has asked for them this long."),
  patienceSeconds: age(
    1,
    'How long an answer that is stored but too old waits for the server before it goes out as stale.',
  ),
  harvestWaitSeconds: age(20, 'How long a request waits for the very first harvest before it gets 503.'),
});

export type CacheSettings = z.output<typeof cacheSchema>;
