import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import type { Limits } from '../config/limits.ts';
import { sleep } from '../model/async.ts';
import { WeirError } from '../model/error.ts';
import { MEGABYTE } from '../model/numbers.ts';
import { OwsError, readExceptions } from '../xml/ows.ts';
import { parseXml } from '../xml/parse.ts';
import { Connections } from './connections.ts';
import { Deadline } from './deadline.ts';
import { allowedUrl, Endpoint, type EndpointSettings } from './endpoint.ts';
import { fetchFailed, HttpStatusError, isFault, isOutage, notAllowed, retryAfterSeconds } from './errors.ts';
import { UpstreamResponse } from './response.ts';
import type { Contact } from './server-status.ts';

export interface UpstreamRequest {
  url: string;
  /** With a body the request is a POST. */
  body?: string | undefined;
  headers?: Record<string, string> | undefined;
  /** Hands over answers with an error status too, instead of throwing. */
  anyStatus?: boolean | undefined;
  /** Replaces `limits.upstreamTimeoutSeconds`, for a request that is known to be slow. */
  timeoutSeconds?: number | undefined;
  /** `consume` hands the body on, to someone who must read it to its end or close it. */
  leaveOpen?: boolean | undefined;
  /** What /health files the outcome under. Default: the upstream's name. */
  subject?: string | undefined;
  /** Withdraws a request that still waits for a permit. */
  unwanted?: AbortSignal | undefined;
}

interface UpstreamOptions {
  /** Upstreams on one server may share them. */
  connections?: Connections | undefined;
}

/** It runs under the request's permit, so it must not wait for another request to the same server. */
type Consume<T> = (response: UpstreamResponse) => Promise<T>;

const MAX_REDIRECTS = 3;
const RETRY_DELAYS_MILLISECONDS = [150, 600];
const LONGEST_RETRY_AFTER_SECONDS = 2;
const ERROR_BODY_BYTES = MEGABYTE;

/** The only caller of `fetch`: one configured server behind an allow-list, deadlines, byte caps and retries. */
export class Upstream {
  /** Starts every error message, such as `SOS "rivers"`. */
  readonly name: string;
  readonly endpoint: Endpoint;
  readonly #limits: Limits;
  readonly #connections: Connections;

  constructor(
    name: string,
    settings: EndpointSettings,
    config: { limits: Limits; secrets: readonly string[] },
    { connections = new Connections(config.limits) }: UpstreamOptions = {},
  ) {
    this.name = name;
    this.endpoint = new Endpoint(settings, config.secrets);
    this.#limits = config.limits;
    this.#connections = connections;
  }

  /** For requests that change nothing. After a passing fault the request, and `consume`, run again from the start. */
  async read<T>(request: UpstreamRequest, consume: Consume<T>): Promise<T> {
    const send = (): Promise<T> => this.send(request, consume);
    for (const backOff of RETRY_DELAYS_MILLISECONDS) {
      try {
        return await send();
      } catch (thrown) {
        // A timeout has used up the client's patience already.
        if (!(thrown instanceof WeirError) || !isOutage(thrown) || thrown.status === 504) throw thrown;
        const asked = thrown.details.retryAfterSeconds ?? 0;
        if (asked > LONGEST_RETRY_AFTER_SECONDS || this.#connections.isCircuitOpen) throw thrown;
        await sleep(Math.max(asked * 1000, backOff * (0.75 + Math.random() / 2)));
      }
    }
    return send();
  }

  /** Does not try again after a fault. */
  async send<T>(request: UpstreamRequest, consume: Consume<T>): Promise<T> {
    const limits = this.#limits;
    const { timeoutSeconds = limits.upstreamTimeoutSeconds, subject = this.name } = request;
    const { lease, finish } = await this.#connections.open(timeoutSeconds).catch((thrown) => {
      throw this.#failure(thrown);
    });
    const deadline = new Deadline(limits, timeoutSeconds);
    const sentAt = Date.now();
    const timing = () => ({ subject, milliseconds: Date.now() - sentAt });
    let response: UpstreamResponse | undefined;
    let contact: Contact | undefined;
    try {
      request.unwanted?.throwIfAborted();
      const { raw, url } = await deadline.wait(this.#follow(request, deadline.signal), 'gave no answer');
      response = new UpstreamResponse(raw, url, { limits, deadline, lease });
      if (response.status >= 300 && !request.anyStatus) throw await statusError(response);
      const consumed = await consume(response);
      if (!request.leaveOpen) response.close();
      contact = { kind: 'answered', ...timing() };
      return consumed;
    } catch (thrown) {
      deadline.abort();
      lease.release();
      const failure = this.#failure(thrown);
      if (failure instanceof WeirError && isOutage(failure)) {
        contact = { kind: 'outage', message: failure.message, request: digestOf(request), ...timing() };
      } else if (response) contact = { kind: 'refused', ...timing() };
      throw failure;
    } finally {
      await finish(contact);
    }
  }

  /**
   * Only the caller can tell a harmless refusal from a failure, so it wraps its whole work in this. A failure that is
   * the server's fault then shows in /health, until the same subject is answered.
   */
  async reportingFaults<T>(work: Promise<T>, subject = this.name): Promise<T> {
    try {
      return await work;
    } catch (thrown) {
      if (isFault(thrown)) await this.#connections.reportFault(subject, this.endpoint.redact(thrown.message));
      throw thrown;
    }
  }

  /** Redirects are followed by hand, so that each hop meets the allow-list and credentials stay at home. */
  async #follow(request: UpstreamRequest, signal: AbortSignal): Promise<{ raw: Response; url: string }> {
    let url = this.#allowed(request.url);
    let { body } = request;
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      const headers = new Headers({ Accept: 'application/xml, text/xml, */*;q=0.5', 'User-Agent': 'Weir' });
      for (const [name, value] of Object.entries({ ...request.headers, ...this.endpoint.headersFor(url) })) {
        headers.set(name, value);
      }
      const method = body === undefined ? 'GET' : 'POST';
      // Cloudflare would otherwise keep answers by the ending of their URL, such as .csv or .zip.
      const init = { method, headers, body, signal, redirect: 'manual', cache: 'no-store' } as const;
      const raw = await fetch(url, init).catch((thrown) => {
        throw fetchFailed(thrown);
      });
      const location = [301, 302, 303, 307, 308].includes(raw.status) && raw.headers.get('Location');
      if (!location) return { raw, url: url.href };
      await raw.body?.cancel();
      // After 302 or 303 the POST may have been acted on, and must not be sent again.
      if (raw.status === 302 || raw.status === 303) body = undefined;
      url = this.#allowed(location, url.href);
    }
    throw new WeirError(502, 'UpstreamRedirects', `The server redirected more than ${MAX_REDIRECTS} times.`);
  }

  #allowed(link: string, base?: string): URL {
    const url = allowedUrl(link, this.endpoint.origins, base);
    if (url) return this.endpoint.addressFor(url);
    throw notAllowed('The server points to', URL.parse(link, base), this.endpoint.origins);
  }

  /** Names the upstream in an error of its making, and takes its credentials out. */
  #failure(thrown: unknown): unknown {
    if (!(thrown instanceof WeirError) || thrown.status < 502 || thrown.message.startsWith(this.name)) return thrown;
    const redact = (text: string): string => this.endpoint.redact(text);
    thrown.message = `${this.name}: ${redact(thrown.message)}`;
    thrown.details.detail &&= redact(thrown.details.detail);
    if (thrown instanceof OwsError) thrown.redact(redact);
    return thrown;
  }
}

/** Tells requests apart without giving away the credentials in their URLs. */
function digestOf({ url, body = '' }: UpstreamRequest): string {
  return bytesToHex(sha256(utf8ToBytes(`${url} ${body.length} ${body.slice(0, 8192)}`))).slice(0, 16);
}

async function statusError(response: UpstreamResponse): Promise<WeirError> {
  const body = await response.text(ERROR_BODY_BYTES).catch(() => '');
  const retryAfter = retryAfterSeconds(response.headers);
  try {
    const root = parseXml(body);
    // A WPS may send the whole response of a failed run with an error status.
    const exceptions = readExceptions(root) ?? root.descendants('ExceptionReport').map(readExceptions)[0];
    if (exceptions && retryAfter === undefined) return new OwsError(exceptions);
  } catch {
    // The body is no XML, so the status is all there is to report.
  }
  return new HttpStatusError(response.status, retryAfter, body);
}
