import { bisectCenter } from 'd3-array';
import { usualStep } from '../../../analysis/periods.ts';
import type { Layer } from '../../../chart/chart.ts';
import { halfway } from '../../../chart/theme.ts';
import type { Columns } from '../../../model/columns.ts';
import { NO_COLUMNS } from '../../../model/columns.ts';
import type { CoverageAnswer } from '../coverages.ts';
import type { Curve } from '../curve.ts';
import { BOLD, brokenAtGaps, closedWindow, type Drawing, lineOf, type Styling, smoothingName, THIN } from './layers.ts';

const CELSIUS = /^(°\s?C|℃|Cel|Celsius|deg(rees?)?[ _]?C(elsius)?)$/i;

interface Colors {
  coverage: string;
  related: string;
  station: string;
}

/** The coverage over its band and its related coverages, and the station. Several points have a colour each. */
export function drawCoverage({ curves, coverage, window }: CoverageAnswer, styling: Styling): Drawing {
  const { palette, axis, background } = styling.theme;
  const points = [...Map.groupBy(onOneAxis(curves), ({ members }) => members.coords)];
  const layers = points.flatMap(([coords, atPoint], index) => {
    const color = palette[index % palette.length] as string;
    if (points.length === 1) {
      return layersAt(atPoint, { coverage: color, related: axis, station: palette[1] as string }, styling);
    }
    const drawn = layersAt(atPoint, { coverage: color, related: halfway(color, background), station: color }, styling);
    // Only what is in front is named, or ten points would need fifty entries.
    const front = drawn.findLast(({ color: own, isStation }) => own === color && !isStation) ?? drawn.at(-1);
    return drawn.map((layer) => {
      return layer === front ? { ...layer, label: coords ?? '' } : { ...layer, unlisted: !layer.isStation };
    });
  });
  const name = coverage.name ?? coverage.id;
  const empty = { label: name, quantity: name, unit: undefined, columns: NO_COLUMNS, width: THIN };
  return {
    layers: layers.length ? layers : [{ kind: 'line', lineType: 'solid', ...empty }],
    window: closedWindow(window, curves),
  };
}

/** Curves in one unit must share a scale, however their servers spell it. A part without a unit has the others'. */
function onOneAxis(curves: Curve[]): Curve[] {
  const main = curves.find(({ role, unit }) => role !== 'station' && unit) ?? curves[0];
  const isAlike = ({ unit }: Curve): boolean =>
    !unit || !main?.unit || unit === main.unit || (CELSIUS.test(unit) && CELSIUS.test(main.unit));
  return curves.map((curve) =>
    main && isAlike(curve) ? { ...curve, unit: main.unit, quantity: main.quantity } : curve,
  );
}

function layersAt(curves: Curve[], colors: Colors, { words }: Styling): (Layer & { isStation?: boolean })[] {
  const labelled = (name: string, { smoothing }: Curve): string =>
    smoothing ? `${name}, ${smoothingName(smoothing, words)}` : name;
  const all = (role: Curve['role']): Curve[] => curves.filter((curve) => curve.role === role);
  /** The background is drawn once: smoothed, if that is asked for and possible. */
  const calmest = (role: Curve['role']): Curve[] => {
    const smoothed = all(role).filter(({ smoothing, columns }) => smoothing && columns.times.length);
    return smoothed.length ? smoothed : all(role).filter(({ smoothing }) => !smoothing);
  };
  const layers: (Layer & { isStation?: boolean })[] = [];

  const [lower] = calmest('lower');
  const [upper] = calmest('upper');
  const bound = lower ?? upper;
  if (lower && upper) {
    const edges = { lower: brokenAtGaps(lower.columns), upper: atTimesOf(lower.columns, upper.columns) };
    const { quantity, unit } = lower;
    const label = labelled(words.uncertainty, lower);
    layers.push({ kind: 'band', label, quantity, unit, color: colors.coverage, ...edges });
  } else if (bound) {
    const style = { color: colors.coverage, lineType: 'dashed', width: THIN } as const;
    layers.push(lineOf(bound, { label: labelled(bound.name, bound), ...style }));
  }

  const related = calmest('related');
  const names = related.map(({ name }) => name).join(', ');
  related.forEach((curve, index) => {
    const style = { color: colors.related, width: 0.6, unlisted: index > 0 };
    layers.push(
      lineOf(curve, {
        label: curve.smoothing ? `${names} (${smoothingName(curve.smoothing, words)})` : names,
        ...style,
      }),
    );
  });

  const own = all('coverage');
  for (const curve of own) {
    const isBehindTwin = own.length > 1 && !curve.smoothing;
    const label = labelled(curve.name, curve);
    layers.push(
      lineOf(curve, { label, color: colors.coverage, width: isBehindTwin ? THIN : curve.smoothing ? BOLD : 2 }),
    );
  }
  for (const curve of all('station')) {
    const isShared = colors.station === colors.coverage;
    const style = curve.smoothing
      ? ({ lineType: isShared ? 'dashed' : 'solid', width: isShared ? 1.5 : BOLD } as const)
      : ({ lineType: 'dotted', width: 2 } as const);
    layers.push({
      ...lineOf(curve, { label: labelled(curve.name, curve), color: colors.station, ...style }),
      isStation: true,
    });
  }
  return layers;
}

/** A band needs both edges at the same times, and those of two datasets may have drifted apart. */
function atTimesOf({ times }: Columns, other: Columns): Columns {
  const tolerance = usualStep(times) / 2;
  const values = times.map((time) => {
    const nearest = bisectCenter(other.times, time);
    return Math.abs((other.times[nearest] as number) - time) < tolerance ? (other.values[nearest] as number) : NaN;
  });
  return { times, values };
}
