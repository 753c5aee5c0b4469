import type { CoverageConfig } from '../../config/climate.ts';
import type { Config } from '../../config/schema.ts';
import { CoverageClient } from '../../coverage/client.ts';
import type { Profile } from '../../coverage/profile.ts';
import { ALL_TIME } from '../../coverage/protocols.ts';
import { type Position, wktOf } from '../../coverage/sample.ts';
import { warningsOf } from '../../coverage/warnings.ts';
import { WeirError } from '../../model/error.ts';
import { HttpStatusError, isOutage } from '../../upstream/errors.ts';
import { middleOf } from '../box-middle.ts';
import { counted, type Report, timeOf } from './report.ts';

interface Places {
  /** The user's own choice. */
  point: Position | undefined;
  stations: Position[];
}

export async function checkCoverage(
  coverage: CoverageConfig,
  config: Config,
  report: Report,
  { point, stations }: Places,
): Promise<void> {
  const client = new CoverageClient(coverage, config);
  const profile: Profile = {};
  // Values can be read without a description.
  await report
    .during(() => 'describing', client.describe(profile))
    .catch((thrown) => isOutage(thrown) && Promise.reject(thrown));
  const described = profile.description?.bbox;
  const known = point ?? (coverage.bbox && middleOf(coverage.bbox));
  const position = known ?? (described && middleOf(described)) ?? stations[0] ?? [0, 0];
  const where = written(position);
  const elsewhere = `Give --point LON,LAT, or set ${report.field}.bbox.`;
  if (described) report.fact('Extent', `${described.join(', ')} (W, S, E, N), as the server describes it`);

  const sampling = client.sample(position, ALL_TIME, profile);
  const sampled = await report
    .during(() => 'sampling', sampling)
    .catch((thrown) => (!known && mayBeOutside(thrown) ? undefined : Promise.reject(thrown)));
  if (!sampled) return report.warn(`Nothing was read: the server refuses ${where}, which was a guess. ${elsewhere}`);

  const format = coverage.format ?? profile.format;
  report.fact('Format', coverage.type === 'ncss' ? 'NCSS, as CSV' : `EDR, ${format ? `as ${format}` : 'by Accept'}`);
  const { columns, unit, cell } = sampled.result;
  if (cell) report.fact('Cell', written(cell));
  for (const warning of warningsOf(coverage, profile)) report.warn(warning);
  const [first, last] = [columns.times[0], columns.times.at(-1)];
  if (first === undefined || last === undefined || columns.values.every(Number.isNaN)) {
    return report.warn(`${where} has no values; it may be masked, or off the grid. ${elsewhere}`);
  }
  report.fact(
    'Sample',
    `${where}: ${counted(columns.times.length, 'value')} of ${profile.variable ?? coverage.variable} in ${sampled.took}`,
  );
  report.fact('', `from ${timeOf(first)} to ${timeOf(last)}${unit ? `, in ${unit}` : ''}`);
}

function written(position: Position): string {
  return wktOf(position.map((degrees) => Number(degrees.toFixed(4))) as [number, number]);
}

/** THREDDS 5 may answer a point outside the grid with a bare 500. */
function mayBeOutside(thrown: unknown): boolean {
  if (thrown instanceof HttpStatusError) return thrown.upstreamStatus === 500;
  return thrown instanceof WeirError && thrown.code === 'PointOutsideGrid';
}
