import { parse, printParseErrorCode, visit } from 'jsonc-parser';
import { toDotPath } from 'zod/v4/core';
import { WeirError } from '../model/error.ts';
import { encodingFromBytes } from '../model/text.ts';

const OPTIONS = { allowTrailingComma: true };

/** By the text at a syntax error, which is itself never quoted: it may be a secret. */
const HINTS: [RegExp, string][] = [
  [/^(['‘’“”„]|\$\{|[a-z]\w*\s*:)/i, ' (names and texts need straight double quotes)'],
  [/^#/, ' (a comment starts with //)'],
  [/^[\u00a0\u2000-\u200b\u202f\u3000]/, ' (an invisible character, such as a no-break space)'],
];

export function fieldName(path: readonly PropertyKey[]): string {
  return toDotPath(path) || 'the file';
}

export function configError(problems: string[]): WeirError {
  return new WeirError(500, 'BadConfiguration', `Bad configuration: ${problems.join('; ')}`);
}

/** Reads JSON as people save it: with a byte-order mark, in UTF-16, with comments or trailing commas. */
export function readSettingsFile(content: Uint8Array | string, name: string): unknown {
  const text = (typeof content === 'string' ? content : decodeFile(content, name)).replace(/^\ufeff/, '');
  if (!text.trim()) throw configError([`${name} is empty; the least it can hold is {}`]);
  const keysByDepth: Set<string>[] = [];
  visit(
    text,
    {
      onObjectBegin: () => void keysByDepth.push(new Set()),
      onObjectEnd: () => void keysByDepth.pop(),
      onObjectProperty(key, _offset, _length, line, _column, path) {
        // JSON lets the later one win, and the servers or keys under the earlier one would silently go.
        const keys = keysByDepth.at(-1);
        if (keys?.has(key)) throw configError([`${fieldName([...path(), key])}: is given again in line ${line + 1}`]);
        keys?.add(key);
      },
      onError(code, offset, _length, line, column) {
        const problem = printParseErrorCode(code)
          .replace(/\B(?=[A-Z])/g, ' ')
          .toLowerCase();
        const hint = HINTS.find(([symbol]) => symbol.test(text.slice(offset, offset + 64)))?.[1] ?? '';
        throw configError([`${name} is not JSON: ${problem} at line ${line + 1}, column ${column + 1}${hint}`]);
      },
    },
    OPTIONS,
  );
  return parse(text, [], OPTIONS);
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
