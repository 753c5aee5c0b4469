import { type Layer, type Status, withUnit } from '../../../chart/chart.ts';
import type { SeriesFacts } from '../../../chart/report.ts';
import type { SeriesRule } from '../../../config/series-api.ts';
import { CONNECTIONS, mapBounded } from '../../../model/async.ts';
import { annotationsOf } from '../../../series/annotations.ts';
import type { Series } from '../../../series/catalogue.ts';
import type { Labels } from '../../labels.ts';
import { lookOf, type Picture } from '../../pictures.ts';
import { aggregationOf } from '../data/reduce.ts';
import { readReferences } from '../data/references.ts';
import { calendarZone, isLongSpan } from '../data/time.ts';
import { type Drawing, onAxis, pointsFor, readDrawn } from './drawn.ts';
import { resolveStyle, type Style } from './style.ts';

export interface ChartRequest extends Drawing {
  labels: Labels;
}

/** Reads the series, once everything that can be refused without them has been checked. */
export async function readPicture(all: Series[], request: ChartRequest): Promise<Picture> {
  const { asked, labels, config, selection } = request;
  const look = lookOf(asked, config, asked.sparkline);
  const styled = all.map((series) => {
    const own = asked.styleOptions?.[series.id];
    const { renderingHints } = annotationsOf(config).of(series);
    return {
      series,
      style: resolveStyle(own ?? asked.style, renderingHints, own ? `styleOptions.${series.id}` : 'style'),
    };
  });
  const read = await mapBounded(styled, CONNECTIONS, ({ series, style }) => readLayer(series, style, request));
  // The axis of a whole day ends at midnight, where the value for its last period is stamped.
  const window = { start: selection.window.start, end: selection.window.end + Number(selection.byPeriod) };
  const layers = read.map(({ layer }) => layer);
  return {
    chart: {
      ...look,
      window,
      layers,
      language: labels.locale,
      timeZone: calendarZone(asked),
      sparkline: asked.sparkline,
    },
    scale: asked.scale,
    facts: read.map(({ facts }) => facts),
  };
}

async function readLayer(
  series: Series,
  style: Style,
  request: ChartRequest,
): Promise<{ layer: Layer; facts: SeriesFacts }> {
  const { asked, labels, reader, config, selection } = request;
  const { layer: drawn, figures } = await readDrawn(series, style, request);
  const reduction = {
    aggregation: aggregationOf(asked),
    threshold: isLongSpan(selection) ? pointsFor(asked) : undefined,
  };
  const references =
    asked.expanded && !asked.sparkline ? await readReferences(reader, series, selection, reduction, config) : [];
  const { statusIntervals = [], license } = annotationsOf(config).of(series);
  const station = labels.of(series.station);
  const phenomenon = labels.of(series.phenomenon);
  const layer: Layer = {
    ...drawn,
    label: `${station} (${withUnit(phenomenon, figures.unit)})`,
    quantity: phenomenon,
    unit: figures.unit,
    references: references.map((reference) => ({
      label: labels.of(reference),
      columns: reference.aggregates ? onAxis(reference.columns, selection.window) : reference.columns,
    })),
    statuses: asked.status_intervals ? statusIntervals.map(statusOf) : [],
  };
  return { layer, facts: { ...figures, station, phenomenon, procedure: labels.of(series.procedure), license } };
}

function statusOf({ name, lower, upper, color }: NonNullable<SeriesRule['statusIntervals']>[number]): Status {
  return { label: name, lower: Number(lower ?? -Infinity), upper: Number(upper ?? Infinity), color };
}
