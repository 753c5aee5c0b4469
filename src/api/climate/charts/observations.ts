import { startOfMonth, yearOf } from '../../../analysis/climate-periods.ts';
import type { Trend } from '../../../analysis/trend.ts';
import type { LineLayer } from '../../../chart/chart.ts';
import { Locale } from '../../../chart/locale.ts';
import { type Columns, ColumnsBuilder } from '../../../model/columns.ts';
import { displayUnit } from '../../../model/units.ts';
import { type Curve, withYears } from '../curve.ts';
import type { ObservationAnswer } from '../observations.ts';
import {
  asYearlyMeans,
  BOLD,
  closedWindow,
  type Drawing,
  lineOf,
  NORMAL,
  type Styling,
  smoothingName,
  THIN,
} from './layers.ts';

/** The values, the smoothed line, the decades as steps and the trend. */
export function drawObservations(answer: ObservationAnswer, styling: Styling): Drawing {
  const { observed, curves, trend } = answer;
  const { theme, words } = styling;
  const [, smoothedColor, decadeColor] = theme.palette;
  const layers: LineLayer[] = [];
  if (curves.includes(observed) || !curves.length) layers.push(valuesLine(answer, styling));
  const decades = curves.filter(({ role }) => role === 'decade');
  if (decades.length) {
    const steps = { columns: decadeSteps(decades), stepped: true, showsOutages: false, width: 2 };
    layers.push(lineOf(observed, { label: words.decadeMeans, color: decadeColor, ...steps }));
  }
  for (const curve of curves) {
    if (curve.smoothing) {
      layers.push(lineOf(curve, { label: smoothingName(curve.smoothing, words), color: smoothedColor, width: BOLD }));
    } else if (trend && curve.role === 'trend') {
      const unbroken = { columns: curve.columns, showsOutages: false, lineType: 'dashed' } as const;
      layers.push(lineOf(curve, { label: trendLabel(trend, curve, styling), color: theme.text, ...unbroken }));
    }
  }
  return { layers, window: closedWindow(answer.window, [observed, ...curves]) };
}

function valuesLine({ observed, years, curves, month }: ObservationAnswer, styling: Styling): LineLayer {
  const { theme, words, language } = styling;
  const monthName = month && new Locale(language).dates({ month: 'long' }).format(Date.UTC(2000, month - 1));
  const name = monthName ? `${observed.name}, ${monthName}` : observed.name;
  const own = { ...(curves.length ? observed : withYears(observed, [])), name };
  const isAlone = curves.length <= 1;
  const shown = isAlone ? own : asYearlyMeans(own, years, words);
  return lineOf(shown, { label: shown.name, color: theme.palette[0], width: isAlone ? NORMAL : THIN });
}

function decadeSteps(decades: Curve[]): Columns {
  const steps = new ColumnsBuilder();
  decades.forEach(({ columns: { times, values } }, index) => {
    const end = startOfMonth((yearOf(times[0] as number) + 10) * 12);
    steps.push(times[0] as number, values[0] as number);
    if (decades[index + 1]?.columns.times[0] !== end) steps.push(end, NaN);
  });
  return steps.build();
}

function trendLabel({ slope, p }: Trend, { unit }: Curve, { words, language }: Styling): string {
  const locale = new Locale(language);
  const perDecade = `${slope > 0 ? '+' : ''}${locale.number(10 * slope, { maximumSignificantDigits: 2 })}`;
  const chance = `p ${p < 0.001 ? '<' : '='} ${locale.number(Math.max(p, 0.001), { maximumFractionDigits: 3 })}`;
  return `${words.trend.replace('{slope}', unit ? `${perDecade} ${displayUnit(unit)}` : perDecade)} (${chance})`;
}
