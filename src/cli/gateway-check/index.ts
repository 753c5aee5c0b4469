import { parseArgs } from 'node:util';
import { WeirError } from '../../model/error.ts';
import { Endpoint } from '../../upstream/endpoint.ts';
import { counted, Report } from '../check/report.ts';
import { usageError } from '../usage.ts';
import { GatewayClient, Problem } from './client.ts';
import { checkCompression, checkHealth, checkJob, checkLinks, checkProcesses, checkWebSocket } from './platform.ts';
import { checkList, checkPng, checkPurge, checkValues } from './series.ts';

const OPTIONS = {
  key: { type: 'string' },
  'admin-key': { type: 'string' },
  // Has no effect here. An operator who gives it to every `weir check` should not be refused.
  'self-hosted': { type: 'boolean' },
} as const;

export async function run(args: string[]): Promise<void> {
  const { values: flags, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const url = URL.parse(positionals[0] ?? '');
  if (positionals.length > 1 || !url || !/^https?:$/.test(url.protocol) || url.username || url.search)
    throw usageError(
      "Give one gateway's base URL, such as https://water.example. A server's goes after --sos or --wps.",
    );
  const key = flags.key ?? process.env.WEIR_API_KEY;
  const adminKey = flags['admin-key'] ?? process.env.WEIR_ADMIN_KEY;
  const client = new GatewayClient(url.origin + url.pathname.replace(/\/+$/, ''), key);
  const report = new Report();
  report.begin(
    `Gateway at ${client.base}`,
    'gateway',
    new Endpoint({ url: client.base }, [key ?? [], adminKey ?? []].flat()),
  );

  async function step<T>(
    name: string,
    check: (client: GatewayClient, report: Report) => Promise<T>,
  ): Promise<T | undefined> {
    report.field = name;
    try {
      return await check(client, report);
    } catch (thrown) {
      const advice = thrown instanceof Problem ? thrown.advice : 'Check that the address is that of a Weir gateway.';
      report.fail(new WeirError(502, 'CheckFailed', `${name}: ${(thrown as Error).message}`), advice);
      return undefined;
    }
  }

  const upstreams = await step('Health', checkHealth);
  if (upstreams) {
    const series = await step('List', checkList);
    const window = series && (await step('Values', () => checkValues(client, report, series)));
    if (window) await step('PNG', () => checkPng(client, report, window));
    for (const { id, type } of upstreams)
      if (type === 'WPS') await step('Processes', () => checkProcesses(client, report, id));
    await step('Compression', checkCompression);
    await step('Links', checkLinks);
    await step('WebSocket', () => checkWebSocket(client, report, series?.id));
    await step('Job', checkJob);
    if (series && adminKey) await step('Purge', () => checkPurge(client, report, series.id, adminKey));
    else report.fact('Purge', series ? 'not tried: it needs --admin-key' : 'not tried: it needs a series');
  }
  if (report.failures.size) process.exitCode = 1;
  const verdict = report.failures.size ? `Failed: ${[...report.failures].join(', ')}` : 'Nothing failed';
  report.end(`${verdict}; ${counted(report.warnings, 'warning')}.`);
}
