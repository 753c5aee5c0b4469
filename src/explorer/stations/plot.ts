import uPlot from 'uplot';
import { DAY } from '../../model/durations.ts';
import { fill, h } from '../dom.ts';
import { formatNumber, formatTime } from '../format.ts';
import { themeColour } from '../theme.ts';
import { loneIndices, withOutages } from './lines.ts';
import type { Point, Series, SeriesData } from './shapes.ts';
import type { Span } from './span.ts';

const FONT = '12px system-ui, sans-serif';
const REFERENCE_COLOURS = ['#d9822b', '#d1495b', '#8e6bbf', '#3a9d6e'];
const ROOM_FOR_DOTS = 12;

// uPlot's table: the least step, the label, and what is added when the year, month or day changes.
const TIME_LABELS = [
  [365 * DAY, '{YYYY}', null, null, null, null, null, null, 1],
  [28 * DAY, '{MMM}', '\n{YYYY}', null, null, null, null, null, 1],
  [DAY, '{D} {MMM}', '\n{YYYY}', null, null, null, null, null, 1],
  [1, '{HH}:{mm}', '\n{D} {MMM} {YYYY}', null, '\n{D} {MMM}', null, null, null, 1],
];

/** Draws one series and its references. It knows nothing of requests. */
export class Plot {
  readonly element = h('div.plot', { role: 'img' });
  readonly legend = h('div.legend');
  readonly #series: Series;
  readonly #chart: uPlot;
  readonly #readout = h('span.readout');
  #span: Span;

  constructor(series: Series, span: Span, signal: AbortSignal) {
    this.#series = series;
    this.#span = span;
    this.element.ariaLabel = `Chart of ${series.label}`;
    const chart = new uPlot(this.#options(), this.#aligned({ values: [] }), this.element);
    this.#chart = chart;
    fill(this.legend, this.#readout, ...(series.referenceValues ?? []).map(({ label }, index) => key(label, index)));

    const resizing = new ResizeObserver(() => {
      const { clientWidth: width, clientHeight: height } = this.element;
      if (width) chart.setSize({ width, height });
    });
    resizing.observe(this.element);
    addEventListener('themechange', () => chart.redraw(), { signal });
    // A finger does not hover, so a touch sets the cursor.
    chart.over.addEventListener('pointerdown', ({ offsetX, offsetY }) =>
      chart.setCursor({ left: offsetX, top: offsetY }),
    );
    signal.addEventListener('abort', () => {
      resizing.disconnect();
      chart.destroy();
    });
  }

  /** The area inside the axes. */
  get area(): HTMLElement {
    return this.#chart.over;
  }

  setSpan(span: Span): void {
    this.#span = span;
    this.#chart.setScale('x', { min: span.start, max: span.end });
  }

  setData(data: SeriesData): void {
    this.#chart.setData(this.#aligned(data));
  }

  get #hasBars(): boolean {
    return this.#series.renderingHints?.chartType === 'bar';
  }

  #aligned({ values, referenceValues = {} }: SeriesData): uPlot.AlignedData {
    const references = (this.#series.referenceValues ?? []).map(
      ({ referenceValueId: id }) => referenceValues[id] ?? [],
    );
    const table = (points: Point[]): uPlot.AlignedData => [points.map(([t]) => t), points.map(([, value]) => value)];
    return uPlot.join([this.#hasBars ? values : withOutages(values), ...references].map(table));
  }

  #options(): uPlot.Options {
    const line = { stroke: () => themeColour('line'), width: 1 };
    const axis = { font: FONT, stroke: () => themeColour('muted'), grid: line, ticks: { show: false } };
    const references = (this.#series.referenceValues ?? []).map(
      (_, index): uPlot.Series => ({
        stroke: referenceColour(index),
        width: 1.5,
        dash: [6, 5],
        points: { show: false },
      }),
    );
    const valueRange: uPlot.Range.Function = (_, min, max) => {
      if (min === null) return [null, null];
      return this.#hasBars
        ? uPlot.rangeNum(Math.min(0, min), Math.max(0, max), 0.1, true)
        : uPlot.rangeNum(min, max, 0.1, true);
    };
    return {
      width: 300,
      height: 200,
      ms: 1,
      padding: [10, 14, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false }, bind: { dblclick: () => null, mousedown: () => null } },
      scales: { x: { range: () => [this.#span.start, this.#span.end] }, y: { range: valueRange } },
      axes: [
        { ...axis, values: TIME_LABELS, space: 64, size: 42 },
        {
          ...axis,
          values: (_, ticks) => ticks.map(formatNumber),
          size: (_, labels) => 16 + 7 * Math.max(2, ...(labels ?? []).map(({ length }) => length)),
        },
      ],
      series: [{}, this.#mainSeries(), ...references],
      hooks: { setCursor: [(chart) => this.#read(chart)] },
    };
  }

  #mainSeries(): uPlot.Series {
    const colour = (): string => this.#series.renderingHints?.properties?.color ?? themeColour('accent');
    if (this.#hasBars) {
      const paths = uPlot.paths.bars?.({ align: 1, size: [0.85, Infinity, 1] });
      return { stroke: colour, fill: colour, width: 0, paths, points: { show: false } };
    }
    const dots: uPlot.Series.Points.Filter = ({ data: [, values = []], width }) =>
      values.length * ROOM_FOR_DOTS < width ? null : loneIndices(values);
    return {
      stroke: colour,
      fill: () => `${colour()}1a`,
      fillTo: ({ scales }) => scales.y?.min ?? 0,
      width: 1.75,
      points: { show: true, filter: dots, size: 5, fill: colour },
    };
  }

  #read({ cursor: { idx }, data: [times, values] }: uPlot): void {
    const [time, value] = [times[idx ?? -1], values?.[idx ?? -1]];
    if (time === undefined || value === undefined) fill(this.#readout);
    else {
      const reading = value === null ? 'No value' : `${formatNumber(value)} ${this.#series.uom ?? ''}`;
      fill(this.#readout, h('b', {}, reading), ` ${formatTime(time)}`);
    }
  }
}

function referenceColour(index: number): string {
  return REFERENCE_COLOURS[index % REFERENCE_COLOURS.length] as string;
}

function key(label: string, index: number): HTMLElement {
  const swatch = h('i.swatch.dash');
  swatch.style.background = referenceColour(index);
  return h('span', {}, swatch, label);
}
