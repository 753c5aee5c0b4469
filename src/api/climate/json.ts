import * as z from 'zod';
import { filterColumns } from '../../analysis/periods.ts';
import { DIRECTIONS, type Trend } from '../../analysis/trend.ts';
import { invalidParameter } from '../../model/error.ts';
import type { Curve } from './curve.ts';
import { isSubDaily } from './stations.ts';

/** JSON in pieces: a million rows as one string would not fit a Worker's memory. */
export type JsonText = Generator<string>;

const ROWS_PER_PIECE = 2000;
const REFERENCING = [
  { coordinates: ['x', 'y'], system: { type: 'GeographicCRS', id: 'http://www.opengis.net/def/crs/OGC/1.3/CRS84' } },
  { coordinates: ['t'], system: { type: 'TemporalRS', calendar: 'Gregorian' } },
];

export function rowsSchema() {
  return z.array(
    z
      .object({
        value: z.number(),
        series: z.string(),
        date: z.iso.date(),
        time: z.iso.datetime().optional().describe('For a series with several values a day.'),
        coverage: z.string().optional().describe('For a related coverage: its id.'),
        station_id: z.string().optional().describe("For observations beside a coverage: the station's id."),
        coords: z.string().optional().describe('For a MULTIPOINT: the point, as WKT.'),
      })
      .meta({ title: 'ClimateRow' }),
  );
}

export function trendSchema() {
  return z
    .object({
      slope: z.number().describe("Sen's slope, in units per year."),
      intercept: z.number().describe("The line's value in the first year used."),
      significance: z.number().describe('1 − p.'),
      p: z.number(),
      z: z.number(),
      tau: z.number(),
      s: z.int(),
      var_s: z.number(),
      trend: z.enum(DIRECTIONS),
    })
    .meta({ title: 'Trend' });
}

export function trendJson(trend: Trend | undefined): z.infer<ReturnType<typeof trendSchema>> | null {
  if (!trend) return null;
  const { slope, intercept, p, z, tau, s, variance, direction } = trend;
  return { slope, intercept, significance: 1 - p, p, z, tau, s, var_s: variance, trend: direction };
}

/** An object whose last member is written in pieces. */
export function* objectEndingIn(members: object, name: string, value: JsonText): JsonText {
  yield JSON.stringify({ ...members, [name]: 0 }).slice(0, -'0}'.length);
  yield* value;
  yield '}';
}

export function* rowsJson(curves: Curve[]): JsonText {
  let separator = '';
  yield '[';
  for (const { label, members, columns } of curves) {
    const hasTime = isSubDaily(columns);
    for (let from = 0; from < columns.times.length; from += ROWS_PER_PIECE) {
      const rows: z.infer<ReturnType<typeof rowsSchema>> = [];
      columns.values.subarray(from, from + ROWS_PER_PIECE).forEach((value, index) => {
        if (!Number.isFinite(value)) return;
        const time = isoTime(columns.times[from + index] as number);
        rows.push({
          value,
          series: label,
          date: time.slice(0, time.indexOf('T')),
          time: hasTime ? time : undefined,
          ...members,
        });
      });
      if (!rows.length) continue;
      yield separator + JSON.stringify(rows).slice(1, -1);
      separator = ',';
    }
  }
  yield ']';
}

/** One PointSeries for each curve that has values, since their times differ. `members` are added to the collection. */
export function coverageJson(curves: Curve[], members: object): JsonText {
  const unplaced = curves.find(({ position }) => !position);
  if (unplaced) {
    throw invalidParameter('f', `CoverageJSON needs a position, and the station "${unplaced.name}" has none.`);
  }
  const collection = { type: 'CoverageCollection', domainType: 'PointSeries', ...members, referencing: REFERENCING };
  return objectEndingIn(collection, 'coverages', pointSeriesList(curves));
}

function* pointSeriesList(curves: Curve[]): JsonText {
  let separator = '';
  yield '[';
  for (const { label, quantity, unit, position = [], members, columns } of curves) {
    // An axis holds no time twice, so days that were moved to the end of their month give way to that day itself.
    const isKept = (time: number, value: number, index: number): boolean =>
      Number.isFinite(value) && time !== columns.times[index - 1];
    const { times, values } = filterColumns(columns, isKept);
    if (!times.length) continue;
    const parameter = {
      type: 'Parameter',
      observedProperty: { label: { und: quantity } },
      unit: unit ? { symbol: unit } : undefined,
    };
    const axes = { x: { values: [position[0]] }, y: { values: [position[1]] } };
    const range = { type: 'NdArray', dataType: 'float', axisNames: ['t'], shape: [times.length] };
    const head = JSON.stringify({ type: 'Coverage', ...members, parameters: { [label]: parameter } }).slice(0, -1);
    const timeAxis = objectEndingIn({}, 'values', listOf(times, isoTime));
    yield `${separator}${head},"domain":`;
    yield* objectEndingIn({ type: 'Domain', domainType: 'PointSeries' }, 'axes', objectEndingIn(axes, 't', timeAxis));
    yield `,"ranges":{${JSON.stringify(label)}:`;
    yield* objectEndingIn(range, 'values', listOf(values, Number));
    yield '}}';
    separator = ',';
  }
  yield ']';
}

function* listOf(column: Float64Array, write: (entry: number) => unknown): JsonText {
  yield '[';
  for (let from = 0; from < column.length; from += ROWS_PER_PIECE) {
    const entries = Array.from(column.subarray(from, from + ROWS_PER_PIECE), write);
    yield (from ? ',' : '') + JSON.stringify(entries).slice(1, -1);
  }
  yield ']';
}

function isoTime(time: number): string {
  return new Date(time).toISOString().replace('.000', '');
}
