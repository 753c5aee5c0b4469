export interface EndpointSettings {
  url: string;
  headers?: Record<string, string> | undefined;
  allowedOrigins?: readonly string[] | undefined;
}

export const CREDENTIAL_NAME = /key|token|secret|passw|pwd|auth|signature|credential/i;
/** Shorter values would be found in ordinary words. */
const MIN_REDACTED_LENGTH = 4;

/** The URL if it is http(s), on one of the origins and free of user information. This is the whole allow-list. */
export function allowedUrl(text: string, origins: readonly string[], base?: string): URL | undefined {
  const url = URL.parse(text, base);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) return undefined;
  return origins.includes(url.origin) ? url : undefined;
}

/** Appends pairs that are already encoded, and keeps the URL's own query as it is written. */
export function withQuery(url: string, query: string): string {
  if (!query) return url;
  return url.includes('?') ? `${url}${/[?&]$/.test(url) ? '' : '&'}${query}` : `${url}?${query}`;
}

/** Spaces become `%20`, since not every OGC server reads `+`. Parameters that are `undefined` are left out. */
export function encodeQuery(parameters: Record<string, string | undefined>): string {
  return Object.entries(parameters)
    .flatMap(([name, value]) => (value === undefined ? [] : `${name}=${encodeURIComponent(value.toWellFormed())}`))
    .join('&');
}

function decodedOrSame(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** A configured server: where it may be reached, and which parts of its configuration are credentials. */
export class Endpoint {
  /** What requests are built on. Its query may hold credentials. */
  readonly url: string;
  /** The same without credentials, for clients and other servers. */
  readonly publicUrl: string;
  readonly origins: readonly string[];
  readonly #origin: string;
  readonly #headers: Record<string, string>;
  readonly #secretPairs: string[];
  readonly #secrets: string[];

  constructor(settings: EndpointSettings, configuredSecrets: readonly string[]) {
    const url = new URL(settings.url);
    this.#origin = url.origin;
    this.origins = [url.origin, ...(settings.allowedOrigins ?? [])];
    this.#headers = { ...settings.headers };
    const password = decodedOrSame(url.password);
    if (url.username || password) {
      const pair = new TextEncoder().encode(`${decodedOrSame(url.username)}:${password}`);
      this.#headers.Authorization ??= `Basic ${btoa(String.fromCharCode(...pair))}`;
    }
    url.username = url.password = '';
    this.url = url.href;

    const pairs = url.search.slice(1).split('&');
    // A secret that is the whole URL says nothing about its parts; those are then judged by name.
    const partSecrets = configuredSecrets.filter((secret) => !/^https?:/i.test(secret));
    this.#secretPairs = pairs.filter(
      (pair) =>
        CREDENTIAL_NAME.test(pair.split('=')[0] as string) ||
        partSecrets.some((secret) => pair.includes(secret) || decodedOrSame(pair).includes(secret)),
    );
    const secretHeaders = Object.entries(this.#headers).filter(
      ([name]) => CREDENTIAL_NAME.test(name) || /cookie/i.test(name),
    );
    this.#secrets = [
      ...partSecrets,
      password,
      ...secretHeaders.flatMap(([, value]) => [value, value.replace(/^(Basic|Bearer|Token)\s+/i, '')]),
      ...this.#secretPairs.map((pair) => decodedOrSame(pair.slice(pair.indexOf('=') + 1))),
    ]
      .flatMap((secret) => [secret, encodeURIComponent(secret.toWellFormed())])
      .filter((secret) => secret.length >= MIN_REDACTED_LENGTH)
      .sort((a, b) => b.length - a.length);
    this.publicUrl = this.redact(this.withoutCredentials(url).href);
  }

  /** Credentials go to the configured origin alone. */
  headersFor(url: URL): Record<string, string> {
    return url.origin === this.#origin ? this.#headers : {};
  }

  /** The URL as it may be requested: one on another origin loses the credentials that a server copied into it. */
  addressFor(url: URL): URL {
    return url.origin === this.#origin ? url : this.withoutCredentials(url);
  }

  withoutCredentials(url: URL): URL {
    const secretPairs = this.#secretPairs.map(decodedOrSame);
    const clean = new URL(url);
    const pairs = url.search.slice(1).split('&');
    clean.search = pairs.filter((pair) => !secretPairs.includes(decodedOrSame(pair))).join('&');
    return clean;
  }

  /** Servers quote requests in their error messages. */
  redact(text: string): string {
    const whole = this.#secrets.reduce((clean, secret) => clean.replaceAll(secret, '***'), text);
    return whole.includes('…') ? this.#secrets.reduce(withoutClippedStart, whole) : whole;
  }
}

/** A text may have been clipped in the middle of the secret. */
function withoutClippedStart(text: string, secret: string): string {
  let clean = text;
  for (let length = secret.length - 1; length >= MIN_REDACTED_LENGTH; length--) {
    clean = clean.replaceAll(`${secret.slice(0, length)}…`, '***…');
  }
  return clean;
}
