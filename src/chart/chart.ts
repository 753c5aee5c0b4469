import type { Interval } from '../analysis/calendar.ts';
import type { Flagged } from '../analysis/flags.ts';
import type { Columns, TimeWindow } from '../model/columns.ts';
import { displayUnit } from '../model/units.ts';

export const LINE_TYPES = ['solid', 'dashed', 'dotted', 'solidWithDots'] as const;
export const THEMES = ['light', 'dark'] as const;

/** What to draw. Sizes are in CSS pixels, and colours are `#rrggbb`. */
export interface Chart {
  window: TimeWindow;
  /** Later layers lie on top, except that bands and bars stay behind lines. */
  layers: Layer[];
  width: number;
  height: number;
  title?: string | undefined;
  legend: boolean;
  grid: boolean;
  theme: (typeof THEMES)[number];
  /** Such as `de` or `en_US`; English if unknown. */
  language: string;
  timeZone: string;
  /** `auto`, or a pattern such as `yyyy-MM-dd, HH:mm`. */
  timeFormat: string;
  /** Draws the lines and bars alone, on a transparent ground. */
  sparkline?: boolean | undefined;
}

export type Layer = LineLayer | BarLayer | BandLayer;

interface LayerBase {
  /** The entry in the legend. */
  label: string;
  /** Has no entry, because another layer's stands for it too. */
  unlisted?: boolean | undefined;
  /** What is measured, for the axis. */
  quantity: string;
  /** Layers in one unit share an axis; without a unit, those of one quantity do. */
  unit: string | undefined;
  /** Used as it is. */
  color?: string | undefined;
  /** Used unless another layer has it, and lightened for the dark theme. */
  preferredColor?: string | undefined;
  /** Suspect, estimated and censored values. */
  marks?: Flagged | undefined;
  /** A mark then says that its interval holds such a value. */
  isAggregated?: boolean | undefined;
  references?: Reference[] | undefined;
  statuses?: Status[] | undefined;
}

export interface LineLayer extends LayerBase {
  kind: 'line';
  columns: Columns;
  lineType: (typeof LINE_TYPES)[number];
  /** The line's thickness, or the dots' radius. */
  width: number;
  /** Each value holds until the next time. End with a missing value to say how long the last one holds. */
  stepped?: boolean | undefined;
  /** Also break the line where a regular series has no observations for a long time. Wrong for generalised values. */
  showsOutages?: boolean | undefined;
}

export interface BarLayer extends LayerBase {
  kind: 'bar';
  /** Each bar stands on its value's period, such as `aggregate` gives. */
  columns: Columns;
  interval: Interval;
  /** The share of the interval that is filled. */
  width: number;
}

/** The area between two series, at the times that they share. */
export interface BandLayer extends LayerBase {
  kind: 'band';
  lower: Columns;
  upper: Columns;
}

/** A labelled line on its layer's axis, such as an alert level. */
export interface Reference {
  label: string;
  columns: Columns;
}

/** A tinted range of its layer's axis. */
export interface Status {
  label: string;
  /** Infinite where the range is open. */
  lower: number;
  upper: number;
  color: string;
}

export function withUnit(quantity: string, unit: string | undefined): string {
  return unit ? `${quantity} [${displayUnit(unit)}]` : quantity;
}
