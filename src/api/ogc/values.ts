import { isBase64Text } from '../../model/base64.ts';
import {
  type Format,
  isBase64,
  isJsonType,
  type LiteralDomain,
  type NamedValue,
  type OutputDescription,
} from '../../model/process.ts';
import { keepExactNumbers } from '../exact-numbers.ts';
import { jsonLiteral } from './literals.ts';

/** An output in a results document. Servers wrap literals as complex data and the other way round, so the description decides. */
export function inlineValue(output: NamedValue & { value: string }, declared: OutputDescription | undefined): unknown {
  const format: Format = output.kind === 'complex' ? output.format : {};
  const isEncoded = isBase64(format) && isBase64Text(output.value.trim());
  if (!isEncoded && (declared ?? output).kind === 'literal') {
    const domain: LiteralDomain = declared?.kind === 'literal' ? declared : {};
    const value = jsonLiteral(domain, output.value);
    const uom = output.kind === 'literal' ? output.uom : undefined;
    return uom && uom !== domain.uom && uom !== domain.uomReference ? { value, uom } : value;
  }
  const { mediaType, schema } = format;
  if (isEncoded) return { value: output.value.replace(/\s+/g, ''), mediaType, encoding: 'base64', schema };
  return { value: isJsonType(mediaType) ? parsedIfJson(output.value) : output.value, mediaType, schema };
}

function parsedIfJson(text: string): unknown {
  try {
    return JSON.parse(text, keepExactNumbers as Parameters<typeof JSON.parse>[1]);
  } catch {
    return text;
  }
}
