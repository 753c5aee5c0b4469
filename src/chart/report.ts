import { zoned, zoneName } from '../analysis/calendar.ts';
import { circularMean } from '../analysis/direction.ts';
import { flaggedValues } from '../analysis/flags.ts';
import { summarise } from '../analysis/statistics.ts';
import type { Columns } from '../model/columns.ts';
import { periodAt } from '../model/periods.ts';
import { collapseSpace } from '../model/text.ts';
import { displayUnit } from '../model/units.ts';
import type { Chart } from './chart.ts';
import type { Locale } from './locale.ts';
import { colorsOf, THEME_COLORS } from './theme.ts';
import { formatTime } from './time-format.ts';

/** What a report says about one layer. */
export interface SeriesFacts {
  station: string;
  phenomenon: string;
  procedure: string;
  unit: string | undefined;
  license: string | undefined;
  /** The measurements that count for the timespan, neither summed nor generalised. */
  columns: Columns;
  isDirection?: boolean | undefined;
  /** Those of all measurements, where `columns` holds only the extremes of a long span. */
  whole?: { count: number; mean: number } | undefined;
}

export interface Section {
  heading: string;
  color: string;
  rows: [name: string, value: string][];
}

export interface Report {
  heading: string;
  language: string;
  sections: Section[];
}

const UNKNOWN = '–';

/** `facts` are in the order of the chart's layers. */
export function reportOf(chart: Chart, facts: SeriesFacts[], locale: Locale): Report {
  const { words } = locale;
  const colors = colorsOf(chart.layers, THEME_COLORS[chart.theme]);
  const when = (time: number): string => formatTime(zoned(time, chart.timeZone), 'yyyy-MM-dd HH:mm', locale);
  const timespan = `${when(chart.window.start)} – ${when(chart.window.end)} (${zoneName(chart.timeZone)})`;

  const sections = facts.map((series, index): Section => {
    const { station, phenomenon, procedure, license, columns, isDirection } = series;
    const unit = displayUnit(series.unit);
    const { min, max, ...own } = summarise(columns.values);
    const { count, mean } = series.whole ?? (isDirection ? { ...own, mean: circularMean(columns.values) } : own);
    const amount = (value: number, digits: number): string => {
      const size = Math.abs(value);
      const notation = size >= 1e12 || (size > 0 && size < 1e-6) ? 'scientific' : undefined;
      return `${locale.number(value, { maximumSignificantDigits: digits, notation })} ${unit ?? ''}`;
    };
    const extreme = (value: number): string => {
      const at = columns.values.indexOf(value);
      const period = periodAt(columns, at);
      const time = period ? `${when(period.start)} – ${when(period.end)}` : when(columns.times[at] as number);
      return `${amount(value, 12)} (${time})`;
    };
    // These are in none of the figures. Of a long span, too few values are at hand to count them.
    const censored = [...flaggedValues(columns)].filter(
      ([flag]) => !series.whole && (flag === 'below' || flag === 'above'),
    );
    const rows: [string, string | undefined][] = [
      [words.station, station],
      [words.phenomenon, phenomenon],
      [words.procedure, procedure],
      [words.unit, unit],
      [words.timespan, timespan],
      [words.count, locale.number(count, {})],
      ...censored.map(([flag, { times }]): [string, string] => [
        '',
        `${words[flag]}: ${locale.number(times.length, {})}`,
      ]),
      [words.min, count ? extreme(min) : undefined],
      [words.max, count ? extreme(max) : undefined],
      [isDirection ? words.meanDirection : words.mean, Number.isNaN(mean) ? undefined : amount(mean, 6)],
      [words.license, license],
    ];
    return {
      heading: collapseSpace(chart.layers[index]?.label ?? station),
      color: colors[index] as string,
      rows: rows.map(([name, value]) => [name, collapseSpace(value ?? '') || UNKNOWN]),
    };
  });
  return { heading: collapseSpace(chart.title ?? '') || words.report, language: locale.tag, sections };
}
