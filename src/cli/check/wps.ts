import { closest } from 'fastest-levenshtein';
import type { Config } from '../../config/schema.ts';
import type { WpsConfig } from '../../config/wps.ts';
import { mapBounded } from '../../model/async.ts';
import { notFound, quote, unreadable, WeirError } from '../../model/error.ts';
import type { ProcessDescription } from '../../model/process.ts';
import { encodeQuery, withQuery } from '../../upstream/endpoint.ts';
import { isOutage } from '../../upstream/errors.ts';
import type { Upstream } from '../../upstream/upstream.ts';
import { WpsClient } from '../../wps/client.ts';
import { rootOf } from '../../wps/parse.ts';
import { counted, type Report, some, withoutUpstreamName } from './report.ts';

const CONCURRENCY = 4;
const SHOWN_PROCESSES = 5;

/** Describes every process that would be exposed. None is run: a process may cost money or change data. */
export async function checkWps(settings: WpsConfig, config: Config, report: Report): Promise<void> {
  const client = new WpsClient(settings, config);
  const { upstream } = client;
  const { result: service } = await report.during(() => 'reading the capabilities', client.list());
  const { version, canDismiss, isPyWps, isZoo } = service.native;
  if (service.title) report.fact('Title', service.title);
  report.fact('Version', version);
  report.fact('Binding', `kvp, and pox for Execute; ${canDismiss ? 'with' : 'without'} Dismiss`);
  const quirks = [(settings.swapsBoxAxes ?? isPyWps) && 'swapsBoxAxes', isZoo && 'zooProject'];
  report.fact('Quirks', quirks.filter(Boolean).join(', ') || 'none');
  for (const warning of service.warnings ?? []) report.warn(warning);

  const offered = service.processes.map(({ id }) => id);
  const exposed = offered.filter((id) => settings.processes?.includes(id) ?? true);
  const ofThem = exposed.length < offered.length ? `, ${exposed.length} exposed` : '';
  report.fact('Holds', `${counted(offered.length, 'process', 'processes')}${ofThem}: ${some(exposed, 8)}`);
  if (!offered.length) return report.fail(unreadable('The server offers no process.'), "See the server's set-up.");
  for (const id of settings.processes?.filter((id) => !offered.includes(id)) ?? []) {
    const advice = `Correct ${report.field}.processes; the nearest is ${quote(closest(id, offered))}.`;
    report.fail(notFound(`The server has no process ${quote(id)}.`), advice);
  }

  const described: ProcessDescription[] = [];
  const refused: [string, WeirError][] = [];
  const describing = mapBounded(exposed, CONCURRENCY, (id) =>
    client.describe(id, service).then(
      (process) => described.push(process),
      (thrown) => (isOutage(thrown) ? Promise.reject(thrown) : refused.push([id, WeirError.from(thrown)])),
    ),
  );
  await report.during(() => `describing: ${described.length + refused.length} of ${exposed.length}`, describing);
  if (!described.length && refused[0]) throw refused[0][1];
  printDescriptions(described, report);
  for (const [id, { message }] of refused.slice(0, SHOWN_PROCESSES)) {
    report.warn(`The process ${quote(id)} cannot be described: ${withoutUpstreamName(message)}`);
  }
  const more = refused.slice(SHOWN_PROCESSES).map(([id]) => id);
  if (more.length) report.warn(`Nor can ${more.length} more: ${some(more, 20)}.`);
  if (refused.length) {
    report.fact('To fix', `Mend the description on the server, or list only the others in ${report.field}.processes.`);
  }

  for (const origin of await foreignOrigins(upstream, version)) {
    report.warn(
      `The server gives its own address as ${origin}. If its status and output links do too, jobs will fail: ` +
        `correct that on the server, or map it in ${report.field}.rewriteLinks, or add it to .allowedOrigins.`,
    );
  }
  if (!config.apiKeys.length) report.warnOnce('Once deployed, anyone can run its processes. apiKeys restricts that.');
}

function printDescriptions(described: ProcessDescription[], report: Report): void {
  const [sample] = described.sort((a, b) => a.id.localeCompare(b.id));
  if (!sample) return;
  const parameters = described.flatMap(({ inputs, outputs }) => [...inputs, ...outputs]);
  const formats = parameters.flatMap(({ kind, formats }) => (kind === 'complex' ? formats : []));
  report.fact('Formats', some([...new Set(formats.map(({ mediaType }) => mediaType))].sort()) || 'literals only');
  const having = (mode: 'sync' | 'async'): number => described.filter(({ modes }) => modes.includes(mode)).length;
  report.fact('Modes', `${having('sync')} sync, ${having('async')} async`);
  const ids = (list: { id: string }[]): string => some(list.map(({ id }) => id)) || 'nothing';
  report.fact('Sample', `${quote(sample.id)} takes ${ids(sample.inputs)} and gives ${ids(sample.outputs)}`);
}

/** The gateway ignores the addresses in the capabilities, but a server builds its links from the same setting. */
async function foreignOrigins(upstream: Upstream, version: string): Promise<Set<string>> {
  const { url, origins } = upstream.endpoint;
  const query = encodeQuery({ service: 'WPS', request: 'GetCapabilities', AcceptVersions: version });
  const root = await upstream.read({ url: withQuery(url, query) }, rootOf).catch(() => undefined);
  const named = (root?.all('OperationsMetadata/Operation/DCP/HTTP/Post') ?? []).flatMap(
    (method) => URL.parse(method.attribute('href') ?? '')?.origin ?? [],
  );
  return new Set(named.filter((origin) => !origins.includes(origin)));
}
