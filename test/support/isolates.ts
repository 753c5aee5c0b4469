import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { convertV4MiniflareOptions, Miniflare, type V4ModuleDefinition, type V4WorkerOptions } from 'miniflare';
import { bindingsIn, modulesIn, STANDARD_BUNDLE } from '../../src/cli/bundle-folder.ts';
import { limitersFor, runtimeOptions } from '../../src/cli/local-gateway.ts';

export interface IsolatesOptions {
  settings: object;
  variables?: Record<string, string>;
  /** Of the first front. Default: any free one. */
  port?: number;
  stateFolder?: string | undefined;
  bundleFolder?: string | undefined;
  /** Requests a minute, by binding. Default: no limits. */
  rateLimits?: Record<string, number>;
  /** How many isolates answer requests. Default: 1. */
  fronts?: number;
  /** Makes `usage` and `tripsOf` work. */
  isMetered?: boolean;
  /** Opens V8's inspector, at `miniflare.getInspectorURL()`. */
  isInspected?: boolean;
  onLog?(line: string): void;
}

const NO_USAGE = {
  kvReads: 0,
  kvWrites: 0,
  objectCalls: 0,
  objectStarts: 0,
  /** While an object has a call or an alarm open. */
  objectMilliseconds: 0,
  alarms: 0,
  rowsRead: 0,
  rowsWritten: 0,
};

/** Also has the calls to Durable Objects by method, as `call:values`. */
export type Usage = typeof NO_USAGE & Record<`call:${string}`, number>;

export interface Isolates {
  /** The first front. */
  url: string;
  urls: string[];
  /** Of all workers that run the bundle. */
  names: string[];
  miniflare: Miniflare;
  /** All Durable Objects lose their memory, as after ten idle seconds. Waits for the calls that they have open. */
  evictObjects(): Promise<void>;
  /** As at a deploy: all Durable Objects lose their memory at once, and their open calls fail. */
  resetObjects(): Promise<void>;
  /** What all isolates have used since the last call. */
  usage(): Promise<Usage>;
  stop(): Promise<void>;
}

const CONTROL = `
import unsafe from 'workerd:unsafe';
export default {
  async fetch(request) {
    await unsafe[new URL(request.url).pathname.slice(1)]();
    return new Response();
  },
};`;

/** Exports the bundle's handler or one of its classes with the meter around it, and the counts as `Usage`. */
function meteredEntry(bundle: string, className?: string): string {
  return `
import * as bundle from './${bundle}';
import { meteredClass, meteredHandler, takeUsage } from './meter.js';
export default meteredHandler(bundle.default);
export const Usage = { fetch: () => Response.json(takeUsage()) };
${className ? `export const ${className} = meteredClass(bundle.${className});` : ''}`;
}

function bundleWorkers(options: IsolatesOptions): (V4WorkerOptions & { name: string })[] {
  const { fronts = 1, port = 0, rateLimits = {}, isMetered } = options;
  const folder = options.bundleFolder ?? STANDARD_BUNDLE;
  const modules = modulesIn(folder, Buffer.from(JSON.stringify(options.settings)));
  const bindings = bindingsIn(folder);
  const objects = Object.entries(bindings.durableObjects ?? {}) as [string, { className: string }][];
  const script = (name: string, contents: string): V4ModuleDefinition => ({
    type: 'ESModule',
    path: join(folder, name),
    contents,
  });
  const meter = (className?: string): V4ModuleDefinition[] => [
    script('metered.js', meteredEntry(relative(folder, modules[0]?.path ?? ''), className)),
    script('meter.js', readFileSync(join(import.meta.dirname, 'meter.js'), 'utf8')),
  ];
  const worker = (name: string, port: number, className?: string): V4WorkerOptions & { name: string } => ({
    ...bindings,
    name,
    modulesRoot: folder,
    modules: isMetered ? [...meter(className), ...modules] : modules,
    bindings: options.variables ?? {},
    durableObjects: Object.fromEntries(
      objects.map(([binding, object]) => [
        binding,
        // With the key that `weir dev` has, so that either can open the other's state.
        { ...object, scriptName: object.className, unsafeUniqueKey: `weir-${object.className}` },
      ]),
    ),
    ratelimits: limitersFor(rateLimits),
    unsafeDirectSockets: [
      { host: '127.0.0.1', port },
      ...(isMetered ? [{ host: '127.0.0.1', entrypoint: 'Usage' }] : []),
    ],
  });
  return [
    ...Array.from({ length: fronts }, (_, index) => (index ? worker(`weir-${index}`, 0) : worker('weir', port))),
    ...objects.map(([, { className }]) => worker(className, 0, className)),
  ];
}

/** Runs the bundle as Cloudflare does: each front and each Durable Object class in an isolate of its own. */
export async function startIsolates(options: IsolatesOptions): Promise<Isolates> {
  const workers = bundleWorkers(options);
  const names = workers.map(({ name }) => name);
  const control: V4WorkerOptions = {
    name: 'control',
    modules: [{ type: 'ESModule', path: 'control.js', contents: CONTROL }],
    compatibilityDate: workers[0]?.compatibilityDate,
    compatibilityFlags: ['unsafe_module'],
    // Only the classes of these bindings are evicted.
    durableObjects: workers[0]?.durableObjects,
    unsafeDirectSockets: [{ host: '127.0.0.1' }],
  };
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      ...runtimeOptions(options),
      workers: [...workers.map((worker) => ({ ...worker, unsafeInspectorProxy: options.isInspected })), control],
    }),
  );
  const ask = async (worker: string, path: string, entrypoint?: string): Promise<string> => {
    const url = new URL(path, await miniflare.unsafeGetDirectURL(worker, entrypoint));
    const response = await fetch(url, { headers: { Connection: 'close' } });
    if (!response.ok) throw new Error(`${worker}${path}: ${await response.text()}`);
    return response.text();
  };
  try {
    const fronts = names.slice(0, options.fronts ?? 1);
    const urls = await Promise.all(fronts.map(async (name) => (await miniflare.unsafeGetDirectURL(name)).origin));
    return {
      url: urls[0] as string,
      urls,
      names,
      miniflare,
      evictObjects: async () => void (await ask('control', '/evictAllDurableObjects')),
      resetObjects: async () => void (await ask('control', '/abortAllDurableObjects')),
      async usage() {
        if (!options.isMetered) throw new Error('Start the gateway with `isMetered: true`.');
        const sum: Record<string, number> = { ...NO_USAGE };
        for (const name of names) {
          const counts: Record<string, number> = JSON.parse(await ask(name, '/', 'Usage'));
          for (const [what, count] of Object.entries(counts)) sum[what] = (sum[what] ?? 0) + count;
        }
        return sum as Usage;
      },
      stop: () => miniflare.dispose(),
    };
  } catch (thrown) {
    await miniflare.dispose().catch(() => undefined);
    throw thrown;
  }
}

/** The storage trips that a metered front makes one after the other for a GET, each with the calls made side by side. */
export async function tripsOf(url: string | URL): Promise<string[][]> {
  const response = await fetch(url, { headers: { 'X-Count-Trips': 'yes', Connection: 'close' } });
  const body = await response.text();
  if (!response.ok) throw new Error(`GET ${url}: ${response.status} ${body}`);
  const trips = response.headers.get('X-Storage-Trips');
  if (!trips) throw new Error('Start the gateway with `isMetered: true`.');
  return JSON.parse(trips);
}
