import { once } from 'node:events';
import { createServer } from 'node:net';
import { parseArgs } from 'node:util';
import { startDemo } from '../../demo/server.ts';
import { demoSettings } from '../../demo/settings.ts';
import { loadConfig } from '../config/load.ts';
import { startLocalGateway } from './local-gateway.ts';
import { printThingsToTry } from './things-to-try.ts';
import { settingsFromFlags, UPSTREAM_OPTIONS, usageError, userPath } from './upstream-options.ts';

export async function run(args: string[]): Promise<void> {
  const { values: flags } = parseArgs({
    args,
    options: {
      ...UPSTREAM_OPTIONS,
      port: { type: 'string', default: '8787' },
      state: { type: 'string' },
      verbose: { type: 'boolean', default: false },
      'no-rate-limits': { type: 'boolean', default: false },
    },
  });
  const port = await freePort(flags.port);
  const own = settingsFromFlags(flags);
  const demo = own ? undefined : await startDemo();
  const settings = own ?? Buffer.from(JSON.stringify(demo && demoSettings(demo.url)));

  // Only what the configuration reads is handed to the Worker, not the whole environment.
  const variables: Record<string, string> = {};
  const environment = new Proxy(process.env, {
    get(all, name: string) {
      if (all[name] !== undefined) variables[name] = all[name];
      return all[name];
    },
  });
  const config = loadConfig(settings, environment);

  const gateway = await startLocalGateway({
    settings,
    variables,
    port,
    stateFolder: flags.state === undefined ? undefined : userPath(flags.state),
    rateLimits: flags['no-rate-limits'] ? {} : undefined,
    onLog: (line) => (flags.verbose || !isRoutine(line)) && console.log(line),
  });
  console.log(`Weir is ready at ${gateway.url}${demo ? `, in front of the synthetic demo at ${demo.url}` : ''}`);
  await printThingsToTry(gateway.url, config, demo !== undefined);
}

function isRoutine(line: string): boolean {
  return /^\{"event":"(request".*"status":[23]|harvest")/.test(line);
}

/** workerd's own complaint about a port in use is a stack trace. */
async function freePort(text: string): Promise<number> {
  const port = Number(text);
  if (!/^\d+$/.test(text) || port > 65_535) throw usageError(`--port: "${text}" is no port number.`);
  const probe = createServer().listen(port, '127.0.0.1');
  await once(probe, 'listening').catch((thrown: NodeJS.ErrnoException) => {
    throw usageError(`--port: cannot listen on ${port} (${thrown.code}). Choose another, or 0 for any free one.`);
  });
  await new Promise((resolve) => probe.close(resolve));
  return port;
}
