import type { Config } from '../../config/schema.ts';
import type { SosConfig } from '../../config/sos.ts';
import type { Position } from '../../coverage/sample.ts';
import { DAY } from '../../model/durations.ts';
import { quote, unreadable, WeirError } from '../../model/error.ts';
import { likelyFillers, noDataLine } from '../../model/fill-values.ts';
import type { Harvest, Named, SourceCatalogue, SourceSeries, ValuesRequest } from '../../model/series-source.ts';
import { buildService } from '../../series/build-catalogue.ts';
import type { Service } from '../../series/catalogue.ts';
import { decodeStructure, encodeSnapshot } from '../../series/harvest/snapshot.ts';
import { fetchFirstLast, fetchValues } from '../../series/sources/fetch.ts';
import { memberOf, plan } from '../../sos/batches/read.ts';
import { isPlain, type SosProfile } from '../../sos/profile.ts';
import { SosSource } from '../../sos/source.ts';
import { isOutage } from '../../upstream/errors.ts';
import { counted, type Report, some, timeOf, withoutUpstreamName } from './report.ts';

const SAMPLE_ATTEMPTS = 3;
const SHOWN_OFFERINGS = 5;

const nameOf = ({ label, identifier }: Named): string => quote(label ?? identifier, 60);
const titleOf = ({ phenomenon, feature }: SourceSeries): string => `${nameOf(phenomenon)} at ${nameOf(feature)}`;

/** Harvests as the gateway would, and reads one series. `station` is the position of one, if any has it. */
export async function checkSos(
  settings: SosConfig,
  config: Config,
  report: Report,
): Promise<{ station: Position | undefined; service: Service }> {
  const source = new SosSource(settings, config);
  let steps = 0;
  const step: Harvest['step'] = async (_name, work) => {
    const value = await work();
    steps++;
    // The gateway stores each step as JSON.
    return JSON.parse(JSON.stringify({ value })).value;
  };
  const { result: catalogue, took } = await report.during(
    () => `harvesting: ${counted(steps, 'step')} done`,
    source.catalogue({ step, previous: [] }),
  );
  const profile = catalogue.profile as SosProfile;
  printProfile(catalogue, profile, report);
  const positions = printHoldings(catalogue, report);
  report.fact('Harvest', `${counted(steps, 'step')} in ${took}, by ${profile.catalogue}`);
  printGaps(catalogue, settings, report);
  await readSample(source, catalogue.series, profile, settings, report);
  const service = buildService(source, decodeStructure(encodeSnapshot(source.id, catalogue).structure));
  return { station: positions[0], service };
}

function printProfile({ title, series }: SourceCatalogue, profile: SosProfile, report: Report): void {
  const { version, binding, otherBindings, responseFormat, plainFormat } = profile;
  if (title) report.fact('Title', title);
  report.fact('Version', version);
  report.fact('Binding', `${binding}${otherBindings.length ? ` (also ${otherBindings.join(', ')})` : ''}`);
  report.fact('Format', `${responseFormat}${plainFormat === responseFormat ? '' : ` (else ${plainFormat})`}`);
  const quirks = Object.entries(profile.quirks).flatMap(([name, value]) =>
    value && String(value) ? (value === true ? name : `${name}=${value}`) : [],
  );
  report.fact('Quirks', quirks.join(', ') || 'none');
  const requests = plan(series.map(memberOf), profile).reduce(
    (sum, { members }) => sum + 1 - members.length,
    series.length,
  );
  report.fact('Following', `${counted(requests, 'request')} for all series in one round`);
}

function printHoldings({ series }: SourceCatalogue, report: Report): Position[] {
  const count = (role: 'feature' | 'phenomenon' | 'procedure' | 'offering'): number =>
    new Set(series.map((each) => each[role].identifier)).size;
  const counts = [
    counted(series.length, 'series', 'series'),
    counted(count('feature'), 'station'),
    counted(count('phenomenon'), 'phenomenon', 'phenomena'),
    counted(count('procedure'), 'procedure'),
    counted(count('offering'), 'offering'),
  ];
  report.fact('Holds', counts.join(', '));
  const positions = series.flatMap(({ feature }) => (feature.position ? [feature.position] : []));
  const span = (axis: 0 | 1): string => {
    const sorted = Float64Array.from(positions, (position) => position[axis]).sort();
    return `${sorted[0]?.toFixed(2)} to ${sorted.at(-1)?.toFixed(2)}`;
  };
  if (positions.length) {
    report.fact('Area', `longitude ${span(0)}, latitude ${span(1)} (if swapped, set ${report.field}.axisOrder)`);
  }
  return positions;
}

function printGaps(
  { series, skipped = [], warnings = [] }: SourceCatalogue,
  { probes }: SosConfig,
  report: Report,
): void {
  for (const { offering, reason } of skipped.slice(0, SHOWN_OFFERINGS)) {
    report.warn(`The offering ${quote(offering)} cannot be read: ${withoutUpstreamName(reason)}`);
  }
  if (skipped.length > SHOWN_OFFERINGS) report.warn(`Nor can ${skipped.length - SHOWN_OFFERINGS} more offerings.`);
  for (const warning of warnings) report.warn(warning);
  const unplaced = new Map(series.flatMap(({ feature }) => (feature.position ? [] : [[feature.identifier, feature]])));
  if (unplaced.size) {
    const names = some([...unplaced.values()].map(nameOf), 3);
    report.warn(`No position is known of ${counted(unplaced.size, 'station')}, so no map shows them: ${names}.`);
  }
  const other = series.filter(({ nonNumeric }) => nonNumeric);
  if (other.length) report.warn(`No numbers are in ${other.length} of the series: ${some(other.map(titleOf), 3)}.`);
  const unprobed = series.filter(({ nonNumeric, lastValue }) => !nonNumeric && !lastValue).length;
  if (unprobed) {
    const advice = `They may hold only missing values, or lie beyond the ${probes.ends} requests that one harvest spends on them (${report.field}.probes.ends).`;
    report.warn(`The last value is not yet known of ${unprobed} of the series. ${advice}`);
  }
}

/** The last day of the series that is most up to date. One bad series does not condemn the server. */
async function readSample(
  source: SosSource,
  all: SourceSeries[],
  profile: SosProfile,
  settings: SosConfig,
  report: Report,
): Promise<void> {
  const endOf = ({ lastValue, extent }: Partial<SourceSeries>): number => lastValue?.timestamp ?? extent?.end ?? -1e15;
  const candidates = all
    .filter(({ nonNumeric }) => !nonNumeric)
    .sort((a, b) => Number(!a.lastValue) - Number(!b.lastValue) || endOf(b) - endOf(a));
  const advice = `Try another ${report.field}.version, .binding or .responseFormat; --verbose shows the log.`;

  for (const series of candidates.slice(0, SAMPLE_ATTEMPTS)) {
    const read = async () => {
      const end = endOf(series.lastValue ? series : await fetchFirstLast(source, { series, profile }));
      return fetchValues(source, { series, profile, window: { start: end - DAY, end } });
    };
    try {
      const { result, took } = await report.during(() => 'reading a series', read());
      const { times, values } = result.columns;
      const last = times.at(-1);
      if (last === undefined) throw unreadable('The server gave no values for its last day.');
      const value = Number.isNaN(values.at(-1))
        ? 'missing'
        : `${values.at(-1)} ${result.uom ?? series.uom ?? ''}`.trim();
      report.fact('Sample', `${titleOf(series)}: ${counted(times.length, 'value')} of its last day in ${took}`);
      report.fact('', `the last is ${value}, at ${timeOf(last)}`);
      const fillers = likelyFillers(values).filter((filler) => !profile.fillers?.[filler]);
      if (fillers.length) {
        const line = noDataLine(settings.noDataValues, [...Object.keys(profile.fillers ?? {}).map(Number), ...fillers]);
        report.warn(`If ${fillers.join(' or ')} means "not measured", add to ${report.field}: ${line}`);
      }
      await compareSample(source, { series, profile, window: { start: last - DAY, end: last } }, report);
      return;
    } catch (thrown) {
      if (isOutage(thrown) || !(thrown instanceof WeirError)) throw thrown;
      report.warn(`${titleOf(series)} cannot be read: ${withoutUpstreamName(thrown.message)}`);
    }
  }
  report.fail(
    unreadable(candidates.length ? 'No series that was tried could be read.' : 'No series of numbers was found.'),
    advice,
  );
}

/** Reads the sample in a second form. */
async function compareSample(source: SosSource, request: ValuesRequest<SosProfile>, report: Report): Promise<void> {
  const { profile, series } = request;
  if (isPlain(profile)) {
    const why =
      profile.compactFormat === 'differs'
        ? "the compact format's values differ from it"
        : 'the server has no compact format that works';
    return report.fact('Compared', `plain O&M is used, since ${why}`);
  }
  const { result } = await report.during(() => 'comparing formats', source.compareFormats(request));
  if (result === 'same') report.fact('Compared', 'plain O&M gives the same values');
  else if (!result) report.fact('Compared', 'plain O&M gives no values to compare with');
  else {
    const settings = `"responseFormat": ${JSON.stringify(profile.plainFormat)}, "quirks": { "mergeIntoArray": false }`;
    report.warn(
      `${titleOf(series)} has other values in plain O&M than in the compact format. Add to ${report.field}: ${settings}`,
    );
  }
}
