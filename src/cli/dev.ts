import { once } from 'node:events';
import { createServer } from 'node:net';
import { parseArgs } from 'node:util';
import { startDemo } from '../../demo/server.ts';
import { DEMO_SERIES_RULES, demoSettings } from '../../demo/settings.ts';
import type { LocalGateway } from './local-gateway.ts';
import { OwnWorker } from './own-worker.ts';
import { findProject, hasUpstreams, readSetup, type Setup } from './project.ts';
import { portNumber, RUN_OPTIONS } from './run-options.ts';
import { printThingsToTry } from './things-to-try.ts';
import { usageError, userPath } from './usage.ts';
import { changeOf } from './watch.ts';

export async function run(args: string[]): Promise<void> {
  const { values: flags } = parseArgs({ args, options: RUN_OPTIONS });
  if (flags.demo && (flags.sos || flags.wps)) throw usageError('Give either --demo, or --sos and --wps.');
  const project = findProject(flags);
  const ownWorker = OwnWorker.of(project, flags.entry);
  const stateFolder = flags.state === undefined ? undefined : userPath(flags.state);
  if (stateFolder) (await import('./serve/state-folder.ts')).lockStateFolder(stateFolder);
  let demoUrl: string | undefined;

  async function currentSetup(): Promise<Setup & { isDemo: boolean }> {
    const own = flags.demo ? undefined : readSetup(project, flags);
    if (own && (flags.config !== undefined || hasUpstreams(own.config))) return { ...own, isDemo: false };
    demoUrl ??= (await startDemo()).url;
    const rules = own?.config.timeseries.length ? {} : { timeseries: DEMO_SERIES_RULES };
    return { ...readSetup(project, flags, { ...rules, ...demoSettings(demoUrl) }), isDemo: true };
  }

  let gateway: LocalGateway | undefined;
  let port = portNumber(flags.port);
  /** What runs is stopped only when its successor has been read and built. */
  async function start(): Promise<void> {
    const { settings, variables, config, isDemo } = await currentSetup();
    const bundleFolder = ownWorker?.build();
    await gateway?.stop();
    gateway = undefined;
    await requireFree(port);
    // Miniflare takes a second to load, which a mistake in the flags or the settings should not wait for.
    const { startLocalGateway } = await import('./local-gateway.ts');
    gateway = await startLocalGateway({
      settings,
      variables,
      port,
      bundleFolder,
      stateFolder,
      rateLimits: flags['no-rate-limits'] ? {} : undefined,
      onLog: (line) => (flags.verbose || !isRoutine(line)) && console.log(line),
    });
    port = Number(new URL(gateway.url).port);
    if (ownWorker?.ignoresSettings) {
      console.log(`Weir is ready at ${gateway.url}, with the settings in the entry, which imports no weir.json`);
      return;
    }
    console.log(`Weir is ready at ${gateway.url}${isDemo ? `, in front of the synthetic demo at ${demoUrl}` : ''}`);
    if (isDemo) console.log(`  Demo SOS   ${demoUrl}/sos\n  Demo WPS   ${demoUrl}/wps`);
    void printThingsToTry(gateway.url, config, isDemo);
  }

  let readAt = Date.now();
  await start();
  for (;;) {
    const files = [project.settingsFile ?? [], project.secretsFile, ownWorker?.sources ?? []].flat();
    console.log(`${await changeOf(files, readAt)} has changed.`);
    readAt = Date.now();
    await start().catch((thrown: Error) => {
      console.error(`weir dev: ${thrown.message}${gateway ? '\nThe gateway runs on as it was.' : ''}`);
    });
  }
}

function isRoutine(line: string): boolean {
  return /^\{"event":"(request".*"status":[123]|harvest")/.test(line);
}

/** workerd's own complaint about a port in use is a stack trace. */
async function requireFree(port: number): Promise<void> {
  const probe = createServer().listen(port, '127.0.0.1');
  await once(probe, 'listening').catch((thrown: NodeJS.ErrnoException) => {
    throw usageError(`--port: cannot listen on ${port} (${thrown.code}). Choose another, or 0 for any free one.`);
  });
  await new Promise((resolve) => probe.close(resolve));
}
