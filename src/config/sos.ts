import * as z from 'zod';
import { DEFAULT_NO_DATA_VALUES } from '../model/no-data.ts';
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
    `Values that mean "not measured", as an array or a comma list. Numbers compare as numbers, text exactly. Default: ${DEFAULT_NO_DATA_VALUES.join(', ')}; \`[]\` turns that off.`,
  );

const flag = (meaning: string) => z.boolean().optional().describe(meaning);

const roles = (meaning: string) =>
  z
    .array(z.enum(['procedure', 'phenomenon', 'feature']))
    .optional()
    .describe(meaning);

const quirks = z.strictObject({
  procedurePrefix: z.string().optional().describe('Advertised before each procedure, but refused in GetObservation.'),
  gmlEventTime: flag('The KVP `eventTime` of SOS 1.0.0 is a `gml:TimePeriod`, not `begin/end`.'),
  clampToOffering: flag("A window that reaches beyond the offering's time extent finds nothing."),
  noFeatureFilter: flag('GetObservation refuses a `featureOfInterest`.'),
  noOfferingFilter: flag('GetObservation is sent without an `offering`.'),
  ignoredFilters: roles('The filters that GetObservation ignores. Other series in its answers are dropped.'),
  renamed: roles('What observations call by another name than the lists do. A lone other name is then accepted.'),
  stationIsProcedure: flag('The server has no features; each procedure is a station.'),
  eastFirstEnvelopes: flag("An offering's envelope has the longitude first, whatever its `srsName`."),
  firstAndLatest: flag('`first` and `latest` are understood as times.'),
  mergeIntoArray: flag('`MergeObservationsIntoDataArray` is understood, which makes answers far smaller.'),
  bindingInPath: flag('The `url` ends in `/kvp`, and POST goes to `/pox` or `/soap` beside it.'),
  qualityIndex: flag('`qualityIndex=True` brings the quality of each value.'),
  latestWithoutTime: flag('A GetObservation without a time gives the last value alone.'),
  sensorExtents: flag("DescribeSensor gives the current time extent of a procedure's values."),
  oneFeature: flag('A procedure has one feature, so no other is looked for.'),
  offeringsAreGroups: flag('A procedure has the same values in every offering, so it is listed in one.'),
  onePhenomenon: flag('GetObservation is never sent with several observed properties.'),
  noBatches: flag('Series are never asked for together, whatever the trial shows.'),
  maxValues: z.int().positive().optional().describe('Answers are silently cut off at this many values.'),
  maxWindowHours: z.number().positive().optional().describe('The longest window that one request may ask for.'),
  periodSeconds: z.number().nonnegative().optional().describe('The longest period that one value stands for.'),
});

export type Quirks = z.output<typeof quirks>;

const requests = (initial: number, meaning: string) => z.int().nonnegative().default(initial).describe(meaning);

const probes = z.strictObject({
  sensors: requests(500, 'DescribeSensor requests in one harvest, for labels, units, parents and positions.'),
  ends: requests(
    1000,
    'Requests for single series in one harvest, for units and first and last values. 0 asks for none.',
  ),
  discovery: requests(5000, 'GetObservation requests in one harvest that find series without GetDataAvailability.'),
  bytes: z.int().positive().default(4_194_304).describe('The size at which a probe is dropped for a shorter one.'),
});

export const sosSchema = z.strictObject({
  ...upstreamFields,
  url: ogcEndpoint.describe('The SOS endpoint. A pasted GetCapabilities URL will do.'),
  version: z
    .enum(['1.0.0', '2.0.0', '1.0', '2.0'])
    .transform((version) => (version.startsWith('1') ? '1.0.0' : '2.0.0'))
    .optional()
    .describe('Default: the newest that gives series, which is then kept.'),
  binding: z.enum(['kvp', 'pox', 'soap']).optional().describe('Default: what the capabilities offer, KVP first.'),
  responseFormat: z.string().min(1).optional().describe('Default: the most compact format that Weir can read.'),
  axisOrder: z
    .enum(['auto', 'latLon', 'lonLat'])
    .default('auto')
    .describe('The order of positions, if it is not detected: latitude or northing first, or longitude or easting.'),
  quirks: quirks.default({}).describe('Overrides what is detected of the ways in which the server is unusual.'),
  probes: probes.prefault({}).describe('Bounds the requests that fill in what the server does not list.'),
  follow: z
    .enum(['read', 'all', 'none'])
    .default('read')
    .describe('The series that are kept up to date in the background: those read in the last day, all, or none.'),
  followRequests: z
    .int()
    .positive()
    .optional()
    .describe('The most requests in one round of following. Default: 10 for each 1,000 followed series or part of it.'),
  noDataValues,
  qualityCodes: z
    .record(z.string(), z.enum(QUALITIES))
    .optional()
    .describe("The server's own quality codes, each with its word. A value whose code means `missing` is null."),
  timezone: timeZone
    .optional()
    .describe(
      "The zone of times that the server writes without one (default: UTC), and of the climate API's days and months (default: the offset that the server writes).",
    ),
  resultTimes: z.boolean().default(false).describe("Offer the `resultTimes` extra for this service's series."),
});

export type SosConfig = z.output<typeof sosSchema>;
