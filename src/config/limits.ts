import * as z from 'zod';
import { MEGABYTE } from '../model/numbers.ts';
import { seconds } from './fields.ts';

const count = (initial: number, meaning: string) => z.int().positive().default(initial).describe(meaning);

export const limitsSchema = z.strictObject({
  upstreamTimeoutSeconds: seconds(30, 'How long one of your servers may stay silent, before or during its answer.'),
  upstreamTotalSeconds: seconds(300, 'How long one whole answer of a server may take.'),
  upstreamConcurrency: count(
    7,
    'The most requests that one running instance of the gateway sends to a server at once.',
  ),
  upstreamConcurrencyWorldwide: z
    .int()
    .nonnegative()
    .optional()
    .describe(
      'The most requests that all instances together send to a server at once. Default: three times `upstreamConcurrency`. 0 means no limit.',
    ),
  upstreamBytes: count(1024 * MEGABYTE, 'The largest answer that is read as it arrives, such as observations.'),
  documentBytes: count(8 * MEGABYTE, 'The largest answer that is read whole, such as the results of a WPS.'),
  requestBytes: count(10 * MEGABYTE, 'The largest request body that a client may send.'),
  jsonDepth: count(64, "How deeply a client's JSON may be nested."),
  seriesPerRequest: count(50, 'The most series in one request for values or a chart.'),
  valuesPerRequest: count(1_500_000, 'The most values that one request may read, over all its series.'),
  valuesAtOnce: count(250_000, 'To save memory, a large request or job waits while others hold more values than this.'),
  chartPixels: count(4_000_000, 'The most pixels in a chart: width × height × scale².'),
  geometryVertices: count(100_000, 'The most vertices in a geometry that is given to a process.'),
  processSeconds: z
    .number()
    .positive()
    .max(840, 'may be at most 840, since Cloudflare ends a job after 15 minutes')
    .default(600)
    .describe('How long one run of a process in the gateway may take.'),
  jobOutputBytes: count(16 * MEGABYTE, 'The largest size of the outputs that are stored with one job.'),
  sockets: count(5000, 'The most WebSockets that may be open at once, over all clients.'),
  coveragePoints: count(10, 'The most points at which one request may sample a coverage.'),
});

export type Limits = z.output<typeof limitsSchema>;

const age = (initial: number, meaning: string) => z.number().nonnegative().default(initial).describe(meaning);

export const cacheSchema = z.strictObject({
  metadataSeconds: age(3600, 'How often the lists of series and the process descriptions are read again.'),
  recentSeconds: age(60, 'How often recent values are fetched again.'),
  recentSpanSeconds: age(7200, "How far back values count as recent. Any after a series' last known value do too."),
  historySeconds: age(86_400, 'How long older values are served before they are fetched again.'),
  unusedSeconds: seconds(
    30 * 86_400,
    "A series' stored values are deleted when nobody has asked for them for this long.",
  ),
  patienceSeconds: age(
    1,
    'How long a request waits for a slow server before it gets stored values that are marked as stale.',
  ),
  harvestWaitSeconds: age(20, "How long a request waits for a server's very first list of series before it gets 503."),
});

export type CacheSettings = z.output<typeof cacheSchema>;
