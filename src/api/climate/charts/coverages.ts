import { bisectCenter } from 'd3-array';
import { usualStep } from '../../../analysis/climate-periods.ts';
import { yearlyValues } from '../../../analysis/yearly.ts';
import type { Layer } from '../../../chart/chart.ts';
import { halfway } from '../../../chart/theme.ts';
import type { Words } from '../../../chart/words.ts';
import { type Columns, NO_COLUMNS } from '../../../model/columns.ts';
import type { CoverageAnswer } from '../coverages.ts';
import type { Curve } from '../curve.ts';
import {
  asYearlyMeans,
  BOLD,
  brokenAtGaps,
  closedWindow,
  type Drawing,
  lineOf,
  type Styling,
  smoothingName,
  THIN,
} from './layers.ts';

const CELSIUS = /^(°\s?C|℃|Cel|Celsius|deg(rees?)?[ _]?C(elsius)?)$/i;

type PointLayer = Layer & { isStation?: boolean };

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

function layersAt(curves: Curve[], colors: Colors, { words }: Styling): PointLayer[] {
  const lines = (role: Curve['role']): Curve[] => {
    const { raw, smoothed } = split(curves, role);
    if (!smoothed.length && !split(curves, 'coverage').smoothed.length) return raw;
    return [
      ...raw.map((curve) => asYearlyMeans(curve, yearlyValues(curve.columns, false, curve.isDirection), words)),
      ...smoothed,
    ];
  };
  const own = lines('coverage').map((curve, _, all) => {
    const width = curve.smoothing ? BOLD : all.length > 1 ? THIN : 2;
    return lineOf(curve, { label: labelled(curve.name, curve, words), color: colors.coverage, width });
  });
  // In the coverage's own colour, a solid line would pass for the coverage.
  const stationLine = colors.station === colors.coverage ? ({ lineType: 'dashed' } as const) : { width: BOLD };
  const stations = lines('station').map((curve) => {
    const style = curve.smoothing ? stationLine : ({ lineType: 'dotted', width: 2 } as const);
    const label = labelled(curve.name, curve, words);
    return { ...lineOf(curve, { label, color: colors.station, ...style }), isStation: true };
  });
  return [...backdrop(curves, colors, words), ...own, ...stations];
}

/** The bounds and the related coverages are drawn once: smoothed, if that is asked for and possible. */
function backdrop(curves: Curve[], colors: Colors, words: Words): Layer[] {
  const calmest = (role: Curve['role']): Curve[] => {
    const { raw, smoothed } = split(curves, role);
    return smoothed.length ? smoothed : raw;
  };
  const related = calmest('related').map((curve, index, all) => {
    const label = labelled(all.map(({ name }) => name).join(', '), curve, words);
    return lineOf(curve, { label, color: colors.related, width: 0.6, unlisted: index > 0 });
  });
  const [bound, upper] = [...calmest('lower'), ...calmest('upper')];
  if (!bound) return related;
  const { name, quantity, unit, columns } = bound;
  const color = colors.coverage;
  if (!upper) {
    return [lineOf(bound, { label: labelled(name, bound, words), color, lineType: 'dashed', width: THIN }), ...related];
  }
  const edges = { lower: brokenAtGaps(columns), upper: atTimesOf(columns, upper.columns) };
  return [
    { kind: 'band', label: labelled(words.uncertainty, bound, words), quantity, unit, color, ...edges },
    ...related,
  ];
}

function split(curves: Curve[], role: Curve['role']): { raw: Curve[]; smoothed: Curve[] } {
  const own = curves.filter((curve) => curve.role === role);
  return {
    raw: own.filter(({ smoothing }) => !smoothing),
    smoothed: own.filter(({ smoothing, columns }) => smoothing && columns.times.length),
  };
}

function labelled(name: string, { smoothing }: Curve, words: Words): string {
  return smoothing ? `${name} (${smoothingName(smoothing, words)})` : name;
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
