import { encodeBase64 } from '../../model/base64.ts';
import { quote, WeirError } from '../../model/error.ts';
import { isBase64, isTextType, type NamedValue, type OutputRequest } from '../../model/process.ts';
import type { Generator } from './handlers.ts';
import { writeLiteral } from './literal-text.ts';
import type { BoundingBox } from './parameters.ts';
import { textOf } from './read-inputs.ts';
import type { Handlers } from './registry.ts';
import type { Slot, SlotOf } from './slots.ts';

/** The requested ones among the outputs that `execute` returned. Throws 500, naming the output at fault. */
export async function writeOutputs(
  slots: Slot[],
  returned: unknown,
  requests: OutputRequest[],
  generators: Handlers<Generator>,
): Promise<NamedValue[]> {
  const values = new Map(Object.entries(Object(returned)));
  const outputs: NamedValue[] = [];
  for (const request of requests) {
    const slot = slots.find(({ id }) => id === request.id);
    const value = values.get(request.id);
    if (!slot || (value === undefined && slot.minOccurs === 0)) continue;
    try {
      if (value === undefined) throw new Error('The process did not return it.');
      outputs.push(await writeValue(slot, value, request, generators));
    } catch (thrown) {
      const { status, message, details } = WeirError.from(thrown);
      const text = `The output ${quote(slot.id)} cannot be written.${thrown instanceof WeirError ? ` ${message}` : ''}`;
      throw new WeirError(status, 'InvalidOutput', text, { ...details, locator: slot.id });
    }
  }
  return outputs;
}

async function writeValue(
  slot: Slot,
  value: unknown,
  request: OutputRequest,
  generators: Handlers<Generator>,
): Promise<NamedValue> {
  const { id } = slot;
  if (slot.kind === 'complex') return writeComplex(slot, value, request, generators);
  if (slot.kind === 'literal') {
    return { id, kind: 'literal', value: await writeLiteral(slot.type, value), uom: slot.type.domain.uom };
  }
  const { lower, upper, crs } = value as BoundingBox;
  const corners = [...lower, ...upper];
  if (lower.length !== upper.length || ![4, 6].includes(corners.length) || !corners.every(Number.isFinite)) {
    throw new Error('A box has two corners of two or three numbers each.');
  }
  return { id, kind: 'bbox', corners, crs };
}

/** The one place where base64 is put on. */
async function writeComplex(
  { id, binding }: SlotOf<'complex'>,
  value: unknown,
  request: OutputRequest,
  generators: Handlers<Generator>,
): Promise<NamedValue> {
  const { handler, format } = generators.find(binding, request.format);
  const data = await handler.generate(value, format);
  if (isTextType(format.mediaType) && !isBase64(request.format ?? {})) {
    return { id, kind: 'complex', format, value: typeof data === 'string' ? data : await textOf(data) };
  }
  const bytes = typeof data === 'string' ? new TextEncoder().encode(data) : data;
  return { id, kind: 'complex', format: { ...format, encoding: 'base64' }, value: encodeBase64(bytes) };
}
