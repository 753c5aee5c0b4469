import { WeirError } from '../model/error.ts';
import { clipped, collapseSpace } from '../model/text.ts';
import type { XmlElement } from './element.ts';

export interface OwsException {
  code: string;
  locator?: string | undefined;
  texts: string[];
}

const MAX_TEXT_LENGTH = 500;
const JAVA_FRAME =
  /(?:\s+at\s+|^|\s)[\w$./]+\.[\w$<>]+(?:\([\w$]+\.(?:java|scala|kt|groovy)(?::\d+)?\)|\((?:Native Method|Unknown Source)\)|:-?\d+(?=\s|$))/;
const PYTHON_TRACE =
  /Traceback \(most recent call last\)|(?:\[['"]\s*)?File "[^"]+", line \d|<(?:class|type) '[\w.]+'>|Unable to run your python process/;
/** How ZOO-Project starts the message of a Python exception that a process did not catch. */
const UNCAUGHT = /\bTRACE ?: /;
const FILE_PATH = /(?<![\w:/])(?:\/[\w.+@~-]+){2,}\/?|\b[A-Z]:\\[^\s'"]+/g;

/** An upstream answered, and said no. `exceptions` is safe to show; the full report is in `details.detail`. */
export class OwsError extends WeirError {
  readonly exceptions: OwsException[];

  constructor(reported: OwsException[]) {
    const exceptions = withoutStackTraces(reported);
    const { code, locator, texts } = exceptions[0] as OwsException;
    const where = locator ? ` at ${locator}` : '';
    super(
      502,
      'UpstreamException',
      `The server reported ${code}${where}${texts.length ? `: ${texts.join(' ')}` : '.'}`,
      {
        detail: clipped(JSON.stringify(reported), 8192),
      },
    );
    this.exceptions = exceptions;
  }

  /** Passes everything that the server wrote through `clean`. */
  redact(clean: (text: string) => string): void {
    this.message = clean(this.message);
    this.details.detail &&= clean(this.details.detail);
    for (const exception of this.exceptions) {
      exception.code = clean(exception.code);
      exception.locator &&= clean(exception.locator);
      exception.texts = exception.texts.map(clean);
    }
  }
}

/** Stack traces give away a server's insides and mean nothing to an app. Always leaves one exception. */
export function withoutStackTraces(exceptions: OwsException[]): OwsException[] {
  const safe = exceptions
    .filter(({ code }) => !/^JAVA_(StackTrace|RootCause)$/i.test(code))
    .map((exception) => ({ ...exception, texts: exception.texts.map(beforeStackTrace).filter(Boolean) }));
  return safe.length ? safe : [{ code: 'NoApplicableCode', texts: [] }];
}

export function beforeStackTrace(text: string): string {
  const head = text.slice(0, 2 * MAX_TEXT_LENGTH);
  const cuts = [head.search(JAVA_FRAME), head.search(PYTHON_TRACE)].filter((index) => index >= 0);
  const message = head.slice(0, Math.min(head.length, ...cuts)).trim();
  const safe = UNCAUGHT.test(message) ? message.replace(UNCAUGHT, '').replace(FILE_PATH, '…') : message;
  return clipped(safe, MAX_TEXT_LENGTH);
}

/** The document inside a SOAP envelope, or the document itself. */
export function payloadOf(root: XmlElement): XmlElement {
  return (root.name === 'Envelope' && root.first('Body/*')) || root;
}

/** The exceptions of a report in any OWS version or of a SOAP fault; `undefined` for any other document. */
export function readExceptions(root: XmlElement): OwsException[] | undefined {
  const report = payloadOf(root);
  if (!['ExceptionReport', 'ServiceExceptionReport', 'Fault'].includes(report.name)) return undefined;
  const exceptions = [...report.descendants('Exception'), ...report.descendants('ServiceException')].map(readException);
  if (exceptions.length) return exceptions;
  const code = report.textAt('Code/Subcode/Value') ?? report.textAt('Code/Value') ?? report.textAt('faultcode');
  const text = report.proseAt('Reason/Text') ?? report.proseAt('faultstring') ?? collapseSpace(report.text);
  return [{ code: code?.replace(/^.*:/, '') ?? 'NoApplicableCode', texts: text ? [text] : [] }];
}

function readException(exception: XmlElement): OwsException {
  const texts = [exception, ...exception.children('ExceptionText')].map((holder) => collapseSpace(holder.text));
  return {
    code: exception.attribute('exceptionCode') || exception.attribute('code') || 'NoApplicableCode',
    locator: exception.attribute('locator') || undefined,
    texts: texts.filter(Boolean),
  };
}

/** The document's payload; throws if it is an exception report. */
export function payloadOrThrow(root: XmlElement): XmlElement {
  const exceptions = readExceptions(root);
  if (exceptions) throw new OwsError(exceptions);
  return payloadOf(root);
}
