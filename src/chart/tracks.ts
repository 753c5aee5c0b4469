import type { Flagged } from '../analysis/flags.ts';
import { outline } from '../analysis/outline.ts';
import { summarise } from '../analysis/statistics.ts';
import {
  type Columns,
  ColumnsBuilder,
  clipColumns,
  concatColumns,
  firstIndexFrom,
  type TimeWindow,
} from '../model/columns.ts';
import type { Layer, Reference } from './chart.ts';
import { marksWithin } from './marks.ts';
import { longestSilence, withGaps } from './outages.ts';
import type { Extent } from './value-ticks.ts';

/** A layer with its values cut down to what the picture can show. */
export interface Track {
  layer: Layer;
  color: string;
  /** A band's lower and upper edge; otherwise one series. */
  series: Columns[];
  marks: Flagged;
  references: Reference[];
  hasData: boolean;
  extent: Extent;
}

/** No axis can be computed for values beyond this, which are drawn as gaps. */
const MAX_VALUE = 1e300;

/** `pixels` is the number of pixel columns in the window. */
export function trackOf(layer: Layer, color: string, window: TimeWindow, pixels: number): Track {
  const series = seriesOf(layer, window, pixels);
  const references = (layer.references ?? []).map(({ label, columns }) => ({
    label,
    columns: toEdges(outline(columns, window, pixels), columns, window),
  }));
  const marks = new Map([...marksWithin(layer.marks, window)].map(([flag, columns]) => [flag, plottable(columns)]));
  const data = [...series, ...marks.values()];
  const drawn = [...data, ...references.map(({ columns }) => columns)];
  const known = drawn.map(({ values }) => summarise(values)).filter(({ count }) => count > 0);
  const hasData = data.some(({ values }) => summarise(values).count > 0);
  const limits = [...known.flatMap(({ min, max }) => [min, max]), ...(layer.kind === 'bar' && hasData ? [0] : [])];
  return {
    layer,
    color,
    series,
    marks,
    references,
    hasData,
    extent: { min: Math.min(...limits), max: Math.max(...limits) },
  };
}

function seriesOf(layer: Layer, window: TimeWindow, pixels: number): Columns[] {
  if (layer.kind === 'bar') return [plottable(layer.columns)];
  if (layer.kind === 'band') {
    const edge = (columns: Columns): Columns => toEdges(clipColumns(columns, window), columns, window);
    return envelope(sharedTimes(edge(layer.lower), edge(layer.upper)), (window.end - window.start) / pixels);
  }
  const points = outline(layer.columns, window, pixels);
  if (layer.lineType === 'dotted') return [plottable(points)];
  const line = toEdges(points, layer.columns, window, layer.stepped);
  if (!layer.showsOutages) return [line];
  // Within a pixel column, the outline has silences of its own.
  return [withGaps(line, Math.max(longestSilence(layer.columns.times), (window.end - window.start) / pixels))];
}

/** Continues the points within the window to its edges, where the whole series goes on beyond them. */
function toEdges(within: Columns, whole: Columns, { start, end }: TimeWindow, stepped = false): Columns {
  return plottable(concatColumns([crossing(whole, start, stepped), within, crossing(whole, end, stepped)]));
}

function plottable(columns: Columns): Columns {
  return { ...columns, values: columns.values.map((value) => (Math.abs(value) <= MAX_VALUE ? value : NaN)) };
}

/** The point at which a line crosses the window's edge between two values, if it does. */
function crossing({ times, values }: Columns, edge: number, stepped: boolean): Columns {
  const point = new ColumnsBuilder();
  const next = firstIndexFrom(times, edge);
  if (next > 0 && next < times.length && times[next] !== edge) {
    const [t0, t1, v0, v1] = [...times.subarray(next - 1, next + 1), ...values.subarray(next - 1, next + 1)] as Four;
    point.push(edge, stepped ? v0 : v0 + ((v1 - v0) * (edge - t0)) / (t1 - t0));
  }
  return point.build();
}

type Four = [number, number, number, number];

/** Where one edge has no value, neither has. */
function sharedTimes(lower: Columns, upper: Columns): [Columns, Columns] {
  const [lows, highs] = [new ColumnsBuilder(), new ColumnsBuilder()];
  lower.times.forEach((time, index) => {
    const match = firstIndexFrom(upper.times, time);
    const low = lower.values[index] as number;
    const high = upper.times[match] === time ? (upper.values[match] as number) : NaN;
    lows.push(time, Number.isNaN(high) ? NaN : low);
    highs.push(time, Number.isNaN(low) ? NaN : high);
  });
  return [lows.build(), highs.build()];
}

/** One point for each pixel column, where a band has several: its lowest and its highest value there. */
function envelope([lower, upper]: [Columns, Columns], pixelTime: number): Columns[] {
  const [lows, highs] = [new ColumnsBuilder(), new ColumnsBuilder()];
  for (let from = 0; from < lower.times.length; ) {
    const time = lower.times[from] as number;
    const to = Math.max(from + 1, firstIndexFrom(lower.times, time + pixelTime));
    const [low, high] = [summarise(lower.values.subarray(from, to)), summarise(upper.values.subarray(from, to))];
    lows.push(time, low.count ? low.min : NaN);
    highs.push(time, high.count ? high.max : NaN);
    from = to;
  }
  return [lows.build(), highs.build()];
}
