import uPlot from 'uplot';
import { fill, h } from '../dom.ts';
import { formatNumber, formatPeriod, formatTime } from '../format.ts';
import { flagOf, valueView } from '../live/gauge.ts';
import { themeColour } from '../theme.ts';
import { loneIndices, withOutages } from './lines.ts';
import { drawBandNames, drawBands, drawFlags, FONT, flagKeys, timeLabels } from './plot-marks.ts';
import type { Point, Reading, Series, SeriesData } from './shapes.ts';
import type { Span } from './span.ts';

const REFERENCE_COLOURS = ['#d9822b', '#d1495b', '#8e6bbf', '#3a9d6e'];
const ROOM_FOR_DOTS = 12;

/** Draws one series and its references. It knows nothing of requests. */
export class Plot {
  readonly element = h('div.plot', { role: 'img' });
  readonly legend = h('div.legend');
  readonly #series: Series;
  readonly #chart: uPlot;
  readonly #readout = h('span.readout');
  #span: Span;
  #readings: Reading[] = [];

  constructor(series: Series, span: Span, signal: AbortSignal) {
    this.#series = series;
    this.#span = span;
    this.element.ariaLabel = `Chart of ${series.label}`;
    const chart = new uPlot(this.#options(), this.#aligned({ values: [] }, 0), this.element);
    this.#chart = chart;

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

  /** `bucket` is the length of the stretches to whose extremes the values were thinned. */
  setData(data: SeriesData, bucket: number): void {
    this.#readings = data.values;
    this.#chart.setData(this.#aligned(data, bucket));
    const references = (this.#series.referenceValues ?? []).map(({ label }, index) => key(label, index));
    fill(this.legend, this.#readout, ...references, ...flagKeys(data.values));
  }

  get #hasBars(): boolean {
    return this.#series.renderingHints?.chartType === 'bar';
  }

  #aligned({ values, extra }: SeriesData, bucket: number): uPlot.AlignedData {
    const pointsOf = (readings: Reading[] = []): Point[] => readings.map(({ timestamp, value }) => [timestamp, value]);
    const references = (this.#series.referenceValues ?? []).map(({ referenceValueId: id }) =>
      pointsOf(extra?.referenceValues?.[id]?.values),
    );
    const table = (points: Point[]): uPlot.AlignedData => [points.map(([t]) => t), points.map(([, value]) => value)];
    const own = this.#hasBars ? pointsOf(values) : withOutages(pointsOf(values), bucket);
    return uPlot.join([own, ...references].map(table));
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
    const valueRange: uPlot.Range.Function = (_, least, greatest) => {
      const limits = this.#readings.flatMap(({ detectionLimit }) => detectionLimit?.detectionLimit ?? []);
      const [min, max] = [Math.min(least ?? Infinity, ...limits), Math.max(greatest ?? -Infinity, ...limits)];
      if (min > max) return [null, null];
      return this.#hasBars
        ? uPlot.rangeNum(Math.min(0, min), Math.max(0, max), 0.1, true)
        : uPlot.rangeNum(min, max, 0.1, true);
    };
    // The intervals are meant for single values, not for sums.
    const bands = (!this.#hasBars && this.#series.statusIntervals) || [];
    return {
      width: 300,
      height: 200,
      ms: 1,
      padding: [10, 22, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false }, bind: { dblclick: () => null, mousedown: () => null } },
      scales: { x: { range: () => [this.#span.start, this.#span.end] }, y: { range: valueRange } },
      axes: [
        { ...axis, values: timeLabels, space: 70, size: 42 },
        {
          ...axis,
          values: (_, ticks) => ticks.map(formatNumber),
          size: (_, labels) => 16 + 7 * Math.max(2, ...(labels ?? []).map(({ length }) => length)),
        },
      ],
      series: [{}, this.#mainSeries(), ...references],
      hooks: {
        setCursor: [(chart) => this.#read(chart)],
        drawAxes: [(chart) => drawBands(chart, bands)],
        draw: [(chart) => drawBandNames(chart, bands), (chart) => drawFlags(chart, this.#readings)],
      },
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
      // A tint under the line would change the colours of the bands.
      fill: this.#series.statusIntervals?.length ? undefined : () => `${colour()}1a`,
      fillTo: ({ scales }) => scales.y?.min ?? 0,
      width: 1.75,
      points: { show: true, filter: dots, size: 5, fill: colour },
    };
  }

  #read({ cursor: { idx }, data: [times] }: uPlot): void {
    const reading = this.#readings.find(({ timestamp }) => timestamp === times[idx ?? -1]);
    if (!reading) {
      fill(this.#readout);
      return;
    }
    const { timestamp, timestart, timeend } = reading;
    const when =
      timestart !== undefined && timeend !== undefined ? formatPeriod(timestart, timeend) : formatTime(timestamp);
    const notes = [flagOf(reading), when].filter(Boolean).join(', ');
    fill(this.#readout, valueView(reading, this.#series.uom), ` ${notes}`);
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
