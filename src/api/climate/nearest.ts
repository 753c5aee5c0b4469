import { byPeriod, isSubMonthly, monthsPerValue, type Period } from '../../analysis/climate-periods.ts';
import { summarise } from '../../analysis/statistics.ts';
import type { CoverageConfig } from '../../config/climate.ts';
import type { Position } from '../../coverage/sample.ts';
import { clipColumns } from '../../model/columns.ts';
import { DAY } from '../../model/durations.ts';
import type { Curve } from './curve.ts';
import type { ClimateWindow } from './dating.ts';
import { type StationSources, seriesNear, stationValues } from './stations.ts';

interface Search {
  coverage: CoverageConfig;
  position: Position;
  window: ClimateWindow;
  /** The usual distance between the coverage's values at the point. It may cost a request. */
  ownStep(): Promise<number>;
}

/** Each costs a call to the value store. */
const MAX_SERIES_TRIED = 8;

/** The observations of the nearest station that has any for the coverage's variable, aggregation and window. */
export async function nearestObservations(
  { coverage, position, window, ownStep }: Search,
  { reader, labels, config }: StationSources,
): Promise<Curve | undefined> {
  const { observedVariable = '', observedAggregation, observedStatistic } = coverage;
  const catalogue = await reader.catalogue();
  const candidates = seriesNear(catalogue, observedVariable, position, config.climate.stationRadiusMetres);
  const aggregation = observedAggregation ?? (candidates.length ? periodOf(await ownStep()) : 'none');
  // A period that is dated within the window may begin a month before it, and end a year after.
  const after = (aggregation === 'annual' ? 366 : 62) * DAY;
  const widened = aggregation === 'none' ? window : { start: window.start - 31 * DAY, end: window.end + after };

  for (const series of candidates.slice(0, MAX_SERIES_TRIED)) {
    const { uom, isDirection, ...measured } = await stationValues(reader, series, widened, config);
    const statistic = isDirection && observedStatistic === 'mean' ? 'direction' : observedStatistic;
    const { columns, stamped } =
      aggregation === 'none'
        ? measured
        : { columns: clipColumns(byPeriod(measured.columns, aggregation, statistic), window), stamped: undefined };
    if (!summarise(columns.values).count) continue;
    const { station, phenomenon } = series;
    return {
      label: `${observedVariable}_observations`,
      role: 'station',
      name: labels.of(station),
      quantity: labels.of(phenomenon),
      unit: uom,
      isDirection,
      position: station.position,
      columns,
      stamped,
      members: { station_id: station.id },
    };
  }
  catalogue.assertComplete();
  return undefined;
}

function periodOf(step: number): Period | 'none' {
  if (isSubMonthly(step) || step === Infinity) return 'none';
  return ({ 1: 'monthly', 3: 'seasonal', 6: 'seasonal', 12: 'annual' } as const)[monthsPerValue(step)];
}
