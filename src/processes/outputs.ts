import { decodeBase64Text, isBase64Text } from '../model/base64.ts';
import { invalidParameter, quote } from '../model/error.ts';
import {
  essenceOf,
  type Format,
  isBase64,
  isBinaryType,
  isTextType,
  type NamedValue,
  type OutputRequest,
  type ProcessDescription,
  type Transmission,
} from '../model/process.ts';
import { bareFormat, chooseFormat } from './formats.ts';
import { findParameter } from './inputs.ts';

export interface OutputWish {
  id: string;
  format?: Format | undefined;
  transmission?: Transmission | undefined;
}

/** What to ask the backend for. No wish means every output; only complex ones go by reference, and only if they can. */
export function chooseOutputs(process: ProcessDescription, wishes: OutputWish[], usual: Transmission): OutputRequest[] {
  const wanted: OutputWish[] = wishes.length ? wishes : process.outputs.map(({ id }) => ({ id }));
  return wanted.map(({ id, format = {}, transmission: wish = usual }, index) => {
    const output = findParameter(process.outputs, id, 'output');
    if (wishes.findIndex((other) => other.id === id) < index && wishes.length) {
      throw invalidParameter(id, `The output ${quote(id)} is asked for twice.`);
    }
    const preferred = output.kind === 'complex' ? wish : 'value';
    const transmission = process.transmissions.includes(preferred) ? preferred : (process.transmissions[0] ?? 'value');
    if (output.kind !== 'complex') return { id, transmission };
    return { id, transmission, format: bareFormat(chooseFormat(output, format, transmission === 'value')) };
  });
}

/**
 * The outputs that were asked for, as they were asked for. Some servers return all of them, and some put text and
 * even literals into base64 of their own accord, which a client could not tell from the text itself.
 */
export function asRequested(given: NamedValue[], requests: OutputRequest[]): NamedValue[] {
  const outputs = requests.flatMap((request) =>
    given
      .filter(({ id }) => id === request.id)
      .map((output) => withImpliedFormat(output, request))
      .map((output) => (isBase64(request.format ?? {}) ? output : asText(output))),
  );
  return outputs.length ? outputs : given;
}

/** A WPS need not repeat the format that it was asked for, and in 2.0 complex data then looks like a literal. */
function withImpliedFormat(output: NamedValue, { format: asked, transmission }: OutputRequest): NamedValue {
  if (!asked?.mediaType || output.kind === 'bbox') return output;
  const stated = output.kind === 'literal' ? {} : output.format;
  if (stated.mediaType && essenceOf(stated.mediaType) !== essenceOf(asked.mediaType)) return output;
  // A link without a media type has it in its HTTP header.
  if (output.kind === 'reference')
    return { ...output, format: { ...stated, encoding: stated.encoding ?? asked.encoding } };
  const { id, value } = output;
  const mediaType = stated.mediaType ?? asked.mediaType;
  const isEncoded =
    (isBase64(asked) || isBinaryType(mediaType)) &&
    (isTextType(mediaType) ? decodeBase64Text(value) !== undefined : isBase64Text(value.trim()));
  // Plain text in place of a link is served as it came.
  if (output.kind === 'literal' && !isEncoded && transmission === 'reference') return output;
  const encoding = stated.encoding ?? (isEncoded ? 'base64' : undefined);
  return { id, kind: 'complex', value, format: { ...stated, mediaType, encoding } };
}

function asText(output: NamedValue): NamedValue {
  if (output.kind !== 'complex' || !isBase64(output.format) || !isTextType(output.format.mediaType)) return output;
  const value = decodeBase64Text(output.value);
  return value === undefined ? output : { ...output, value, format: { ...output.format, encoding: undefined } };
}
