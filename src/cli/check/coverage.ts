import type { CoverageConfig } from '../../config/climate.ts';
import type { Config } from '../../config/schema.ts';
import { CoverageClient } from '../../coverage/client.ts';
import { type Position, wktOf } from '../../coverage/sample.ts';
import { WeirError } from '../../model/error.ts';
import { HttpStatusError } from '../../upstream/errors.ts';
import { middleOf } from '../box-middle.ts';
import { counted, type Report, timeOf } from './report.ts';

interface Places {
  /** The user's own choice. */
  point: Position | undefined;
  stations: Position[];
}

const ALL_TIME = { start: Number.NEGATIVE_INFINITY, end: Number.POSITIVE_INFINITY };

export async function checkCoverage(
  coverage: CoverageConfig,
  config: Config,
  report: Report,
  { point, stations }: Places,
): Promise<void> {
  const known = point ?? (coverage.bbox && middleOf(coverage.bbox));
  const position = known ?? stations[0] ?? [0, 0];
  const where = wktOf(position.map((degrees) => Number(degrees.toFixed(4))) as [number, number]);
  const elsewhere = `Give --point LON,LAT, or set ${report.field}.bbox.`;
  report.fact('Format', coverage.type === 'ncss' ? 'NCSS, as CSV' : `EDR, as ${coverage.format}`);

  const sampling = new CoverageClient(coverage, config).sample(position, ALL_TIME);
  const sampled = await report
    .during(() => 'sampling', sampling)
    .catch((thrown) => (!known && mayBeOutside(thrown) ? undefined : Promise.reject(thrown)));
  if (!sampled) return report.warn(`Nothing was read: the server refuses ${where}, which was a guess. ${elsewhere}`);

  const { columns, unit } = sampled.result;
  const [first, last] = [columns.times[0], columns.times.at(-1)];
  if (first === undefined || last === undefined || columns.values.every(Number.isNaN)) {
    return report.warn(`${where} has no values; it may be masked, or off the grid. ${elsewhere}`);
  }
  report.fact(
    'Sample',
    `${where}: ${counted(columns.times.length, 'value')} of ${coverage.variable} in ${sampled.took}`,
  );
  report.fact('', `from ${timeOf(first)} to ${timeOf(last)}${unit ? `, in ${unit}` : ''}`);
}

/** THREDDS 5 may answer a point outside the grid with a bare 500. */
function mayBeOutside(thrown: unknown): boolean {
  if (thrown instanceof HttpStatusError) return thrown.upstreamStatus === 500;
  return thrown instanceof WeirError && thrown.code === 'PointOutsideGrid';
}
