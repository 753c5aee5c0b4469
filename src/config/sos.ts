import * as z from 'zod';
import { DEFAULT_NO_DATA_VALUES } from '../model/fill-values.ts';
import { QUALITIES } from '../model/notes.ts';
import { ogcEndpoint, timeZone, upstreamFields } from './fields.ts';

export const noDataValues = z
  .union([
    z.array(z.union([z.number(), z.string()])),
    z.number().transform((value) => [value]),
    z.string().transform((list) => list.split(',').map((entry) => entry.trim())),
  ])
  .optional()
  .describe(
    `Values that mean "not measured", as an array or a comma list. They become null. Default: ${DEFAULT_NO_DATA_VALUES.join(', ')}. Set \`[]\` for none.`,
  );

const flag = (meaning: string) => z.boolean().optional().describe(meaning);

const roles = (meaning: string) =>
  z
    .array(z.enum(['procedure', 'phenomenon', 'feature']))
    .optional()
    .describe(meaning);

const quirks = z.strictObject({
  procedurePrefix: z
    .string()
    .optional()
    .describe(
      'A prefix that procedures have in the capabilities, but that GetObservation refuses. Known of MapServer.',
    ),
  gmlEventTime: flag('In SOS 1.0.0, `eventTime` must be a `gml:TimePeriod` even in a URL. Known of MapServer.'),
  clampToOffering: flag("A request that reaches beyond the offering's time extent finds nothing. Known of MapServer."),
  noFeatureFilter: flag('GetObservation refuses a `featureOfInterest`. Known of MapServer.'),
  noOfferingFilter: flag('GetObservation must be sent without an `offering`.'),
  ignoredFilters: roles('The filters that GetObservation ignores. Weir then drops the other series from its answers.'),
  renamed: roles('The things that have another name in observations than in the lists. Weir then accepts that name.'),
  stationIsProcedure: flag('The server has no features, so each procedure is a station. Known of MapServer.'),
  eastFirstEnvelopes: flag("An offering's envelope always has the longitude first. Known of MapServer and istSOS."),
  firstAndLatest: flag('The server takes `first` and `latest` as times. Known of 52°North.'),
  mergeIntoArray: flag('`MergeObservationsIntoDataArray` works, which makes answers far smaller. Known of 52°North.'),
  bindingInPath: flag('The `url` ends in `/kvp`, and POST goes to `/pox` or `/soap` beside it.'),
  qualityIndex: flag('`qualityIndex=True` adds the quality of each value. Known of istSOS.'),
  latestWithoutTime: flag('A GetObservation without a time gives only the last value. Known of istSOS.'),
  sensorExtents: flag('DescribeSensor gives the current time extent of the values. Known of istSOS.'),
  oneFeature: flag('Each procedure has only one feature. Known of istSOS.'),
  offeringsAreGroups: flag(
    'A procedure has the same values in every offering, so Weir lists it once. Known of istSOS.',
  ),
  onePhenomenon: flag('GetObservation fails with several observed properties. Known of MapServer.'),
  noBatches: flag('Stops Weir from asking for several series in one request. It is never set by itself.'),
  maxValues: z
    .int()
    .positive()
    .optional()
    .describe('The server cuts its answers off at this many values, without saying so.'),
  maxWindowHours: z
    .number()
    .positive()
    .optional()
    .describe('The longest timespan that the server accepts in one request.'),
  periodSeconds: z.number().nonnegative().optional().describe('The longest period that one value stands for.'),
});

export type Quirks = z.output<typeof quirks>;

const requests = (initial: number, meaning: string) => z.int().nonnegative().default(initial).describe(meaning);

const probes = z.strictObject({
  sensors: requests(500, 'The most requests for single sensors or features, which give labels, units and positions.'),
  ends: requests(
    1000,
    'The most requests for the unit and the first and last value of single series. 0 also turns off the requests that test what the server can do.',
  ),
  discovery: requests(5000, 'The most requests that look for series, on a server without GetDataAvailability.'),
  bytes: z
    .int()
    .positive()
    .default(4_194_304)
    .describe('If such an answer grows larger than this, Weir asks for a shorter timespan.'),
});

export const sosSchema = z.strictObject({
  ...upstreamFields,
  url: ogcEndpoint.describe('The SOS endpoint. A pasted GetCapabilities URL will do.'),
  version: z
    .enum(['1.0.0', '2.0.0', '1.0', '2.0'])
    .transform((version) => (version.startsWith('1') ? '1.0.0' : '2.0.0'))
    .optional()
    .describe('The SOS version. Changing it changes the ids of series. Default: the newest that works.'),
  binding: z
    .enum(['kvp', 'pox', 'soap'])
    .optional()
    .describe('How requests are sent. Default: what the capabilities offer, preferring KVP.'),
  responseFormat: z
    .string()
    .min(1)
    .optional()
    .describe('The format in which values are asked for. Default: the most compact that works.'),
  axisOrder: z
    .enum(['auto', 'latLon', 'lonLat'])
    .default('auto')
    .describe('Set this if stations lie in the wrong place. `latLon` has the latitude or northing first.'),
  quirks: quirks
    .default({})
    .describe('The ways in which this server is unusual. Weir detects them, so set only what it gets wrong.'),
  probes: probes
    .prefault({})
    .describe('Limits on the extra requests that Weir sends each time it reads the list of series.'),
  follow: z
    .enum(['read', 'all', 'none'])
    .default('read')
    .describe('Which series Weir keeps up to date in the background: those read in the last day, all, or none.'),
  followRequests: z
    .int()
    .positive()
    .optional()
    .describe('The most requests for one update of the followed series. Default: 10 for every 1,000 series.'),
  noDataValues,
  qualityCodes: z
    .record(z.string(), z.enum(QUALITIES))
    .optional()
    .describe("What the server's own quality codes mean. A value whose code means `missing` becomes null."),
  timezone: timeZone
    .optional()
    .describe(
      "The zone of times that the server writes without one. Default: UTC. If set, the climate API's dates use it too.",
    ),
  resultTimes: z
    .boolean()
    .default(false)
    .describe('Whether clients can list the times of forecast runs, as the extra `resultTimes`.'),
});

export type SosConfig = z.output<typeof sosSchema>;
