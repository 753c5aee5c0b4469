import * as z from 'zod';
import { INTERVALS } from '../../../analysis/calendar.ts';
import { type BarLayer, LINE_TYPES, type LineLayer } from '../../../chart/chart.ts';
import { parseColor } from '../../../chart/theme.ts';
import type { SeriesRule } from '../../../config/series-api.ts';
import { invalidParameter } from '../../../model/error.ts';
import { clamp } from '../../../model/numbers.ts';
import { numeric, oneOf } from '../../fields.ts';

const WIDTHS = {
  line: { min: 0.1, max: 20, initial: 2 },
  bar: { min: 0, max: 1, initial: 0.8 },
};

const properties = z.object({
  color: z
    .string('must be a colour such as #2255aa')
    .transform(parseColor)
    .pipe(z.string('must be a colour such as #2255aa'))
    .nullish()
    .describe('As #rrggbb, or any opaque CSS colour.'),
  width: numeric().nullish().describe("A line's thickness, or the share of its interval that a bar fills."),
  lineType: oneOf(LINE_TYPES).nullish().describe('`dotted` draws the points alone.'),
  type: oneOf(LINE_TYPES).nullish().describe('Another name for `lineType`.'),
  interval: oneOf(INTERVALS).nullish().describe('What one bar sums up.'),
});

export const styleSchema = z
  .object({
    chartType: oneOf(['line', 'bar']).nullish().describe("Default: the series' rendering hints, else `line`."),
    properties: properties.nullish().describe('The style of the line or the bars.'),
  })
  .meta({ title: 'ChartStyle' });

/** A query string carries a style as JSON text. */
export const styleParameter = z.preprocess((style, context) => {
  try {
    return typeof style === 'string' ? JSON.parse(style) : style;
  } catch {
    context.addIssue({ code: 'custom', message: 'is not JSON; in a URL, write the # of a colour as %23' });
    return z.NEVER;
  }
}, styleSchema);

type Shared = 'kind' | 'color' | 'preferredColor' | 'width';
export type Style = Pick<LineLayer, Shared | 'lineType'> | Pick<BarLayer, Shared | 'interval'>;

/** What the request leaves open comes from the rendering hints. `locator` names the request's style in errors. */
export function resolveStyle(
  asked: z.output<typeof styleSchema> | null | undefined,
  hints: SeriesRule['renderingHints'],
  locator: string,
): Style {
  const kind = asked?.chartType ?? hints?.chartType ?? 'line';
  const own = asked?.properties ?? {};
  // The width of a bar is no width for a line.
  const hinted = hints?.chartType === kind ? hints.properties : undefined;
  const { min, max, initial } = WIDTHS[kind];
  const width = own.width ?? clamp(Number(hinted?.width ?? initial), min, max);
  if (width < min || width > max) {
    const name = `${locator}.properties.width`;
    throw invalidParameter(name, `Invalid ${name}: must be from ${min} to ${max} for a ${kind}`);
  }
  const shared = { color: own.color ?? undefined, preferredColor: hints?.properties.color, width };
  return kind === 'bar'
    ? { kind, ...shared, interval: own.interval ?? hinted?.interval ?? 'byDay' }
    : { kind, ...shared, lineType: own.lineType ?? own.type ?? hinted?.lineType ?? 'solid' };
}
