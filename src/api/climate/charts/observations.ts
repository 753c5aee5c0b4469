import { monthsPerValue, startOfMonth, usualStep, yearOf } from '../../../analysis/periods.ts';
import type { Trend } from '../../../analysis/trend.ts';
import { yearColumns } from '../../../analysis/yearly.ts';
import type { LineLayer } from '../../../chart/chart.ts';
import { Locale } from '../../../chart/locale.ts';
import { type Columns, ColumnsBuilder } from '../../../model/columns.ts';
import type { Curve } from '../curve.ts';
import type { ObservationAnswer } from '../observations.ts';
import { BOLD, closedWindow, type Drawing, lineOf, NORMAL, type Styling, smoothingName, THIN } from './layers.ts';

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

/** Beside derived series stand the yearly means that they rest on: the seasons' swing would flatten them all. */
function valuesLine({ observed, years, curves, month }: ObservationAnswer, styling: Styling): LineLayer {
  const { theme, words, language } = styling;
  const isAlone = curves.length <= 1;
  const isReduced = !isAlone && years.length > 0 && monthsPerValue(usualStep(observed.columns.times)) < 12;
  const monthName = month && new Locale(language).dates({ month: 'long' }).format(startOfMonth(24_000 + month - 1));
  const label = [observed.name, monthName, isReduced && words.yearlyMeans].filter(Boolean).join(', ');
  const columns = isReduced ? yearColumns(years) : curves.includes(observed) ? observed.columns : yearColumns([]);
  return lineOf({ ...observed, columns }, { label, color: theme.palette[0], width: isAlone ? NORMAL : THIN });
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
  return `${words.trend.replace('{slope}', unit ? `${perDecade} ${unit}` : perDecade)} (${chance})`;
}
