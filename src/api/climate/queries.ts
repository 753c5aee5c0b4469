import * as z from 'zod';
import { SMOOTHINGS, type Smoothing } from '../../analysis/smoothing.ts';
import { invalidParameter, quote } from '../../model/error.ts';

const ALGORITHMS = ['NO_SMOOTHING', ...SMOOTHINGS] as const;
type Algorithm = (typeof ALGORITHMS)[number];

const once = (what: string) =>
  z.string({
    error: ({ input }) => (input === undefined ? `it is required, as ${what}` : 'it may be given only once'),
  });

export const flag = (meaning: string) => z.stringbool({ error: 'expected true or false' }).optional().describe(meaning);

function whole(min: number, max: number, meaning: string) {
  const error = `expected a whole number from ${min} to ${max}`;
  return z.coerce.number({ error }).int(error).min(min, error).max(max, error).optional().describe(meaning);
}

/** Clients of the ARPAV backend send a list, in which NO_SMOOTHING asks for the raw values. */
function algorithms(meaning: string) {
  const error = ({ input }: { input?: unknown }): string =>
    `${quote(String(input))} is unknown; the algorithms are ${ALGORITHMS.join(', ')}`;
  const algorithm = z.enum(ALGORITHMS, { error });
  return z
    .union([algorithm, z.array(algorithm)], { error })
    .optional()
    .describe(meaning);
}

const datetime = () =>
  once('a time or a range')
    .optional()
    .describe('A time, date or year, or start/end with ".." for an open end. Ends are included. Default: everything.');

export const formatQuery = z.object({
  f: once('a format')
    .regex(/^(json|coveragejson|covjson)$/i, 'expected json or CoverageJSON')
    .optional()
    .describe('`json` or `CoverageJSON`. Default: what the Accept header prefers.'),
  details: flag("Adds each value's period and quality to its row. Default: false."),
});

export const observationQuery = z.object({
  datetime: datetime(),
  timeseries: once('an id').optional().describe('Picks one of several series that match.'),
  month: whole(1, 12, 'Only the values of this month.'),
  include_observations_data: flag('The values themselves. Default: true.'),
  smoothing_algorithm: algorithms('Adds a smoothed series.'),
  include_decade_aggregation: flag('The mean of each decade. Default: false.'),
  include_mann_kendall_trend: flag("The Mann-Kendall test, with Sen's line. Default: false."),
  mann_kendall_trend_start_year: whole(0, 9999, "The trend's first year. Default: that of the values."),
  mann_kendall_trend_end_year: whole(0, 9999, "The trend's last year. Default: that of the values."),
  smoothing: algorithms('Alias of smoothing_algorithm.'),
  include_decade_data: flag('Alias of include_decade_aggregation.'),
  mann_kendall_start_year: whole(0, 9999, 'Alias of mann_kendall_trend_start_year.'),
  mann_kendall_end_year: whole(0, 9999, 'Alias of mann_kendall_trend_end_year.'),
});

export const coverageQuery = z.object({
  coords: once('a WKT POINT or MULTIPOINT').describe('A WKT POINT or MULTIPOINT, longitude first.'),
  datetime: datetime(),
  include_coverage_data: flag("The coverage's own values. Default: true."),
  include_observations_data: flag("The nearest station's observations. Default: true."),
  coverage_data_smoothing: algorithms('Adds a smoothed twin of the coverage, its bounds and its related coverages.'),
  observations_data_smoothing: algorithms("Adds a smoothed twin of the station's observations."),
  include_coverage_uncertainty: flag('The bounds of uncertainty. Default: true.'),
  include_coverage_related_data: flag('The related coverages. Default: true.'),
  include_observation_data: flag('Alias of include_observations_data.'),
  observation_data_smoothing: algorithms('Alias of observations_data_smoothing.'),
});

export type ObservationQuery = z.output<typeof observationQuery>;
export type CoverageQuery = z.output<typeof coverageQuery>;

/** A parameter under either of its names. */
export function aliased<Query, Name extends keyof Query & string>(query: Query, name: Name, alias: Name): Query[Name] {
  if (query[name] !== undefined && query[alias] !== undefined && query[name] !== query[alias]) {
    throw invalidParameter(name, `The parameter ${name} and its alias ${alias} disagree.`);
  }
  return query[name] ?? query[alias];
}

/** The one algorithm that is asked for under any of the names. Two would share one label. */
export function smoothingOf<Name extends string>(
  query: { [Key in Name]?: Algorithm | Algorithm[] | undefined },
  ...names: [Name, ...Name[]]
): Smoothing | undefined {
  const asked = names.flatMap((name): Algorithm[] => [query[name] ?? []].flat());
  const [first, second] = SMOOTHINGS.filter((smoothing) => asked.includes(smoothing));
  if (second) throw invalidParameter(names[0], `Ask for one algorithm in ${names[0]}, not ${first} and ${second}.`);
  return first;
}
