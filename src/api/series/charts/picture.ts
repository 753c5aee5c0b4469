import { aggregate } from '../../../analysis/aggregate.ts';
import { type Layer, type Status, withUnit } from '../../../chart/chart.ts';
import type { SeriesFacts } from '../../../chart/report.ts';
import type { Config } from '../../../config/schema.ts';
import type { SeriesRule } from '../../../config/series-api.ts';
import { CONNECTIONS, mapBounded } from '../../../model/async.ts';
import type { Columns, TimeWindow } from '../../../model/columns.ts';
import { annotationsOf } from '../../../series/annotations.ts';
import type { Series } from '../../../series/catalogue.ts';
import type { SeriesReader } from '../../../series/reader.ts';
import type { Labels } from '../../labels.ts';
import { lookOf, type Picture } from '../../pictures.ts';
import { aggregated, generalised } from '../data/reduce.ts';
import { readReferences } from '../data/references.ts';
import { windowOf } from '../data/request.ts';
import type { ChartParameters } from './parameters.ts';
import { resolveStyle, type Style } from './style.ts';

export interface ChartRequest {
  asked: ChartParameters;
  labels: Labels;
  reader: SeriesReader;
  config: Config;
}

/** Reads the series, once everything that can be refused without them has been checked. */
export async function readPicture(all: Series[], request: ChartRequest): Promise<Picture> {
  const { asked, labels, config } = request;
  const look = lookOf(asked, config);
  const window = windowOf(asked.timespan, config);
  const styled = all.map((series) => {
    const own = asked.styleOptions?.[series.id];
    const { renderingHints } = annotationsOf(config).of(series);
    return {
      series,
      style: resolveStyle(own ?? asked.style, renderingHints, own ? `styleOptions.${series.id}` : 'style'),
    };
  });
  const read = await mapBounded(styled, CONNECTIONS, ({ series, style }) => readLayer(series, style, window, request));
  const layers = read.map(({ layer }) => layer);
  return {
    chart: { ...look, window, layers, language: labels.locale, timeZone: asked.outputTimezone },
    scale: asked.scale,
    facts: read.map(({ facts }) => facts),
  };
}

async function readLayer(
  series: Series,
  style: Style,
  window: TimeWindow,
  { asked, labels, reader, config }: ChartRequest,
): Promise<{ layer: Layer; facts: SeriesFacts }> {
  const { columns, uom: unit } = await reader.values(series, window, asked.resultTime);
  const references = asked.expanded ? await readReferences(reader, series, window, asked, config) : [];
  const { statusIntervals = [], license } = annotationsOf(config).of(series);
  const station = labels.of(series.station);
  const phenomenon = labels.of(series.phenomenon);
  const layer: Layer = {
    ...drawn(columns, style, window, asked, config),
    label: `${station} (${withUnit(phenomenon, unit)})`,
    quantity: phenomenon,
    unit,
    references: references.map((reference) => ({
      label: labels.of(reference),
      columns: onAxis(reference.columns, window, asked),
    })),
    statuses: asked.status_intervals ? statusIntervals.map(statusOf) : [],
  };
  return { layer, facts: { station, phenomenon, procedure: labels.of(series.procedure), unit, license, columns } };
}

/** Bars are never generalised, which would leave some out. `aggregate` decides what they show, if it is given. */
function drawn(
  columns: Columns,
  style: Style,
  window: TimeWindow,
  asked: ChartParameters,
  config: Config,
): Style & { columns: Columns; showsOutages?: boolean } {
  if (style.kind === 'bar') {
    const interval = asked.aggregate ? asked.interval : style.interval;
    const statistic = asked.aggregate ?? 'sum';
    return { ...style, interval, columns: aggregate(columns, { statistic, interval, timeZone: asked.outputTimezone }) };
  }
  const reduced = generalised(aggregated(columns, asked), asked, config);
  return { ...style, columns: onAxis(reduced, window, asked), showsOutages: !asked.generalize };
}

/** The first aggregate is stamped with the start of its interval, which may lie before the axis. */
function onAxis({ times, values }: Columns, { start }: TimeWindow, asked: ChartParameters): Columns {
  return { times: asked.aggregate ? times.map((time) => Math.max(time, start)) : times, values };
}

function statusOf({ name, lower, upper, color }: NonNullable<SeriesRule['statusIntervals']>[number]): Status {
  return { label: name, lower: Number(lower ?? -Infinity), upper: Number(upper ?? Infinity), color };
}
