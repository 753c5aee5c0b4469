import { invalidParameter, quote } from '../model/error.ts';
import type { Format, OutputRequest, ProcessDescription, Transmission } from '../model/process.ts';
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
