import { monthIndexOf, startOfMonth } from '../../analysis/climate-periods.ts';
import { MAX_TREND_YEARS, mannKendall, type Trend } from '../../analysis/trend.ts';
import { decadeMeans, type YearValue } from '../../analysis/yearly.ts';
import type { TimeWindow } from '../../model/columns.ts';
import { invalidParameter, WeirError } from '../../model/error.ts';
import { type Curve, fitting, smoothedTwin, withYears, yearsOf } from './curve.ts';
import { climateWindow } from './datetime.ts';
import { type Dated, filterDated } from './dating.ts';
import { aliased, type ObservationQuery, smoothingOf } from './queries.ts';
import { findSeries, type StationSources, stationValues } from './stations.ts';

export interface ObservationAnswer {
  window: TimeWindow;
  month: number | undefined;
  /** The station's values, whether or not they are among the curves. */
  observed: Curve;
  /** What the derived curves rest on. */
  years: YearValue[];
  curves: Curve[];
  trend: Trend | undefined;
}

/** `station` and `variable` are as the client wrote them. */
export async function analyseObservations(
  station: string,
  variable: string,
  query: ObservationQuery,
  { reader, labels, config }: StationSources,
): Promise<ObservationAnswer> {
  const window = climateWindow(query.datetime);
  const smoothing = smoothingOf(query, 'smoothing_algorithm', 'smoothing');
  const withDecades = aliased(query, 'include_decade_aggregation', 'include_decade_data');
  const [firstYear, lastYear] = trendYears(query);
  const { month } = query;

  const series = await findSeries(reader, station, variable, query.timeseries);
  const values = await stationValues(reader, series, window, config);
  const { columns, stamped } = month ? inMonth(values, month) : values;
  const { isDirection } = values;
  const observed: Curve = {
    label: variable,
    role: 'station',
    name: labels.of(series.station),
    quantity: labels.of(series.phenomenon),
    unit: values.uom,
    isDirection,
    position: series.station.position,
    columns,
    stamped,
    members: {},
  };
  const derivedBy =
    (smoothing && 'smoothing_algorithm') ||
    (withDecades && 'include_decade_aggregation') ||
    (query.include_mann_kendall_trend && 'include_mann_kendall_trend');
  const years = derivedBy ? yearsOf(observed, derivedBy, month !== undefined) : [];
  const curves = query.include_observations_data === false ? [] : [observed];
  if (smoothing) curves.push(smoothedTwin(observed, years, smoothing));
  for (const { firstYear: year, mean } of withDecades ? decadeMeans(years, isDirection) : []) {
    const row = withYears(observed, [{ year, time: startOfMonth(year * 12), value: mean }]);
    curves.push({ ...row, label: `decade-${year}-${year + 9}`, role: 'decade' });
  }
  let trend: Trend | undefined;
  if (query.include_mann_kendall_trend) {
    const tested = years.filter(({ year }) => year >= firstYear && year <= lastYear);
    trend = testTrend(tested, config.climate.minimumTrendYears, isDirection);
    curves.push({ ...withYears(observed, trend.line), label: 'mann_kendall_trend', role: 'trend' });
  }
  return { window, month, observed, years, curves, trend };
}

function inMonth(values: Dated, month: number): Dated {
  const short = fitting(values, 'month', 'month');
  return filterDated(short, (index) => monthIndexOf(short.columns.times[index] as number) % 12 === month - 1);
}

function trendYears(query: ObservationQuery): [first: number, last: number] {
  const first = aliased(query, 'mann_kendall_trend_start_year', 'mann_kendall_start_year') ?? -Infinity;
  const last = aliased(query, 'mann_kendall_trend_end_year', 'mann_kendall_end_year') ?? Infinity;
  if (first <= last) return [first, last];
  throw invalidParameter('mann_kendall_trend_end_year', `The trend ends in ${last}, before it starts in ${first}.`);
}

function testTrend(years: YearValue[], needed: number, isDirection: boolean): Trend {
  const locator = 'include_mann_kendall_trend';
  const there = years.length === 1 ? 'there is 1' : `there are ${years.length}`;
  if (years.length < needed) {
    throw new WeirError(400, 'TooFewYears', `A trend needs ${needed} yearly values, but ${there}.`, {
      locator,
      hints: ['Only years within datetime and the trend years count, and of those only the ones that lack no month.'],
    });
  }
  if (years.length > MAX_TREND_YEARS) {
    throw invalidParameter(locator, `A trend takes up to ${MAX_TREND_YEARS} yearly values, but ${there}.`);
  }
  return mannKendall(years, isDirection);
}
