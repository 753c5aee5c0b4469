import { summarise } from '../analysis/aggregate.ts';
import { outline } from '../analysis/outline.ts';
import {
  type Columns,
  ColumnsBuilder,
  clipColumns,
  concatColumns,
  firstIndexFrom,
  type TimeWindow,
} from '../model/columns.ts';
import type { Layer, Reference } from './chart.ts';
import type { Extent } from './value-ticks.ts';

/** A layer with its values cut down to what the picture can show. */
export interface Track {
  layer: Layer;
  color: string;
  /** A band's lower and upper edge; otherwise one series. */
  series: Columns[];
  references: Reference[];
  hasData: boolean;
  extent: Extent;
}

/** No axis can be computed for values beyond this, which are drawn as gaps. */
const MAX_VALUE = 1e300;

/** `pixels` is the number of pixel columns in the window. */
export function trackOf(layer: Layer, color: string, window: TimeWindow, pixels: number): Track {
  const visible = (columns: Columns, stepped = false): Columns =>
    plottable(
      concatColumns([
        crossing(columns, window.start, stepped),
        outline(columns, window, pixels),
        crossing(columns, window.end, stepped),
      ]),
    );
  let series: Columns[];
  if (layer.kind === 'band') series = sharedTimes(visibleEdge(layer.lower), visibleEdge(layer.upper));
  else if (layer.kind === 'bar') series = [plottable(layer.columns)];
  else if (layer.lineType === 'dotted') series = [plottable(outline(layer.columns, window, pixels))];
  else series = [visible(layer.columns, layer.stepped)];
  const references = (layer.references ?? []).map(({ label, columns }) => ({ label, columns: visible(columns) }));

  const drawn = [...series, ...references.map(({ columns }) => columns)];
  const known = drawn.map(({ values }) => summarise(values)).filter(({ count }) => count > 0);
  const hasData = series.some(({ values }) => summarise(values).count > 0);
  const limits = [...known.flatMap(({ min, max }) => [min, max]), ...(layer.kind === 'bar' && hasData ? [0] : [])];
  return { layer, color, series, references, hasData, extent: { min: Math.min(...limits), max: Math.max(...limits) } };

  function visibleEdge(columns: Columns): Columns {
    const [start, end] = [window.start, window.end].map((time) => crossing(columns, time, false)) as [Columns, Columns];
    return plottable(concatColumns([start, clipColumns(columns, window), end]));
  }
}

function plottable({ times, values }: Columns): Columns {
  return { times, values: values.map((value) => (Math.abs(value) <= MAX_VALUE ? value : NaN)) };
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
function sharedTimes(lower: Columns, upper: Columns): Columns[] {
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
