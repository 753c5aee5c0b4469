import { quote, unreadable, WeirError } from '../model/error.ts';
import { collapseSpace } from '../model/text.ts';

export const MAX_XML_DEPTH = 100;

export function tooDeep(): WeirError {
  return unreadable(`The XML is nested more than ${MAX_XML_DEPTH} levels deep.`);
}

export function tooManyElements(limit: number): WeirError {
  return new WeirError(502, 'UpstreamTooLarge', `The XML has more than ${limit} elements, too many to read whole.`);
}

export function tooMuch(what: string): WeirError {
  return new WeirError(502, 'UpstreamTooLarge', `The response is beyond the limit on ${what}.`);
}

export function malformed(reason: string): WeirError {
  return unreadable(`The XML is malformed or cut off: ${collapseSpace(reason).slice(0, 200)}`);
}

/** Names what came in place of XML. `start` is the beginning of the body, without leading white space. */
export function assertXmlStart(start: string): void {
  if (!start) throw unreadable('The response is empty.');
  if (/^(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body)\b/i.test(start)) {
    const title = /<title>([^<]+)/i.exec(start)?.[1];
    throw unreadable(`The response is an HTML page${title ? ` titled ${quote(collapseSpace(title))}` : ''}, not XML.`);
  }
  if (!start.startsWith('<')) throw unreadable(`The response is not XML: it starts with ${quote(start, 40)}.`);
}
