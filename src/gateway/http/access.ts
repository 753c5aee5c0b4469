import { isUpgrade, KeyRing } from '../../api/bearer.ts';
import type { Config } from '../../config/schema.ts';
import { quote, WeirError } from '../../model/error.ts';
import { logFailure } from '../../model/log.ts';
import type { Cost } from '../../model/trace.ts';
import type { Env } from '../runtime.ts';

const BINDINGS = { execute: 'WEIR_LIMIT_EXECUTE', render: 'WEIR_LIMIT_RENDER', data: 'WEIR_LIMIT_DATA' } as const;
const WORK = { execute: 'process executions', render: 'charts', data: 'requests for uncached data' };
/** The longest period that the platform's binding has. */
const RETRY_AFTER_SECONDS = 60;

/** Pages that hold no data, and the routes that ask for their own key. */
const OPEN_PATH = /^\/(|health\/?|openapi\.json|reference\/?|explorer\/[\w.-]+|admin\/cache\/\w+\/[^/]+)$/;

/** The rules name what is open, so that a new route or an odd spelling of a path is closed. */
export function isExecute(method: string, path: string): boolean {
  return method === 'POST' && !path.startsWith('/api/v1/');
}

export class Access {
  readonly #keys: KeyRing | undefined;
  readonly #protectsAll: boolean;
  readonly #env: Env;
  readonly #origins: readonly string[];
  readonly #externalUrl: string | undefined;

  constructor({ apiKeys, protect, corsOrigins, externalUrl }: Config, env: Env) {
    this.#origins = corsOrigins;
    this.#externalUrl = externalUrl;
    this.#keys = apiKeys.length ? new KeyRing(apiKeys) : undefined;
    this.#protectsAll = protect === 'all';
    this.#env = env;
  }

  authorise(request: Request, path: string): void {
    const needsKey = isExecute(request.method, path) || (this.#protectsAll && !OPEN_PATH.test(path));
    if (needsKey) this.#keys?.require(request, 'an API key');
    if (isUpgrade(request)) this.#checkOrigin(request);
  }

  /** Browsers do not hold WebSockets to CORS, so the gateway must. */
  #checkOrigin({ url, headers }: Request): void {
    const origin = headers.get('Origin');
    if (origin === null || this.#origins.includes('*') || this.#origins.includes(origin)) return;
    // The explorer. Behind a proxy that ends TLS, only the host is the same.
    if ([url, this.#externalUrl].some((own) => own && new URL(own).host === URL.parse(origin)?.host)) return;
    throw new WeirError(403, 'OriginNotAllowed', `The origin ${quote(origin)} is not in the gateway's corsOrigins.`);
  }

  /** Counts by address, since all copies of an app share its key. Cloudflare sets that header itself. */
  async admit(request: Request, cost: Cost): Promise<void> {
    const key = clientOf(request.headers.get('CF-Connecting-IP') ?? 'local');
    const verdict = await this.#env[BINDINGS[cost]]?.limit({ key }).catch((thrown) => {
      logFailure('rate-limiter-failed', thrown);
    });
    if (!verdict || verdict.success) return;
    throw new WeirError(429, 'TooManyRequests', `Too many ${WORK[cost]} from this address. Try again in a minute.`, {
      retryAfterSeconds: RETRY_AFTER_SECONDS,
    });
  }
}

/** An IPv6 client commands a whole /64. */
function clientOf(address: string): string {
  if (!address.includes(':') || address.includes('.')) return address;
  const [head = [], tail = []] = address.split('::').map((part) => (part ? part.split(':') : []));
  return [...head, ...Array(Math.max(0, 8 - head.length - tail.length)).fill('0'), ...tail].slice(0, 4).join(':');
}
