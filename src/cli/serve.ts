import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { startDemo } from '../../demo/server.ts';
import { demoSettings } from '../../demo/settings.ts';
import { MEGABYTE } from '../model/numbers.ts';
import { STANDARD_BUNDLE } from './bundle-folder.ts';
import { OwnWorker } from './own-worker.ts';
import { findProject, readSetup } from './project.ts';
import { portNumber, RUN_OPTIONS } from './run-options.ts';
import { trustedProxies } from './serve/client-address.ts';
import { logEvent, surviveLossOfLog } from './serve/log.ts';
import { createProxy } from './serve/proxy.ts';
import { RUNTIME_ARGUMENT, type RuntimeOptions, runAsRuntime } from './serve/runtime-process.ts';
import { type Controls, handleSignals } from './serve/signals.ts';
import { copyBundle, lockStateFolder } from './serve/state-folder.ts';
import { Supervisor } from './serve/supervisor.ts';
import { usageError, userPath } from './usage.ts';

const OPTIONS = {
  ...RUN_OPTIONS,
  host: { type: 'string', default: '127.0.0.1' },
  'trust-proxy': { type: 'string', multiple: true },
  'min-free-mb': { type: 'string', default: '64' },
  // The longest that Cloudflare lets a request compute, so that what runs there is not cut short here.
  'max-hang-seconds': { type: 'string', default: '300' },
} as const;

export async function run(args: string[]): Promise<void> {
  if (args[0] === RUNTIME_ARGUMENT && process.send) return runAsRuntime();
  const controls = Promise.withResolvers<Controls>();
  handleSignals(controls.promise);
  surviveLossOfLog();
  const { values: flags } = parseArgs({ args, options: OPTIONS });
  if (flags.demo && (flags.sos || flags.wps)) throw usageError('Give either --demo, or --sos and --wps.');
  if (!/^\d+$/.test(flags['min-free-mb'])) throw usageError('--min-free-mb: must be a whole number.');
  if (!/^[1-9]\d*$/.test(flags['max-hang-seconds']))
    throw usageError('--max-hang-seconds: must be a whole number above 0.');
  const port = portNumber(flags.port);
  const proxies = trustedProxies(flags['trust-proxy'] ?? []);
  const project = findProject(flags);
  const ownWorker = OwnWorker.of(project, flags.entry);
  if (!project.settingsFile && !flags.sos && !flags.wps && !flags.demo && !ownWorker)
    throw usageError('There is no weir.json in this folder. Give --config, or --sos and --wps.');

  const demo = flags.demo ? demoSettings((await startDemo()).url) : undefined;
  const readSettings = (): Pick<RuntimeOptions, 'settings' | 'variables'> => {
    const { settings, variables } = readSetup(project, flags, demo);
    return { settings, variables };
  };
  const settings = readSettings();
  const stateFolder = userPath(flags.state ?? join(dirname(project.settingsFile ?? '.'), '.weir/state'));
  lockStateFolder(stateFolder);
  const bundleFolder = copyBundle(ownWorker?.build() ?? STANDARD_BUNDLE, stateFolder);
  ownWorker?.removeBundle();
  const supervisor = new Supervisor(
    { ...settings, stateFolder, bundleFolder, rateLimits: flags['no-rate-limits'] ? {} : undefined },
    { minFreeBytes: Number(flags['min-free-mb']) * MEGABYTE, maxHangSeconds: Number(flags['max-hang-seconds']) },
  );

  const { server, close } = createProxy(supervisor, proxies);
  await once(server.listen(port, flags.host), 'listening').catch(({ code }: NodeJS.ErrnoException) => {
    throw usageError(`Cannot listen on ${flags.host}, port ${port} (${code}). Choose another --host or --port.`);
  });

  const started = supervisor.start();
  controls.resolve({
    reload: () => supervisor.reload(readSettings()),
    stop: () => close().then(() => supervisor.stop()),
  });
  await started.catch((thrown) => {
    if (server.listening) throw thrown;
  });
  // It was told to stop while it started.
  if (!server.listening) return;
  const { address, family, port: boundPort } = server.address() as AddressInfo;
  logEvent('ready', { url: `http://${family === 'IPv6' ? `[${address}]` : address}:${boundPort}`, stateFolder });
}
