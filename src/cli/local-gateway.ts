import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { convertV4MiniflareOptions, Miniflare, type V4ModuleDefinition } from 'miniflare';

export interface LocalGatewayOptions {
  /** Takes the place of the bundled weir.json. */
  settings: Uint8Array;
  /** The Worker's variables and secrets. */
  variables: Record<string, string>;
  /** 0 picks a free one. */
  port: number;
  /** Without it, nothing outlasts the gateway. */
  stateFolder?: string | undefined;
  /** A folder written by `wrangler deploy --dry-run --outdir`. */
  bundleFolder?: string | undefined;
  /** Requests a minute, by binding. Default: those of wrangler.toml. */
  rateLimits?: Record<string, number> | undefined;
  onLog(line: string): void;
}

export interface LocalGateway {
  url: string;
  miniflare: Miniflare;
  stop(): Promise<void>;
}

export const RATE_LIMITS = { WEIR_LIMIT_EXECUTE: 120, WEIR_LIMIT_RENDER: 1200, WEIR_LIMIT_DATA: 6000 };
const DEFAULT_BUNDLE = join(import.meta.dirname, '../../dist/worker');

/** Runs the deployable bundle in workerd, with the bindings of wrangler.toml. */
export async function startLocalGateway(options: LocalGatewayOptions): Promise<LocalGateway> {
  const folder = options.bundleFolder ?? DEFAULT_BUNDLE;
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      host: '127.0.0.1',
      port: 0,
      cf: false,
      telemetry: { enabled: false },
      logRequests: false,
      unsafeTriggerHandlers: true,
      resourcePersistencePath: options.stateFolder,
      handleStructuredLogs: ({ message }: { message: string }) => options.onLog(message),
      name: 'weir',
      modulesRoot: folder,
      modules: modulesIn(folder, options.settings),
      compatibilityDate: '2026-12-01',
      bindings: options.variables,
      kvNamespaces: ['WEIR_METADATA'],
      durableObjects: {
        WEIR_HARVESTERS: { className: 'Harvester', useSQLite: true },
        WEIR_VALUES: { className: 'ValueStore', useSQLite: true },
        WEIR_JOBS: { className: 'Job', useSQLite: true },
      },
      ratelimits: Object.fromEntries(
        Object.entries(options.rateLimits ?? RATE_LIMITS).map(([name, limit]) => [
          name,
          { namespace_id: name, simple: { limit, period: 60 as const } },
        ]),
      ),
      // Straight into the Worker: Miniflare's own port adds a proxy that costs more than most requests.
      unsafeDirectSockets: [{ host: '127.0.0.1', port: options.port }],
    }),
  );
  try {
    const { origin } = await miniflare.unsafeGetDirectURL();
    return { url: origin, miniflare, stop: () => miniflare.dispose() };
  } catch (thrown) {
    await miniflare.dispose().catch(() => undefined);
    throw thrown;
  }
}

function modulesIn(folder: string, settings: Uint8Array): V4ModuleDefinition[] {
  const modules = readdirSync(folder).flatMap((name): V4ModuleDefinition[] => {
    const path = join(folder, name);
    if (name.endsWith('weir.json')) return [{ type: 'Data', path, contents: new Uint8Array(settings) }];
    const type = ({ '.js': 'ESModule', '.wasm': 'CompiledWasm', '.ttf': 'Data' } as const)[extname(name)];
    return type ? [{ type, path, contents: new Uint8Array(readFileSync(path)) }] : [];
  });
  // The first module is the entry.
  return modules.sort((a, b) => Number(b.type === 'ESModule') - Number(a.type === 'ESModule'));
}
