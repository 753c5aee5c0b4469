import { concatBytes } from '@noble/hashes/utils.js';
import type { Config } from '../../config/schema.ts';
import { encodeBase64 } from '../../model/base64.ts';
import { invalidParameter, quote, WeirError } from '../../model/error.ts';
import { MEGABYTE } from '../../model/numbers.ts';
import { essenceOf, isBase64, isTextType, type NamedValue } from '../../model/process.ts';
import type { Reference } from '../../model/process-backend.ts';
import type { Hold } from '../../model/trace.ts';
import { allowedUrl } from '../../upstream/endpoint.ts';
import { HttpStatusError } from '../../upstream/errors.ts';
import { downloadWithin, isBusy } from '../../upstream/memory-budget.ts';
import { Upstream } from '../../upstream/upstream.ts';
import { decodeText } from '../../xml/decode.ts';
import { invalidInput } from './define.ts';
import type { HandlerFormat } from './handlers.ts';

export interface Wanted {
  /** Those of the input, the default first. */
  formats: HandlerFormat[];
  maximumMegabytes: number | undefined;
  /** What is left of the bytes that one execution may hold. */
  leftBytes: number;
  /** What its other inputs have taken. */
  heldBytes: number;
  hold: Hold;
}

/** Fetches the inputs that are given as links, from the configured origins and no others. */
export class References {
  readonly #upstreams: Map<string, Upstream>;

  constructor(origins: readonly string[], config: Pick<Config, 'limits' | 'secrets'>) {
    const connect = (url: string): Upstream => new Upstream(url, { url, allowedOrigins: origins }, config);
    this.#upstreams = new Map(origins.map((origin) => [origin, connect(origin)]));
  }

  /** The input as if the client had sent its content. */
  async fetch(reference: Reference, wanted: Wanted): Promise<NamedValue & { kind: 'complex' }> {
    const { id, href, format } = reference;
    const url = allowedUrl(href, [...this.#upstreams.keys()]);
    const upstream = url && this.#upstreams.get(url.origin);
    if (!upstream) {
      throw invalidInput(id, `is a link to ${quote(href)}, which is not among the gateway's allowedInputOrigins`);
    }
    const declaredBytes = (wanted.maximumMegabytes ?? Number.POSITIVE_INFINITY) * MEGABYTE;
    const maxBytes = Math.min(declaredBytes * (isBase64(format) ? 1.4 : 1), wanted.leftBytes);
    const request = { url: url.href, headers: { Accept: `${format.mediaType ?? 'text/plain'}, */*;q=0.5` } };
    try {
      return await downloadWithin(wanted.hold, wanted.heldBytes + maxBytes, (grow) =>
        upstream.read(request, (response) => {
          const body = counted(response.bytes(maxBytes), wanted.heldBytes, grow);
          return inlined(reference, response.headers.get('Content-Type'), body, wanted.formats);
        }),
      );
    } catch (thrown) {
      if (isBusy(thrown)) throw thrown;
      const { status, code, message, details } = WeirError.from(thrown);
      if (code === 'UpstreamTooLarge') {
        throw maxBytes < wanted.leftBytes
          ? invalidInput(id, `must be no larger than ${wanted.maximumMegabytes} MB`)
          : invalidInput(id, 'links to more data than a request may hold (limits.requestBytes)');
      }
      const text = `The input ${quote(id)} cannot be fetched. ${message}`;
      const isWrongLink = thrown instanceof HttpStatusError ? thrown.upstreamStatus < 429 : code === 'OriginNotAllowed';
      throw isWrongLink ? invalidParameter(id, text) : new WeirError(status, code, text, { ...details, locator: id });
    }
  }
}

async function* counted(
  chunks: AsyncIterable<Uint8Array>,
  heldBytes: number,
  grow: (bytes: number) => Promise<void>,
): AsyncGenerator<Uint8Array> {
  let total = heldBytes;
  for await (const chunk of chunks) {
    total += chunk.length;
    await grow(total);
    yield chunk;
  }
}

async function inlined(
  { id, format: named }: Reference,
  contentType: string | null,
  body: AsyncIterable<Uint8Array>,
  formats: HandlerFormat[],
): Promise<NamedValue & { kind: 'complex' }> {
  // The default format stands for none, so the server's word counts; but `text/plain` is no word.
  const servedType = essenceOf(contentType ?? undefined);
  const served = formats.find(({ mediaType }) => servedType !== 'text/plain' && essenceOf(mediaType) === servedType);
  const isDefault = named.mediaType === formats[0]?.mediaType && named.schema === formats[0]?.schema;
  const format = isDefault && served ? { ...served, encoding: named.encoding } : named;
  if (isBase64(format) || isTextType(format.mediaType ?? 'text/plain')) {
    return { id, kind: 'complex', format, value: (await Array.fromAsync(decodeText(body, contentType))).join('') };
  }
  const chunks = await Array.fromAsync(body);
  return {
    id,
    kind: 'complex',
    format: { ...format, encoding: 'base64' },
    value: encodeBase64(concatBytes(...chunks)),
  };
}
