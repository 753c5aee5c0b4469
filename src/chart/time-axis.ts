import {
  type TimeInterval,
  unixDay,
  utcHour,
  utcMillisecond,
  utcMinute,
  utcMonday,
  utcMonth,
  utcSecond,
  utcYear,
} from 'd3-time';
import { zoned, zoneName } from '../analysis/calendar.ts';
import type { TimeWindow } from '../model/columns.ts';
import { DAY, HOUR } from '../model/durations.ts';
import { clamp } from '../model/numbers.ts';
import type { Canvas } from './canvas.ts';
import { type Box, crisp, lineHeight, type Shape, segment } from './scene.ts';
import { formatTime, wallClockOf } from './time-format.ts';

export interface TimeTick {
  x: number;
  /** Empty where the picture's edge leaves no room. */
  lines: string[];
  /** The label's middle, which the picture's edge may push aside. */
  middle: number;
}

/** The patterns are those of `auto`: one for each tick, and one beneath it wherever that changes. */
interface TickStep {
  interval: TimeInterval;
  duration: number;
  patterns: [own: string, context: string];
}

const TICK_LENGTH = 4;
const MIN_TICK_DISTANCE = 44;
const MAX_TICKS = 13;

function tickSteps(
  unit: typeof utcHour,
  duration: number,
  steps: number[],
  ...patterns: TickStep['patterns']
): TickStep[] {
  return steps.map((step) => ({ interval: unit.every(step) as TimeInterval, duration: duration * step, patterns }));
}

const TICK_STEPS: TickStep[] = [
  ...tickSteps(utcMillisecond, 1, [1, 10, 100], 'HH:mm:ss.SSS', 'd MMM yyyy'),
  ...tickSteps(utcSecond, 1000, [1, 5, 15, 30], 'HH:mm:ss', 'd MMM yyyy'),
  ...tickSteps(utcMinute, 60_000, [1, 2, 5, 10, 15, 30], 'HH:mm', 'd MMM yyyy'),
  ...tickSteps(utcHour, HOUR, [1, 2, 3, 6, 12], 'HH:mm', 'd MMM yyyy'),
  ...tickSteps(unixDay, DAY, [1, 2, 3], 'd MMM', 'yyyy'),
  ...tickSteps(utcMonday, 7 * DAY, [1, 2], 'd MMM', 'yyyy'),
  ...tickSteps(utcMonth, 30 * DAY, [1, 2, 3, 4, 6], 'MMM', 'yyyy'),
  ...tickSteps(utcYear, 365 * DAY, [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000], 'yyyy', ''),
];

/** The closest ticks whose labels differ and keep apart. */
export function timeTicks(canvas: Canvas, window: TimeWindow, x: (time: number) => number): TimeTick[] {
  const { timeFormat, timeZone } = canvas.chart;
  const length = x(window.end) - x(window.start);
  const minDistance = Math.max(MIN_TICK_DISTANCE, length / MAX_TICKS);
  const candidates = TICK_STEPS.filter(({ duration }) => x(window.start + duration) - x(window.start) >= minDistance);
  const closest = (foldAt?: RegExp): TimeTick[] => {
    for (const tickStep of candidates) {
      const times = timesOn(tickStep, window, timeZone);
      if (times.length < 2) break;
      const labels = labelsOf(canvas, times, tickStep, foldAt);
      const ticks =
        labels &&
        spaced(
          canvas,
          times.map((time) => x(time.epochMilliseconds)),
          labels,
        );
      if (ticks) return ticks;
    }
    return [];
  };
  const whole = closest();
  if (labelCount(whole) >= Math.max(4, length / 200)) return whole;
  const folded = timeFormat === 'auto' ? [] : closest(/,? (?=\d\d?:\d\d)/);
  const best = labelCount(folded) > labelCount(whole) ? folded : whole;
  return labelCount(best) >= 2 ? best : endTicks(canvas, window, x);
}

export function labelCount(ticks: TimeTick[]): number {
  return ticks.filter((tick) => tick.lines.length).length;
}

/** d3 knows only UTC and the host's zone, so it counts on the wall clock of the zone that is wanted. */
function timesOn({ interval, duration }: TickStep, window: TimeWindow, timeZone: string): Temporal.ZonedDateTime[] {
  const start = wallClockOf(zoned(window.start, timeZone));
  const offset = start - window.start;
  // Ticks of an hour or less run evenly through a change of the clocks.
  const isEven = duration <= HOUR;
  const end = isEven ? window.end + offset : wallClockOf(zoned(window.end, timeZone));
  return interval
    .range(new Date(start), new Date(end + 1))
    .map((wall) =>
      isEven ? zoned(+wall - offset, timeZone) : zoned(+wall, 'UTC').toPlainDateTime().toZonedDateTime(timeZone),
    )
    .filter(({ epochMilliseconds }) => epochMilliseconds >= window.start && epochMilliseconds <= window.end);
}

/** Nothing if the pattern is too coarse to tell the ticks apart. */
function labelsOf(
  canvas: Canvas,
  times: Temporal.ZonedDateTime[],
  tickStep: TickStep,
  foldAt?: RegExp,
): string[][] | undefined {
  const { timeFormat } = canvas.chart;
  const written = (pattern: string): string[] => times.map((time) => formatTime(time, pattern, canvas.locale));
  if (timeFormat === 'auto') {
    const contexts = written(tickStep.patterns[1]);
    return written(tickStep.patterns[0]).map((own, index) => {
      const context = contexts[index];
      return context && context !== contexts[index - 1] ? [own, context] : [own];
    });
  }
  const labels = written(timeFormat);
  const repeats = labels.some((label, i) => label === labels[i - 1] && times[i]?.offset === times[i - 1]?.offset);
  return repeats ? undefined : labels.map((label) => (foldAt ? label.split(foldAt).slice(0, 2) : [label]));
}

/** Nothing if labels collide. One that collides only because the picture's edge pushed it is left out. */
function spaced(canvas: Canvas, positions: number[], labels: string[][]): TimeTick[] | undefined {
  const { typeface, styles, chart } = canvas;
  const ticks = positions.map((x, index) => {
    const lines = labels[index] as string[];
    const halves = lines.map((line) => typeface.width(line, styles.tick) / 2);
    const reach = Math.max(...halves) + canvas.margin / 2;
    return { x, lines, halves, middle: clamp(x, reach, chart.width - reach) };
  });
  type Measured = (typeof ticks)[number];
  const collide = (a: Measured, b: Measured | undefined, at: 'x' | 'middle'): boolean =>
    b !== undefined &&
    a.halves.some((half, row) => Math.abs(a[at] - b[at]) < half + (b.halves[row] ?? -Infinity) + styles.tick.size);
  if (ticks.some((tick, index) => collide(tick, ticks[index + 1], 'x'))) return undefined;
  return ticks.map((tick, index) => {
    const isSqueezed = tick.middle !== tick.x && [-1, 1].some((side) => collide(tick, ticks[index + side], 'middle'));
    return { x: tick.x, middle: tick.middle, lines: isSqueezed ? [] : tick.lines };
  });
}

/** Where no two round times fit, the window's ends are labelled. */
function endTicks(canvas: Canvas, window: TimeWindow, x: (time: number) => number): TimeTick[] {
  const { chart, typeface, styles, locale } = canvas;
  const pattern = chart.timeFormat === 'auto' ? 'd MMM yyyy HH:mm' : chart.timeFormat;
  const room = (x(window.end) - x(window.start) - styles.tick.size) / 2;
  return [window.start, window.end].map((time, index) => {
    const lines = typeface.wrapped(formatTime(zoned(time, chart.timeZone), pattern, locale), styles.tick, room, 2);
    const half = Math.max(...lines.map((line) => typeface.width(line, styles.tick))) / 2;
    return { x: x(time), lines, middle: x(time) + (index ? -half : half) };
  });
}

/** The line that names the time zone is the first thing that a low chart does without. */
function hasCaption({ chart }: Canvas): boolean {
  return chart.height >= 160;
}

/** Time labels begin below the lowest value label, which is centred on the axis. */
function labelOffset({ styles }: Canvas): number {
  return lineHeight(styles.tick) / 2 + 1.5;
}

export function timeAxisHeight(canvas: Canvas, rows: number): number {
  const { tick, note } = canvas.styles;
  return (
    labelOffset(canvas) + rows * lineHeight(tick) + (hasCaption(canvas) ? lineHeight(note) + canvas.margin / 3 : 0)
  );
}

export function rowsOf(ticks: TimeTick[]): number {
  return Math.max(...ticks.map((tick) => tick.lines.length));
}

export function drawTimeAxis(canvas: Canvas, ticks: TimeTick[], plot: Box): Shape[] {
  const { chart, theme, typeface, styles, locale } = canvas;
  const level = crisp(plot.bottom);
  const marks = ticks.map(({ x }) => segment(crisp(x), level, crisp(x), level + TICK_LENGTH));
  const runs = [segment(plot.left, level, plot.right + 1, level), ...marks];
  const shapes: Shape[] = [{ kind: 'lines', role: 'axis', color: theme.axis, width: 1, runs }];
  const color = theme.quietText;
  for (const { lines, middle } of ticks) {
    lines.forEach((line, row) => {
      const y = plot.bottom + labelOffset(canvas) + (row + 0.5) * lineHeight(styles.tick);
      shapes.push(typeface.place(line, styles.tick, { role: 'time-tick', color, x: middle, y, align: 0.5 }));
    });
  }
  if (hasCaption(canvas)) {
    const zone = zoneName(chart.timeZone);
    const caption = typeface.shortened(`${locale.words.time} (${zone})`, styles.note, plot.right - plot.left);
    const y = plot.bottom + timeAxisHeight(canvas, rowsOf(ticks)) - lineHeight(styles.note) / 2;
    const x = (plot.left + plot.right) / 2;
    shapes.push(typeface.place(caption, styles.note, { role: 'axis-title', color, x, y, align: 0.5 }));
  }
  return shapes;
}
