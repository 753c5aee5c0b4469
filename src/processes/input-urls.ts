import { invalidParameter, quote } from '../model/error.ts';
import type { InputDescription, NamedValue, ProcessDescription } from '../model/process.ts';
import { allowedUrl } from '../upstream/endpoint.ts';
import { parseSeriesUrl, type SeriesContext, type SeriesUrls } from './series-urls.ts';
import type { ServicePolicy } from './service.ts';

/** Whatever a server might fetch, `file:` included, and however loosely it is written. */
const FETCHABLE = /^([a-z][a-z\d+.-]*:\/\/|(https?|ftp|file|jar):)/i;

export function isHttpUrl(text: string): boolean {
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text);
}

/** TAMIS clients write `name%3Dvalue`, for R scripts that turn it back. A server that fetches the URL would not. */
function withPlainEquals(url: string): string {
  return url.replace(/(?<=\?).*/s, (query) =>
    query
      .split('&')
      .map((pair) => (pair.includes('=') ? pair : pair.replace(/%3D/i, '=')))
      .join('&'),
  );
}

/** Rewrites the Series URLs among the inputs if the service wants that, and holds all others to its allowed origins. */
export async function resolveInputUrls(
  process: ProcessDescription,
  inputs: NamedValue[],
  policy: ServicePolicy,
  seriesUrls: SeriesUrls,
  context: SeriesContext,
): Promise<NamedValue[]> {
  const resolved: NamedValue[] = [];
  let seriesCount = 0;
  for (const input of inputs) {
    const text = input.kind === 'reference' ? input.href : input.kind === 'literal' ? input.value : '';
    const seriesUrl = policy.filterTimeSeriesRequests && parseSeriesUrl(withPlainEquals(text));
    if (seriesUrl && ++seriesCount > seriesUrls.maxPerRun) {
      throw invalidParameter(input.id, `The inputs may name at most ${seriesUrls.maxPerRun} series.`);
    }
    const rewritten = seriesUrl && (await seriesUrls.observationUrl(seriesUrl, input.id, context));
    const declared = process.inputs.find(({ id }) => id === input.id);
    if (!rewritten && policy.allowedInputOrigins && !isDeclaredValue(declared, text)) {
      assertAllowed(input.id, text, policy.allowedInputOrigins);
    }
    if (input.kind === 'reference') resolved.push({ ...input, href: rewritten || withPlainEquals(text) });
    else if (input.kind !== 'literal' || !rewritten) resolved.push(input);
    else resolved.push({ ...input, value: policy.escapeEquals ? rewritten.replaceAll('=', '%3D') : rewritten });
  }
  return resolved;
}

/** URLs that the process itself names, such as those of reference systems. */
function isDeclaredValue(input: InputDescription | undefined, text: string): boolean {
  return input?.kind === 'literal' && (input.defaultValue === text || input.allowed?.values.includes(text) === true);
}

function assertAllowed(id: string, text: string, origins: readonly string[]): void {
  const bare = text.replace(/[\t\r\n]/g, '').trim();
  // Parsers disagree on where the host ends in a URL with a backslash.
  if (!FETCHABLE.test(bare) || (!bare.includes('\\') && allowedUrl(bare, origins))) return;
  const choices = origins.length ? `a URL on ${origins.join(' or ')}` : 'no URL';
  throw invalidParameter(id, `The input ${quote(id)} may be ${choices}, but is ${quote(bare)}.`);
}
