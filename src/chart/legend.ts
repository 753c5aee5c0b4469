import { sum } from 'd3-array';
import { FLAGS, type Flag } from '../analysis/flags.ts';
import type { Canvas } from './canvas.ts';
import type { Layer } from './chart.ts';
import { BAND_OPACITY } from './lines.ts';
import { drawSymbols } from './marks.ts';
import { corners, lineHeight, type Point, type Shape, segment } from './scene.ts';
import type { Track } from './tracks.ts';

export interface Legend {
  height: number;
  shapes(top: number): Shape[];
}

interface Entry {
  lines: string[];
  width: number;
  /** Absent on the entry that counts those left out. */
  key?: ((at: Point) => Shape[]) | undefined;
}

type Item = [label: string, key: Entry['key']];

const KEY_WIDTH = 20;
const INDENT = KEY_WIDTH + 6;
const COLUMN_GAP = 18;
const ROW_GAP = 3;
const MAX_SHARE_OF_HEIGHT = 0.33;
/** A lower chart has no room for a legend that nobody asked for. */
const MIN_HEIGHT_FOR_FLAGS = 200;

/** Marks need a key, so they have their entries even in a chart that names no series. */
export function legendOf(canvas: Canvas, tracks: Track[]): Legend | undefined {
  const { chart, locale, theme } = canvas;
  const series = tracks
    .filter(({ layer }) => chart.legend && !layer.unlisted)
    .map(({ layer, color }): Item => [layer.label, (at) => drawKey(layer, color, at)]);
  const paint = { role: 'legend', color: theme.text, background: theme.background } as const;
  const wordsFor = (flag: Flag): string => {
    const words = locale.words[flag];
    if (!tracks.some(({ layer, marks }) => layer.isAggregated && marks.has(flag))) return words;
    return locale.words.someValues.replace('{flag}', words.charAt(0).toLowerCase() + words.slice(1));
  };
  const flags = FLAGS.filter((flag) => tracks.some(({ marks }) => marks.has(flag))).map(
    (flag): Item => [wordsFor(flag), ([x, y]) => drawSymbols(flag, [[x + KEY_WIDTH / 2, y]], paint)],
  );
  const hasRoom = chart.legend || chart.height >= MIN_HEIGHT_FOR_FLAGS;
  const below = flags.length && hasRoom ? tableOf(canvas, flags, (chart.height * MAX_SHARE_OF_HEIGHT) / 2) : undefined;
  const above = chart.legend
    ? tableOf(canvas, series, chart.height * MAX_SHARE_OF_HEIGHT - (below?.height ?? 0))
    : undefined;
  if (!above || !below) return above ?? below;
  return {
    height: above.height + below.height,
    shapes: (top) => [...above.shapes(top), ...below.shapes(top + above.height)],
  };
}

/** As many columns as fit. Short of height, labels are shortened, and then the last ones only counted. */
function tableOf(canvas: Canvas, items: Item[], maxHeight: number): Legend {
  const { chart, typeface, styles, margin, locale, theme } = canvas;
  const room = chart.width - 2 * margin;
  const pitch = lineHeight(styles.label);
  const entryOf = (label: string, key: Entry['key'], maxWidth: number, maxLines: number): Entry => {
    const lines = typeface.wrapped(label, styles.label, maxWidth - INDENT, maxLines);
    return { lines, key, width: INDENT + Math.max(...lines.map((line) => typeface.width(line, styles.label))) };
  };
  const entries = (maxWidth: number, maxLines: number): Entry[] =>
    items.map(([label, key]) => entryOf(label, key, maxWidth, maxLines));
  const rowHeight = (row: Entry[]): number => Math.max(...row.map(({ lines }) => lines.length)) * pitch + ROW_GAP;
  const fits = (table: Entry[][]): boolean => sum(table, rowHeight) <= maxHeight;

  let rows = tabulated(entries(room, 2), room);
  if (!fits(rows)) rows = tabulated(entries(room, 1), room);
  if (!fits(rows)) {
    const columns = Math.max(1, Math.floor(room / 190));
    const narrow = entries((room + COLUMN_GAP) / columns - COLUMN_GAP, 1);
    rows = tabulated(narrow, room);
    for (let shown = narrow.length - 2; shown > 0 && !fits(rows); shown--) {
      const rest = entryOf(`+ ${narrow.length - shown} ${locale.words.more}`, undefined, room, 1);
      rows = tabulated([...narrow.slice(0, shown), rest], room);
    }
  }

  const widths = columnWidths(rows);
  const shapes = (top: number): Shape[] =>
    rows.flatMap((row, rowIndex) =>
      row.flatMap(({ lines, key }, column) => {
        const x = Math.round((chart.width - tableWidth(rows)) / 2 + sum(widths.slice(0, column)) + column * COLUMN_GAP);
        const y = top + sum(rows.slice(0, rowIndex), rowHeight) + ROW_GAP + pitch / 2;
        const label = { role: 'legend', color: theme.text, x: x + INDENT, align: 0 } as const;
        const texts = lines.map((line, index) =>
          typeface.place(line, styles.label, { ...label, y: y + index * pitch }),
        );
        return [...(key?.([x, Math.round(y)]) ?? []), ...texts];
      }),
    );
  return { height: sum(rows, rowHeight), shapes };
}

/** The fewest rows that fit the width, evenly filled. */
function tabulated(entries: Entry[], room: number): Entry[][] {
  for (let rowCount = 1; ; rowCount++) {
    const columns = Math.ceil(entries.length / rowCount);
    const rows = Array.from({ length: Math.ceil(entries.length / columns) }, (_, row) =>
      entries.slice(row * columns, (row + 1) * columns),
    );
    if (columns <= 1 || tableWidth(rows) <= room + 0.01) return rows;
  }
}

function columnWidths(rows: Entry[][]): number[] {
  return (rows[0] ?? []).map((_, column) => Math.max(...rows.map((row) => row[column]?.width ?? 0)));
}

function tableWidth(rows: Entry[][]): number {
  return sum(columnWidths(rows), (width) => width + COLUMN_GAP) - COLUMN_GAP;
}

function drawKey(layer: Layer, color: string, [x, y]: Point): Shape[] {
  const paint = { role: 'legend', color } as const;
  if (layer.kind !== 'line') {
    const [inset, opacity] = layer.kind === 'bar' ? [5, 1] : [0, BAND_OPACITY];
    const box = { left: x + inset, right: x + KEY_WIDTH - inset, top: y - 5, bottom: y + 5 };
    return [{ kind: 'areas', ...paint, opacity, runs: [corners(box)] }];
  }
  const width = Math.min(layer.width, 4);
  const dash: [number, number] | undefined = layer.lineType === 'dashed' ? [8, 4] : undefined;
  const line: Shape = { kind: 'lines', ...paint, width, dash, runs: [segment(x, y, x + KEY_WIDTH, y)] };
  const dot: Shape = { kind: 'dots', ...paint, radius: Math.max(3, width), points: [[x + KEY_WIDTH / 2, y]] };
  return { solid: [line], dashed: [line], dotted: [dot], solidWithDots: [line, dot] }[layer.lineType];
}
