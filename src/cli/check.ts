import { parseArgs } from 'node:util';
import type { Config } from '../config/schema.ts';
import type { Position } from '../coverage/sample.ts';
import { quote } from '../model/error.ts';
import type { Service } from '../series/catalogue.ts';
import { Endpoint, type EndpointSettings } from '../upstream/endpoint.ts';
import { unusedSettings } from './check/annotations.ts';
import { checkCoverage } from './check/coverage.ts';
import { cloudflareWarnings, selfHostedWarnings } from './check/reachability.ts';
import { counted, Report } from './check/report.ts';
import { checkSeriesApi } from './check/series-api.ts';
import { checkSos } from './check/sos.ts';
import { checkWps } from './check/wps.ts';
import { checkSettings, findProject, readSetup } from './project.ts';
import { UPSTREAM_OPTIONS } from './upstream-options.ts';
import { usageError } from './usage.ts';

interface Check {
  kind: string;
  /** Where it is in weir.json. */
  field: string;
  settings: EndpointSettings & { id?: string };
  run(report: Report): Promise<unknown>;
}

const OPTIONS = {
  ...UPSTREAM_OPTIONS,
  only: { type: 'string', multiple: true },
  offline: { type: 'boolean', default: false },
  point: { type: 'string' },
  'self-hosted': { type: 'boolean', default: false },
  verbose: { type: 'boolean', default: false },
} as const;

export async function run(args: string[]): Promise<void> {
  const { values: flags } = parseArgs({ args, options: OPTIONS });
  const project = findProject(flags);
  if (flags.offline) {
    const secrets = checkSettings(project, flags);
    return console.log(
      `The settings are valid.${secrets.length ? ` They need the secrets ${secrets.join(', ')}.` : ''}`,
    );
  }
  const { config } = readSetup(project, flags);
  const services: Service[] = [];
  const point = flags.point === undefined ? undefined : position(flags.point);
  const checks = selected(checksFor(config, point, services), flags.only);
  // The gateway's code logs to the console, in JSON; the report says the same in words.
  if (!flags.verbose) console.log = console.warn = () => {};

  const report = new Report();
  const warningsFor = flags['self-hosted'] ? selfHostedWarnings : cloudflareWarnings;
  for (const { kind, field, settings, run } of checks) {
    const endpoint = new Endpoint(settings, config.secrets);
    report.begin(`${kind}${settings.id ? ` "${settings.id}"` : ''} at ${endpoint.publicUrl}`, field, endpoint);
    await run(report).catch((thrown) => report.fail(thrown));
    for (const warning of await warningsFor(endpoint)) report.warnOnce(warning);
  }
  const unused = services.length ? unusedSettings(config, services) : [];
  if (unused.length) report.begin('Settings for series', 'timeseries');
  for (const warning of unused) report.warn(warning);
  if (report.failures.size) process.exitCode = 1;
  const verdict = report.failures.size
    ? `${report.failures.size} of ${counted(checks.length, 'server')} failed: ${[...report.failures].join(', ')}`
    : `${counted(checks.length, 'server')} checked, none failed`;
  report.end(`${verdict}; ${counted(report.warnings, 'warning')}.`);
}

/** Each SOS that is harvested is added to `services`. */
function checksFor(config: Config, point: Position | undefined, services: Service[]): Check[] {
  const stations: Position[] = [];
  const each = <T extends Check['settings']>(
    kind: string,
    list: string,
    upstreams: T[],
    run: (settings: T, report: Report) => Promise<unknown>,
  ): Check[] =>
    upstreams.map((settings, at) => ({
      kind,
      field: `${list}[${at}]`,
      settings,
      run: (report) => run(settings, report),
    }));
  return [
    ...each('SOS', 'sos', config.sos, async (sos, report) => {
      const { station, service } = await checkSos(sos, config, report);
      if (service.series.length) services.push(service);
      if (station) stations.push(station);
    }),
    ...each('WPS', 'wps', config.wps, (wps, report) => checkWps(wps, config, report)),
    ...each('Series API', 'seriesApis', config.seriesApis, (api, report) => checkSeriesApi(api, config, report)),
    ...each('Coverage', 'coverages', config.coverages, (coverage, report) =>
      checkCoverage(coverage, config, report, { point, stations }),
    ),
  ];
}

function selected(checks: Check[], only: string[] | undefined): Check[] {
  if (!checks.length) throw usageError('No server is configured. Add one to weir.json, or give --sos or --wps.');
  const ids = checks.flatMap(({ settings }) => settings.id ?? []);
  const unknown = only?.find((id) => !ids.includes(id));
  if (unknown !== undefined) throw usageError(`--only: no server is ${quote(unknown)}. Known: ${ids.join(', ')}.`);
  return checks.filter(({ settings }) => !only || only.includes(settings.id ?? ''));
}

function position(text: string): Position {
  const numbers = text.split(',').map((part) => (part.trim() ? Number(part) : NaN));
  const [longitude = NaN, latitude = NaN] = numbers;
  if (numbers.length === 2 && Math.abs(longitude) <= 180 && Math.abs(latitude) <= 90) return [longitude, latitude];
  throw usageError(`--point: ${quote(text)} is not a longitude and a latitude, such as 7.3,51.1.`);
}
