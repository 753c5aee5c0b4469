import { quote, WeirError } from '../model/error.ts';
import { clipped } from '../model/text.ts';

const EXPLAINED: Record<number, string> = {
  401: 'it wants credentials; set them under "headers"',
  403: 'it refuses the gateway or its credentials',
  404: 'nothing is at that address',
  429: 'it is asked too often',
  503: 'it is unavailable',
  521: 'it refused the connection',
  522: 'the connection timed out',
  523: 'it cannot be reached',
  524: 'it took too long',
  525: 'the TLS handshake failed',
  526: 'its certificate is invalid, or the chain is incomplete',
  530: 'its host name does not resolve',
};

/** An upstream answered with an HTTP error that holds no exception report. */
export class HttpStatusError extends WeirError {
  readonly upstreamStatus: number;

  constructor(upstreamStatus: number, retryAfterSeconds: number | undefined, body: string) {
    const explanation = EXPLAINED[upstreamStatus];
    super(
      [408, 504, 522, 524].includes(upstreamStatus) ? 504 : 502,
      'UpstreamHttpError',
      `The server answered HTTP ${upstreamStatus}${explanation ? `: ${explanation}` : ''}.`,
      { retryAfterSeconds, detail: clipped(body, 500) || undefined },
    );
    this.upstreamStatus = upstreamStatus;
  }
}

export function connectionFailed(what: string, thrown: unknown): WeirError {
  // Until its stack is read, an error holds its callers and all they have parsed. They hold the broken stream, which
  // holds the error, and workerd never collects that circle.
  if (thrown instanceof Error) void thrown.stack;
  // Node's fetch says only "fetch failed", and keeps the reason in a cause.
  const cause = thrown instanceof Error && thrown.cause instanceof Error ? thrown.cause : undefined;
  const detail = cause ? `${'code' in cause ? `${cause.code}: ` : ''}${cause.message}` : String(thrown);
  return new WeirError(502, 'UpstreamUnreachable', what, { detail });
}

export function fetchFailed(thrown: unknown): WeirError {
  if (!/too many subrequests/i.test(String(thrown))) {
    return connectionFailed('The server cannot be reached: the connection was refused or lost.', thrown);
  }
  const message =
    "This takes more requests to the server than the gateway's Cloudflare plan allows. Ask for less at once.";
  return new WeirError(502, 'TooManySubrequests', message);
}

export function timedOut(what: string): WeirError {
  return new WeirError(504, 'UpstreamTimeout', what);
}

/** `lead` is the start of a sentence that goes on with the link's origin. */
export function notAllowed(lead: string, link: URL | null, origins: readonly string[]): WeirError {
  const hasUser = link && origins.includes(link.origin) && (link.username || link.password);
  const reason = hasUser ? 'with a user name or password in the link' : 'which is not in its allowedOrigins';
  return new WeirError(502, 'OriginNotAllowed', `${lead} ${quote(link?.origin ?? 'an unreadable URL')}, ${reason}.`);
}

/** The gateway kept the request back, so the server has not acted on it. */
export class NotSentError extends WeirError {}

export function noPermit(waitSeconds: number): WeirError {
  const message = `The server was busy with the gateway's other requests for ${waitSeconds} s.`;
  return new NotSentError(504, 'UpstreamTimeout', message);
}

export function circuitOpen(outage: string): WeirError {
  const message = `The server keeps failing, so it was not asked this time. The last failure: ${outage}`;
  return new NotSentError(502, 'UpstreamUnreachable', message, { retryAfterSeconds: 3 });
}

export function stalledInTheWay(): WeirError {
  const message = 'The server stalled in the middle of a long answer, while others waited for its memory.';
  return new WeirError(502, 'UpstreamUnreachable', message);
}

export function tooLarge(maxBytes: number): WeirError {
  return new WeirError(502, 'UpstreamTooLarge', `The response is larger than the limit of ${maxBytes} bytes.`);
}

/** Whether the server as a whole is in trouble, rather than refusing this one request. */
export function isOutage(thrown: unknown): boolean {
  if (thrown instanceof HttpStatusError) return thrown.upstreamStatus === 429 || thrown.upstreamStatus >= 502;
  return thrown instanceof WeirError && ['UpstreamUnreachable', 'UpstreamTimeout'].includes(thrown.code);
}

/** Whether a server that is up has given a useless answer. */
export function isFault(thrown: unknown): thrown is WeirError {
  return thrown instanceof WeirError && thrown.status === 502 && !isOutage(thrown);
}

export function retryAfterSeconds(headers: Headers): number | undefined {
  const written = headers.get('Retry-After');
  if (!written) return undefined;
  const seconds = /^\d+$/.test(written) ? Number(written) : Math.ceil((Date.parse(written) - Date.now()) / 1000);
  return Number.isFinite(seconds) ? Math.max(0, seconds) : undefined;
}
