// Proxies and servers answer their troubles as HTML, XML or JSON, often with status 200.

import { quote, unreadable } from '../model/error.ts';
import { collapseSpace } from '../model/text.ts';
import { OwsError, payloadOrThrow } from '../xml/ows.ts';
import { parseXml } from '../xml/parse.ts';

const MAX_REPORT_LENGTH = 65_536;

export function isMarkup(text: string): boolean {
  return /^\s*</.test(text);
}

/** Throws what an exception report says, or else what stands in the place of the values. */
export function refuseMarkup(whole: string): never {
  const text = whole.slice(0, MAX_REPORT_LENGTH);
  if (/<(!doctype html|html)\b/i.test(text)) {
    const title = collapseSpace(/<title>([^<]*)/i.exec(text)?.[1] ?? '');
    throw unreadable(`The answer is a web page${title && `, ${quote(title)}`}, instead of values.`);
  }
  try {
    payloadOrThrow(parseXml(text));
  } catch (thrown) {
    if (thrown instanceof OwsError) throw thrown;
  }
  throw unreadable(`The answer holds no values. It starts with ${quote(text.trim(), 200)}.`);
}

/** Passes CSV on, and refuses markup or JSON in its place. */
export async function* csvChunks(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let markup: string | undefined;
  let hasBegun = false;
  for await (const chunk of chunks) {
    if (!hasBegun && /^\s*[<{]/.test(chunk)) markup = '';
    hasBegun ||= /\S/.test(chunk);
    if (markup === undefined) yield chunk;
    else markup += chunk;
    if (markup && markup.length >= MAX_REPORT_LENGTH) break;
  }
  if (markup) refuseMarkup(markup);
}
