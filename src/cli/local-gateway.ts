import { convertV4MiniflareOptions, Miniflare, type V4SharedOptions, type V4WorkerOptions } from 'miniflare';
import { type Bindings, bindingsIn, modulesIn, STANDARD_BUNDLE } from './bundle-folder.ts';

/** It is part of the paths in a state folder. */
export const WORKER_NAME = 'weir';

export interface LocalGatewayOptions {
  /** Takes the place of the bundled weir.json. */
  settings: Uint8Array;
  /** The Worker's variables and secrets. */
  variables: Record<string, string>;
  /** 0 picks a free one. */
  port: number;
  /** Without it, nothing outlasts the gateway. */
  stateFolder?: string | undefined;
  /** A folder written by `writeBundle`. */
  bundleFolder?: string | undefined;
  /** Requests a minute, by binding. Default: those of wrangler.toml. */
  rateLimits?: Record<string, number> | undefined;
  /** Opens V8's inspector, at `miniflare.getInspectorURL()`. */
  isInspected?: boolean | undefined;
  /** A Worker that fires the gateway's triggers, in the place of the open routes on Miniflare's own port. */
  trigger?: V4WorkerOptions | undefined;
  onLog(line: string): void;
}

export interface LocalGateway {
  url: string;
  miniflare: Miniflare;
  stop(): Promise<void>;
}

/** Runs the deployable bundle in workerd, with the bindings of wrangler.toml. */
export async function startLocalGateway(options: LocalGatewayOptions): Promise<LocalGateway> {
  const folder = options.bundleFolder ?? STANDARD_BUNDLE;
  const worker: V4WorkerOptions = {
    name: WORKER_NAME,
    modulesRoot: folder,
    modules: modulesIn(folder, options.settings),
    bindings: options.variables,
    ...bindingsIn(folder),
    ...(options.rateLimits && { ratelimits: limitersFor(options.rateLimits) }),
    ...(options.isInspected && { unsafeInspectorProxy: true }),
    // Straight into the Worker: Miniflare's own port adds a proxy that costs more than most requests.
    unsafeDirectSockets: [{ host: '127.0.0.1', port: options.port }],
  };
  const workers = options.trigger ? [worker, options.trigger] : [worker];
  const miniflare = new Miniflare(convertV4MiniflareOptions({ ...runtimeOptions(options), workers }));
  try {
    const { origin } = await miniflare.unsafeGetDirectURL();
    return { url: origin, miniflare, stop: () => miniflare.dispose() };
  } catch (thrown) {
    await miniflare.dispose().catch(() => undefined);
    throw thrown;
  }
}

/** What Miniflare is told apart from its workers. It listens on loopback only, and asks nothing of the network. */
export function runtimeOptions(
  options: Partial<Pick<LocalGatewayOptions, 'stateFolder' | 'isInspected' | 'trigger' | 'onLog'>>,
): V4SharedOptions {
  return {
    host: '127.0.0.1',
    port: 0,
    cf: false,
    telemetry: { enabled: false },
    logRequests: false,
    unsafeTriggerHandlers: !options.trigger,
    resourcePersistencePath: options.stateFolder,
    handleStructuredLogs: ({ message }: { message: string }) => options.onLog?.(message),
    ...(options.isInspected && { inspectorPort: 0 }),
  };
}

export function limitersFor(limits: Record<string, number>): Bindings['ratelimits'] {
  return Object.fromEntries(
    Object.entries(limits).map(([name, limit]) => [name, { namespace_id: name, simple: { limit, period: 60 } }]),
  );
}
