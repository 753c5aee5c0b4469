import { usualStep } from '../../analysis/climate-periods.ts';
import { isDirection } from '../../analysis/direction.ts';
import type { CoverageConfig } from '../../config/climate.ts';
import type { Coverages } from '../../coverage/coverages.ts';
import { type Position, wktOf } from '../../coverage/sample.ts';
import { CONNECTIONS, mapBounded } from '../../model/async.ts';
import type { TimeWindow } from '../../model/columns.ts';
import { DAY } from '../../model/durations.ts';
import { invalidParameter, WeirError } from '../../model/error.ts';
import type { Trace } from '../../model/trace.ts';
import { type Curve, smoothedTwin, yearsOf } from './curve.ts';
import { climateWindow } from './datetime.ts';
import { dated } from './dating.ts';
import { nearestObservations } from './nearest.ts';
import { aliased, type CoverageQuery, smoothingOf } from './queries.ts';
import type { StationSources } from './stations.ts';

interface CoverageSources extends StationSources {
  coverages: Coverages;
  trace: Trace;
}

export interface CoverageAnswer {
  window: TimeWindow;
  coverage: CoverageConfig;
  curves: Curve[];
}

/** A coverage that takes part in an answer. */
interface Part extends Pick<Curve, 'label' | 'role'> {
  id: string;
  /** The parameter that leaves it out. */
  omittedBy?: string;
}

/** A window that is this much wider at each end holds several values of a yearly coverage. */
const STEP_MARGIN = 2 * 366 * DAY;

export async function sampleCoverage(
  coverage: CoverageConfig,
  query: CoverageQuery,
  sources: CoverageSources,
): Promise<CoverageAnswer> {
  const { config, coverages, trace } = sources;
  const window = climateWindow(query.datetime);
  const { start, end } = window;
  // jsts would slow every start.
  const { parseCoords } = await import('./coords.ts');
  const { positions, isMultiPoint } = parseCoords(query.coords, config.limits.coveragePoints);
  const smoothing = smoothingOf(query, 'coverage_data_smoothing');
  const stationSmoothing = smoothingOf(query, 'observations_data_smoothing', 'observation_data_smoothing');
  const withStationData = aliased(query, 'include_observations_data', 'include_observation_data') !== false;
  const withOwnData = query.include_coverage_data !== false;
  const withStation = coverage.observedVariable !== undefined && (withStationData || stationSmoothing !== undefined);
  // Unless it is configured, the stations' aggregation follows the coverage's own step.
  const needsOwnValues = withOwnData || smoothing !== undefined || (withStation && !coverage.observedAggregation);
  const parts = partsOf(coverage, query).filter(({ role }) => role !== 'coverage' || needsOwnValues);
  checkFanOut(positions.length, parts.length, config.climate.samplesPerRequest);

  const coordsOf = (position: Position): string | undefined => (isMultiPoint ? wktOf(position) : undefined);
  const jobs = parts.flatMap((part) => positions.map((position) => ({ part, position })));
  const count = valueCounter(config.limits.valuesPerRequest);
  const sampled = await mapBounded(jobs, CONNECTIONS, async ({ part, position }): Promise<Curve> => {
    const { columns, unit } = await coverages.sample(part.id, position, { start, end }, trace).catch((thrown) => {
      throw withWayOut(WeirError.from(thrown), part);
    });
    count(columns.times.length);
    const { label, role } = part;
    const name = coverages.find(part.id).coverage.name ?? part.id;
    const members = { coverage: role === 'related' ? part.id : undefined, coords: coordsOf(position) };
    const quantity = coverage.name ?? coverage.variable;
    const isCircular = coverage.direction ?? isDirection(unit, [coverage.variable, coverage.name]);
    return { label, role, name, quantity, unit, isDirection: isCircular, position, columns, members };
  });

  const curves: Curve[] = [];
  for (const whole of sampled) {
    const curve = { ...whole, ...dated(whole.columns, window) };
    if (curve.role !== 'coverage' || withOwnData) curves.push(curve);
    if (smoothing) curves.push(smoothedTwin(curve, yearsOf(curve, 'coverage_data_smoothing'), smoothing));
  }
  const stations = await mapBounded(withStation ? positions : [], CONNECTIONS, async (position) => {
    const own = sampled.find((curve) => curve.role === 'coverage' && curve.position === position);
    const ownStep = async (): Promise<number> => {
      const step = own ? usualStep(own.columns.times) : Infinity;
      if (step < Infinity) return step;
      // An EDR server sends the window alone, which may hold too few values to show it.
      const wider = { start: window.start - STEP_MARGIN, end: window.end + STEP_MARGIN };
      return usualStep((await coverages.sample(coverage.id, position, wider, trace)).columns.times);
    };
    const found = await nearestObservations({ coverage, position, window, ownStep }, sources).catch((thrown) => {
      throw withWayOut(WeirError.from(thrown), { omittedBy: 'include_observations_data' });
    });
    return found ? [{ ...found, members: { ...found.members, coords: coordsOf(position) } }] : [];
  });
  for (const curve of stations.flat()) {
    if (withStationData) curves.push(curve);
    if (stationSmoothing)
      curves.push(smoothedTwin(curve, yearsOf(curve, 'observations_data_smoothing'), stationSmoothing));
  }
  const grouped = Map.groupBy(curves, ({ label }) => label);
  return { window, coverage, curves: [...grouped.values()].flat() };
}

function partsOf({ id, lowerBound, upperBound, related }: CoverageConfig, query: CoverageQuery): Part[] {
  const parts: Part[] = [{ id, role: 'coverage', label: id }];
  for (const [role, bound] of [
    ['upper', upperBound],
    ['lower', lowerBound],
  ] as const) {
    if (bound === undefined || query.include_coverage_uncertainty === false) continue;
    parts.push({
      id: bound,
      role,
      label: `${id}-uncertainty_${role}_bound`,
      omittedBy: 'include_coverage_uncertainty',
    });
  }
  for (const other of query.include_coverage_related_data === false ? [] : related) {
    parts.push({ id: other, role: 'related', label: `${id}_related_data`, omittedBy: 'include_coverage_related_data' });
  }
  return parts;
}

function checkFanOut(points: number, coverages: number, limit: number): void {
  if (points * coverages <= limit) return;
  const message = `${points} × ${coverages} samples (points × coverages) are more than the limit of ${limit}.`;
  throw invalidParameter('coords', message, ['Ask for fewer points, or set include_coverage_related_data=false.']);
}

function valueCounter(limit: number): (values: number) => void {
  let total = 0;
  return (values) => {
    total += values;
    if (total <= limit) return;
    const message = `The request reads more than the limit of ${limit} values. Ask for fewer points or coverages.`;
    throw new WeirError(400, 'TooManyValues', message, { locator: 'coords' });
  };
}

/** No part is ever dropped from an answer, but the client is told how to do without it. */
function withWayOut(error: WeirError, { omittedBy }: Pick<Part, 'omittedBy'>): WeirError {
  if (!omittedBy || error.status === 429) return error;
  const hints = [...(error.details.hints ?? []), `Set ${omittedBy}=false to do without this part.`];
  return WeirError.fromData({ ...error.toData(), hints });
}
