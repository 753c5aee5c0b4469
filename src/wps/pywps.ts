import { invalidParameter, quote } from '../model/error.ts';
import { isBase64, type NamedValue, type ProcessDescription } from '../model/process.ts';

/** The inputs in a form that PyWPS does not silently misread. Throws 400 where there is none. */
export function forPyWps({ inputs: declared }: ProcessDescription, inputs: NamedValue[]): NamedValue[] {
  return inputs.map((input) => {
    // It decodes every encoding but UTF-8 as base64, even one that the process declares.
    if (input.kind === 'complex' && !isBase64(input.format) && input.format.encoding?.toLowerCase() !== 'utf-8') {
      return { ...input, format: { ...input.format, encoding: undefined } };
    }
    // WPS 1.0.0 has links only for complex data. PyWPS runs the process without the value.
    if (input.kind === 'reference' && declared.some(({ id, kind }) => id === input.id && kind !== 'complex')) {
      throw invalidParameter(input.id, `The input ${quote(input.id)} must be given by value, not as a link.`);
    }
    return input;
  });
}
