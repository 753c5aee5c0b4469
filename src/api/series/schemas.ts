import * as z from 'zod';
import { QUALITIES } from '../../model/notes.ts';
import type { CollectionName } from './metadata/collections.ts';

const sample = (): z.ZodType =>
  z
    .strictObject({ timestamp: z.int(), value: z.number().nullable(), detectionLimit: details().shape.detectionLimit })
    .meta({ title: 'Sample' });

const distance = (): z.ZodType =>
  z.number().describe('With `near=LON,LAT`: kilometres to the nearest station.').optional();

const pointOrNull = (): z.ZodType =>
  z.strictObject({ type: z.literal('Point'), coordinates: z.array(z.number()) }).nullable();

function details() {
  const known = z.object({
    timestart: z.int().describe('With `details`: the start of the period that the value stands for.'),
    timeend: z.int().describe('With `details`: the end of that period.'),
    quality: z.enum(QUALITIES).describe("With `details`: the meaning of the server's code, in WaterML's words."),
    qualityCode: z.string().describe("With `details`: the server's own code."),
    detectionLimit: z
      .strictObject({ flag: z.literal([-1, 1]), detectionLimit: z.number() })
      .describe('The value is censored: it lies below this limit if `flag` is -1, and above if it is 1.'),
    count: z.int().describe('With `details`: the values in an aggregate.'),
    missing: z.int().describe('With `details`: those passed over as missing, invalid or censored.'),
    partial: z.literal(true).describe("The timespan cuts the aggregate's interval."),
  });
  return known.partial();
}

/** A value in `tvp`. */
function detailedSample(): z.ZodType {
  return z
    .strictObject({ timestamp: z.int(), value: z.number().nullable(), ...details().shape })
    .meta({ title: 'DetailedSample' });
}

export function latestValuesSchema(): z.ZodType {
  const text = z.string();
  const properties = z.strictObject({
    station: text,
    stationLabel: text,
    phenomenon: text,
    phenomenonLabel: text,
    uom: text.optional(),
    timestamp: z.int().nullable().describe('Of the last measurement that is not missing, if one is known.'),
    value: z.number().nullable(),
    ...details().omit({ count: true, missing: true, partial: true }).shape,
    quality: z.enum(QUALITIES).optional().describe("The meaning of the server's code, in WaterML's words."),
    status: text.optional().describe('The name of the status interval that holds the value.'),
    color: text.optional().describe('The colour of that interval.'),
    previousStatus: text.nullable().optional().describe('On a WebSocket, if the status has changed.'),
    checkedAt: z.int().nullable().describe('When the server last answered a request for the series.'),
    distance: distance(),
  });
  const feature = z.strictObject({ type: z.literal('Feature'), id: text, geometry: pointOrNull(), properties });
  return z
    .strictObject({ type: z.literal('FeatureCollection'), features: z.array(feature) })
    .meta({ title: 'LatestValues' });
}

/** The JSON of the data routes: one series on its own, and series under their ids. */
export function dataSchemas(): Record<'plain' | 'keyed', z.ZodType> {
  const pair = z.tuple([z.int(), z.number().nullable()]);
  const neighbours = { valueBeforeTimespan: pair.optional(), valueAfterTimespan: pair.optional() };
  const samples = z.strictObject({ values: z.array(detailedSample()) });
  const extra = z.strictObject({
    referenceValues: z.record(z.string(), samples),
    valueBeforeTimespan: detailedSample().nullable(),
    valueAfterTimespan: detailedSample().nullable(),
  });
  const tvp = samples.extend({ extra: extra.optional() }).meta({ title: 'TvpData' });
  const referenceValues = z
    .record(z.string(), z.union([z.array(pair), z.strictObject({ values: z.array(pair) })]))
    .optional();
  const flot = z.strictObject({ values: z.array(pair), referenceValues, ...neighbours }).meta({ title: 'FlotData' });
  const highcharts = z
    .strictObject({ name: z.string(), data: z.array(pair), ...neighbours })
    .meta({ title: 'HighchartsData' });
  return {
    plain: z.union([tvp, flot, highcharts]),
    keyed: z.union([z.record(z.string(), z.union([tvp, flot])), z.array(highcharts)]),
  };
}

/** The JSON of the metadata routes. Optional members are those that items and expanded lists add, or may be unknown. */
export function metadataSchemas(): Record<CollectionName | 'root' | 'search' | 'extras', z.ZodType> {
  const text = z.string();
  const texts = z.array(text);
  const named = z.strictObject({ id: text, label: text }).meta({ title: 'Labelled' });
  const resource = (always: z.ZodRawShape, sometimes: z.ZodRawShape): z.ZodType =>
    z.strictObject({ ...always, ...z.object({ ...sometimes, extras: texts }).partial().shape, distance: distance() });

  const geometry = pointOrNull();
  const feature = (properties: z.ZodObject): z.ZodType =>
    z.strictObject({
      type: z.literal('Feature'),
      id: text,
      properties: properties.extend({ distance: distance() }),
      geometry,
      extras: texts.optional(),
    });
  const parameters = z
    .strictObject({
      service: named.extend({ serviceUrl: text.optional() }),
      offering: named,
      feature: named,
      procedure: named,
      phenomenon: named,
      category: named,
    })
    .meta({ title: 'SeriesParameters' });
  const station = feature(named.extend({ timeseries: z.record(text, parameters).optional() })).meta({
    title: 'Station',
  });
  const bound = text.optional();
  const display = {
    statusIntervals: z.array(z.strictObject({ name: text, lower: bound, upper: bound, color: text })),
    renderingHints: z.strictObject({ chartType: text, properties: z.record(text, text) }),
  };
  const series = {
    ...display,
    uom: text,
    valueType: text.describe('What a series holds. Under `timeseries`, only given if that is not numbers.'),
    firstValue: sample(),
    lastValue: sample(),
    referenceValues: z.array(z.strictObject({ referenceValueId: text, label: text, lastValue: sample().optional() })),
  };
  const parameter = resource(named.shape, { service: named, domainId: text }).meta({ title: 'Parameter' });
  const linked = { ...named.shape, href: text, platformType: text };
  const quantities = z.record(text, z.int());
  const parents = z.strictObject({ procedures: z.array(named) });
  return {
    root: z.array(named.extend({ description: text, size: z.int().optional() })),
    search: z.array(named.extend({ type: text, href: text, distance: distance() })),
    extras: z
      .strictObject({ ...display, license: text, resultTimes: texts, resultTime: texts, parents })
      .partial()
      .meta({ title: 'Extras' }),
    services: resource(named.shape, {
      serviceUrl: text,
      version: text,
      type: text,
      supportsFirstLatest: z.boolean(),
      quantities,
    }).meta({ title: 'Service' }),
    stations: station,
    timeseries: resource({ ...named.shape, station }, { ...series, parameters }).meta({ title: 'Timeseries' }),
    categories: parameter,
    offerings: parameter,
    features: parameter,
    procedures: parameter,
    phenomena: parameter,
    platforms: resource({ ...linked, domainId: text, geometry }, { datasets: z.array(named) }).meta({
      title: 'Platform',
    }),
    datasets: resource(linked, { ...series, parameters: parameters.extend({ platform: named }) }).meta({
      title: 'Dataset',
    }),
    geometries: feature(z.strictObject({ geometryType: text, platform: named, href: text })).meta({
      title: 'Geometry',
    }),
  };
}
