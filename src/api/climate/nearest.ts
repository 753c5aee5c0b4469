import { summarise } from '../../analysis/aggregate.ts';
import { byPeriod, isSubMonthly, monthsPerValue, type Period } from '../../analysis/periods.ts';
import type { CoverageConfig } from '../../config/climate.ts';
import type { Position } from '../../coverage/sample.ts';
import { clipColumns, type TimeWindow } from '../../model/columns.ts';
import { DAY } from '../../model/durations.ts';
import type { Curve } from './curve.ts';
import { type StationSources, seriesNear, stationValues } from './stations.ts';

interface Search {
  coverage: CoverageConfig;
  position: Position;
  window: TimeWindow;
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
  const [before, after] = aggregation === 'none' ? [0, 0] : [31 * DAY, (aggregation === 'annual' ? 366 : 62) * DAY];
  const widened = { start: window.start - before, end: window.end + after };

  for (const series of candidates.slice(0, MAX_SERIES_TRIED)) {
    const { columns: measured, uom } = await stationValues(reader, series, widened, config);
    const reduced = aggregation === 'none' ? measured : byPeriod(measured, aggregation, observedStatistic);
    const columns = clipColumns(reduced, window);
    if (!summarise(columns.values).count) continue;
    const { station, phenomenon } = series;
    return {
      label: `${observedVariable}_observations`,
      role: 'station',
      name: labels.of(station),
      quantity: labels.of(phenomenon),
      unit: uom,
      position: station.position,
      columns,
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
