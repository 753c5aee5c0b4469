import * as z from 'zod';
import { httpUrl, serviceId, upstreamFields } from './fields.ts';
import { noDataValues } from './sos.ts';

/** What a request adds to a dataset's URL, and so what a pasted request must lose. */
const REQUEST_PATH = /(\/(position|(point)?dataset\.(html|xml)))?\/*$/i;
const REQUEST_PARAMETER =
  /^(var|latitude|longitude|accept|time(_\w+)?|temporal|coords|parameter-name|datetime|f)(=|$)/i;

const datasetUrl = httpUrl.transform((text) => {
  const url = new URL(text);
  const ownQuery = url.search.slice(1).split('&');
  url.search = ownQuery.filter((pair) => pair && !REQUEST_PARAMETER.test(pair)).join('&');
  url.pathname = url.pathname.replace(REQUEST_PATH, '');
  url.hash = '';
  return url.href;
});

const longitude = z.number().min(-180).max(180);
const latitude = z.number().min(-90).max(90);

const coverageSchema = z
  .strictObject({
    ...upstreamFields,
    id: serviceId
      .refine((id) => !/\.(png|svg)$/.test(id), 'must not end in .png or .svg, which ask for a chart')
      .describe('Names the coverage in URLs and in the labels of its rows.'),
    name: z.string().optional().describe('The label in charts and CoverageJSON. Default: the id.'),
    type: z
      .enum(['ncss', 'edr'])
      .optional()
      .describe('The kind of server: THREDDS or OGC API - EDR. Default: `edr` if the URL ends in /collections/{id}.'),
    url: datasetUrl.describe('The NCSS dataset (…/ncss/grid/{dataset}) or the EDR collection (…/collections/{id}).'),
    variable: z
      .string()
      .min(1)
      .optional()
      .describe("The server's name for the variable. Default: the id, or else the dataset's only variable."),
    scenario: z.string().min(1).optional().describe('A label for apps to group coverages by, such as `SSP2-4.5`.'),
    level: z.number().optional().describe('The vertical coordinate, for a variable that has several levels.'),
    format: z
      .string()
      .min(1)
      .optional()
      .describe('The value of `f` that makes an EDR server send CoverageJSON. Default: found by trial.'),
    bbox: z
      .tuple([longitude, latitude, longitude, latitude])
      .refine(([, south, , north]) => south <= north, 'must be west, south, east, north')
      .optional()
      .describe('The area that it covers: west, south, east, north. Weir refuses points outside it.'),
    cellDegrees: z
      .number()
      .positive()
      .optional()
      .describe('The width of the widest cell, if the grid is not regular. Default: found by trial.'),
    noDataValues,
    scale: z
      .number()
      .refine((scale) => scale !== 0, 'must not be 0')
      .optional()
      .describe('Each value is multiplied by this. Default: 1, or a `scale_factor` that THREDDS has not applied.'),
    offset: z
      .number()
      .optional()
      .describe('This is added after `scale`. Default: 0, or an `add_offset` that THREDDS has not applied.'),
    unit: z.string().min(1).optional().describe("The unit after `scale` and `offset`. Default: the server's."),
    direction: z
      .boolean()
      .optional()
      .describe('Whether the values are compass directions. Default: judged by their unit and name.'),
    lowerBound: serviceId.optional().describe('The id of the coverage that is the lower bound of uncertainty.'),
    upperBound: serviceId.optional().describe('The id of the coverage that is the upper bound of uncertainty.'),
    related: z
      .array(serviceId)
      .default([])
      .describe('The ids of related coverages, such as the models of an ensemble.'),
    observedVariable: z
      .string()
      .min(1)
      .optional()
      .describe('The phenomenon, by id or SOS identifier, that stations measure for this coverage.'),
    observedAggregation: z
      .enum(['none', 'monthly', 'seasonal', 'annual', 'winter', 'spring', 'summer', 'autumn'])
      .optional()
      .describe("The periods that a station's values are reduced to. Default: the coverage's own step."),
    observedStatistic: z
      .enum(['mean', 'sum'])
      .default('mean')
      .describe("How a station's values are reduced: `sum` suits amounts of precipitation."),
  })
  .transform((coverage) => ({
    ...coverage,
    type: coverage.type ?? (/\/collections\/[^/?]+(\/instances\/[^/?]+)?(\?|$)/.test(coverage.url) ? 'edr' : 'ncss'),
    variable: coverage.variable ?? coverage.id,
  }));

export type CoverageConfig = z.output<typeof coverageSchema>;

function checkReferences(coverages: CoverageConfig[], context: z.RefinementCtx): void {
  const ids = coverages.map(({ id }) => id);
  coverages.forEach(({ id, lowerBound, upperBound, related = [] }, index) => {
    const refuse = (path: PropertyKey[], message: string): void =>
      context.addIssue({ code: 'custom', path: [index, ...path], message });
    const check = (path: PropertyKey[], target: string | undefined): void => {
      if (target === id) refuse(path, 'must name another coverage, not this one');
      else if (target !== undefined && !ids.includes(target)) refuse(path, `there is no coverage "${target}"`);
    };
    if (ids.indexOf(id) < index) refuse(['id'], `"${id}" is used twice`);
    check(['lowerBound'], lowerBound);
    check(['upperBound'], upperBound);
    related.forEach((target, at) => {
      if (related.indexOf(target) < at) refuse(['related', at], `"${target}" is listed twice`);
      else check(['related', at], target);
    });
  });
}

const climateSchema = z.strictObject({
  stationRadiusMetres: z
    .number()
    .nonnegative()
    .default(1000)
    .describe('How far from a sampled point a station may be for its observations to be included.'),
  minimumTrendYears: z.int().min(3).default(27).describe('How many years of values a trend needs.'),
  samplesPerRequest: z
    .int()
    .positive()
    .default(100)
    .describe('The most points × coverages in a request. Each takes up to three requests, so set 16 on the Free plan.'),
});

/** The top-level settings of the climate API. */
export const climateFields = {
  coverages: z
    .array(coverageSchema)
    .superRefine(checkReferences)
    .default([])
    .describe('Gridded datasets, such as climate projections, that can be sampled at a point.'),
  climate: climateSchema.prefault({}).describe('Settings of the climate API.'),
};
