import { type ParseError, parse, printParseErrorCode } from 'jsonc-parser';
import { WeirError } from '../model/error.ts';
import { encodingFromBytes } from '../model/text.ts';

export function configError(problems: string[]): WeirError {
  return new WeirError(500, 'BadConfiguration', `Bad configuration: ${problems.join('; ')}`);
}

/** Reads JSON as people save it: with a byte-order mark, in UTF-16, with comments or trailing commas. */
export function readSettingsFile(content: Uint8Array | string, name: string): unknown {
  const text = (typeof content === 'string' ? content : decodeFile(content, name)).replace(/^\ufeff/, '');
  const errors: ParseError[] = [];
  const settings: unknown = parse(text, errors, { allowTrailingComma: true });
  const [first] = errors;
  if (!first) return settings;
  const lines = text.slice(0, first.offset).split(/\r\n?|\n/);
  const problem = printParseErrorCode(first.error).replace(/\B(?=[A-Z])/g, ' ');
  const column = (lines.at(-1)?.length ?? 0) + 1;
  throw configError([`${name} is not JSON: ${problem.toLowerCase()} at line ${lines.length}, column ${column}`]);
}

export function decodeFile(bytes: Uint8Array, name: string): string {
  const encoding = encodingFromBytes(bytes) ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: false }).decode(bytes);
  } catch {
    // Which code page it is cannot be told from the bytes, and a wrong guess would garble labels silently.
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = lenient.slice(0, lenient.indexOf('\ufffd')).split('\n').length;
    throw configError([`${name} has a character in line ${line} that is not ${encoding}: save the file as UTF-8`]);
  }
}
