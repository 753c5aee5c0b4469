import { setTimeout as sleep } from 'node:timers/promises';
import { clipped } from '../../model/text.ts';

export const TIMEOUT_MILLISECONDS = 45_000;
const RETRY_MILLISECONDS = 30_000;

/** Something that does not work, and what to change. */
export class Problem extends Error {
  readonly advice: string;

  constructor(message: string, advice: string) {
    super(message);
    this.advice = advice;
  }
}

export interface Answer {
  status: number;
  headers: Headers;
  bytes: Buffer;
  milliseconds: number;
}

type Init = Omit<RequestInit, 'headers'> & { headers?: Record<string, string> };

const ADVICE: Record<number, string> = {
  401: 'Give one of `apiKeys` with --key, or one of `adminKeys` with --admin-key.',
  403: 'Something in front of the gateway refuses the request, such as a firewall rule or an access policy.',
  404: "Give the gateway's base URL, without /api/v1, and let any proxy pass on every path below it.",
  429: 'Wait a minute. If all clients share one limit behind a proxy, name it in `weir serve --trust-proxy`.',
  502: 'Run `weir check` without a URL to try the servers behind the gateway, and see /health.',
  503: 'If the first harvest is still running, /health says so: try again when it is done.',
  504: 'The server behind the gateway is too slow or cannot be reached from there. See /health.',
  507: "Make room on the disk of the gateway's state folder.",
};

/** Asks one gateway, and follows no link or redirect to anywhere else. */
export class GatewayClient {
  readonly base: string;
  readonly authorization: Record<string, string>;

  constructor(base: string, key: string | undefined) {
    this.base = base;
    this.authorization = key ? { Authorization: `Bearer ${key}` } : {};
  }

  async send(path: string, init: Init = {}): Promise<Answer> {
    const start = performance.now();
    try {
      const response = await fetch(this.base + path, {
        ...init,
        headers: { ...this.authorization, ...init.headers },
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS),
      });
      const bytes = Buffer.from(await response.arrayBuffer());
      const { status, headers } = response;
      return { status, headers, bytes, milliseconds: Math.round(performance.now() - start) };
    } catch (thrown) {
      const { message, cause } = thrown as Error;
      const reason = cause instanceof Error ? cause.message || String(cause) : message;
      throw new Problem(`No answer: ${reason}`, 'Check the address and its certificate, and that the gateway runs.');
    }
  }

  /** Throws unless it succeeds. A short `Retry-After`, as during the first harvest, is heeded for half a minute. */
  async ask(path: string, init: Init = {}): Promise<Answer> {
    const giveUpAt = Date.now() + RETRY_MILLISECONDS;
    for (;;) {
      const answer = await this.send(path, init);
      const pause = 1000 * Math.max(1, Number(answer.headers.get('Retry-After') ?? Number.NaN));
      const mayRetry = answer.status === 503 && !init.method && Date.now() + pause <= giveUpAt;
      if (!mayRetry) return successful(answer);
      await sleep(pause);
    }
  }
}

export function successful(answer: Answer): Answer {
  const { status, headers, bytes } = answer;
  if (status < 300) return answer;
  if (status < 400)
    throw new Problem(`It redirects to ${headers.get('Location')}.`, 'Check the address that it names.');
  const text = String(bytes);
  if (/error( code)?:? 1102/i.test(text))
    throw new Problem("It passed Cloudflare's limit on CPU or memory.", 'Move the Worker to the Paid plan.');
  const said = /"(?:userMessage|message|detail)":"((?:[^"\\]|\\.)*)"/.exec(text)?.[1]?.replaceAll('\\"', '"');
  // The gateway always says why.
  if (!said && [502, 503, 504].includes(status))
    throw new Problem(`HTTP ${status}, from a proxy`, 'Check that the gateway runs, and that the proxy reaches it.');
  throw new Problem(
    `HTTP ${status}${said ? `: ${clipped(said, 300)}` : ''}`,
    ADVICE[status] ?? "See the gateway's log.",
  );
}

export function jsonOf<Body>({ bytes, headers }: Answer): Body {
  try {
    return JSON.parse(String(bytes));
  } catch {
    throw new Problem(`The answer is ${headers.get('Content-Type')}, not JSON.`, ADVICE[404] as string);
  }
}
