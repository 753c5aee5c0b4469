import * as z from 'zod';
import { isSubDaily } from '../../analysis/climate-periods.ts';
import { DIRECTIONS, type Trend } from '../../analysis/trend.ts';
import type { Columns } from '../../model/columns.ts';
import { invalidParameter } from '../../model/error.ts';
import { noteAt, QUALITIES } from '../../model/notes.ts';
import { clamp } from '../../model/numbers.ts';
import { periodAt } from '../../model/periods.ts';
import type { Curve } from './curve.ts';
import { filterDated } from './dating.ts';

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
        date: z.iso.date().describe('The local day that the value counts for; for a period, its first.'),
        time: z.iso.datetime().optional().describe('For a series with several values a day.'),
        timestart: z.iso.datetime().optional().describe("With `details`: the start of the value's period."),
        timeend: z.iso.datetime().optional().describe('With `details`: its end.'),
        quality: z.enum(QUALITIES).optional().describe('With `details`.'),
        qualityCode: z.string().optional().describe("With `details`: the server's own code."),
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

export function* rowsJson(curves: Curve[], withDetails = false): JsonText {
  let separator = '';
  yield '[';
  for (const { label, members, columns, stamped } of curves) {
    const hasTime = isSubDaily(columns);
    for (let from = 0; from < columns.times.length; from += ROWS_PER_PIECE) {
      const rows: z.infer<ReturnType<typeof rowsSchema>> = [];
      columns.values.subarray(from, from + ROWS_PER_PIECE).forEach((value, index) => {
        if (!Number.isFinite(value)) return;
        const at = from + index;
        const time = isoTime(columns.times[at] as number);
        rows.push({
          value,
          series: label,
          date: time.slice(0, time.indexOf('T')),
          time: hasTime ? isoTime((stamped ?? columns).times[at] as number) : undefined,
          ...(withDetails && stamped && detailsOf(stamped, at)),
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

function detailsOf(stamped: Columns, index: number): object {
  const period = periodAt(stamped, index);
  const { quality, qualityCode } = noteAt(stamped, index);
  return { ...(period && { timestart: isoTime(period.start), timeend: isoTime(period.end) }), quality, qualityCode };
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
  for (const curve of curves) {
    const { label, quantity, unit, position = [], members } = curve;
    const { times, values, bounds } = pointsOf(curve);
    if (!times.length) continue;
    const parameter = {
      type: 'Parameter',
      observedProperty: { label: { und: quantity } },
      unit: unit ? { symbol: unit } : undefined,
    };
    const axes = { x: { values: [position[0]] }, y: { values: [position[1]] } };
    const range = { type: 'NdArray', dataType: 'float', axisNames: ['t'], shape: [times.length] };
    const head = JSON.stringify({ type: 'Coverage', ...members, parameters: { [label]: parameter } }).slice(0, -1);
    const timeAxis = timeAxisJson(times, bounds);
    yield `${separator}${head},"domain":`;
    yield* objectEndingIn({ type: 'Domain', domainType: 'PointSeries' }, 'axes', objectEndingIn(axes, 't', timeAxis));
    yield `,"ranges":{${JSON.stringify(label)}:`;
    yield* objectEndingIn(range, 'values', listOf(values, Number));
    yield '}}';
    separator = ',';
  }
  yield ']';
}

/** The values that a PointSeries can hold, with the ends of their periods if they have any. */
function pointsOf({ columns: all, stamped: allStamped = all }: Curve): Columns & { bounds: Float64Array | undefined } {
  const axis = isSubDaily(all) ? allStamped.times : all.times;
  // An axis holds no time twice, so days that were moved to the end of their month give way to that day itself.
  const isKept = (index: number): boolean => Number.isFinite(all.values[index]) && axis[index] !== axis[index - 1];
  const { columns, stamped } = filterDated({ columns: all, stamped: allStamped }, isKept);
  const { times, values } = axis === all.times ? columns : stamped;
  if (!stamped.spans?.some(Boolean)) return { times, values, bounds: undefined };
  const bounds = new Float64Array(2 * times.length);
  const within = times.map((time, index) => {
    // Where an end is not known, the value's bounds are its time, as for an instant.
    const { start = time, end = time } = periodAt(stamped, index) ?? {};
    bounds.set([start, end], 2 * index);
    return clamp(time, start, end);
  });
  return { times: within, values, bounds };
}

function* timeAxisJson(times: Float64Array, bounds: Float64Array | undefined): JsonText {
  yield '{"values":';
  yield* listOf(times, isoTime);
  if (bounds) {
    yield ',"bounds":';
    yield* listOf(bounds, isoTime);
  }
  yield '}';
}

function* listOf(column: Float64Array, write: (entry: number) => unknown): JsonText {
  yield '[';
  for (let from = 0; from < column.length; from += ROWS_PER_PIECE) {
    const entries = Array.from(column.subarray(from, from + ROWS_PER_PIECE), write);
    yield (from ? ',' : '') + JSON.stringify(entries).slice(1, -1);
  }
  yield ']';
}

export function isoTime(time: number): string {
  return new Date(time).toISOString().replace('.000', '');
}
