import { findCrs } from '../../geo/crs.ts';
import { decodeBase64, decodeBase64Text, isBase64Text } from '../../model/base64.ts';
import { invalidParameter, quote, WeirError } from '../../model/error.ts';
import { logFailure } from '../../model/log.ts';
import { isBase64, type NamedValue } from '../../model/process.ts';
import { decodeText } from '../../xml/decode.ts';
import { invalidInput } from './define.ts';
import type { Content, Parser, ProcessLimits } from './handlers.ts';
import { readLiteral } from './literal-text.ts';
import type { BoundingBox } from './parameters.ts';
import type { Handlers } from './registry.ts';
import type { SeriesAccess } from './series-access.ts';
import { readPinnedSeries } from './series-links.ts';
import type { Slot, SlotOf } from './slots.ts';

const SNIFFED_LENGTH = 256;

type Value<Kind> = Extract<NamedValue, { kind: Kind }>;

export interface Reading {
  parsers: Handlers<Parser>;
  limits: ProcessLimits;
  series: SeriesAccess;
}

/** The inputs as `execute` gets them. Throws 400, naming the input at fault. */
export async function readInputs(
  slots: Slot[],
  given: NamedValue[],
  reading: Reading,
): Promise<Record<string, unknown>> {
  const inputs: Record<string, unknown> = {};
  for (const slot of slots) {
    const values: unknown[] = [];
    for (const value of given) if (value.id === slot.id) values.push(await readValue(slot, value, reading));
    if (!values.length && slot.kind === 'literal' && slot.type.domain.defaultValue !== undefined) {
      values.push(await slot.type.schema.parseAsync(undefined));
    }
    inputs[slot.id] = slot.isList ? values : values[0];
  }
  return inputs;
}

function readValue(slot: Slot, value: NamedValue, reading: Reading): unknown {
  if (value.kind === 'reference') return readPinnedSeries(value, reading.series);
  if (slot.kind === 'complex' && value.kind === 'complex') return readComplex(slot, value, reading);
  if (slot.kind === 'bbox' && value.kind === 'bbox') return readBox(slot, value);
  if (slot.kind !== 'literal' || value.kind !== 'literal') throw invalidInput(slot.id, `cannot be a ${value.kind}`);
  return readLiteral(slot.id, slot.type, value.value);
}

function readBox(slot: SlotOf<'bbox'>, { corners, crs = slot.defaultCrs }: Value<'bbox'>): BoundingBox {
  const lower = corners.slice(0, corners.length / 2);
  const upper = corners.slice(corners.length / 2);
  const system = findCrs(crs);
  // A box may cross the antimeridian.
  const longitudeAxis = system?.isGeographic ? Number(system.isNorthFirst) : undefined;
  if (lower.some((least, axis) => axis !== longitudeAxis && least > (upper[axis] as number))) {
    throw invalidInput(slot.id, 'must give its lower corner first');
  }
  const latitudes = longitudeAxis === undefined ? [] : [lower, upper].map((corner) => corner[1 - longitudeAxis] ?? 0);
  if (latitudes.some((latitude) => Math.abs(latitude) > 90)) {
    const order = longitudeAxis ? 'latitude' : 'longitude';
    throw invalidInput(slot.id, `has a latitude beyond ±90. In ${system?.name}, ${order} comes first`);
  }
  return { lower, upper, crs };
}

async function readComplex(slot: SlotOf<'complex'>, value: Value<'complex'>, reading: Reading): Promise<unknown> {
  const { id, binding } = slot;
  const data = dataOf(value);
  const offers = reading.parsers.offers(binding);
  let offer = reading.parsers.find(binding, value.format);
  if (offer === offers[0] && offers.length > 1) {
    // A client that names no format gets the default one, and may well have sent another.
    const start = (await textOf(data.slice(0, SNIFFED_LENGTH))).trimStart();
    offer = offers.find(({ handler }) => handler.recognises?.(start)) ?? offer;
  }
  const content: Content = {
    format: offer.format,
    bytes: () => (typeof data === 'string' ? new TextEncoder().encode(data) : data),
    text: () => textOf(data),
  };
  try {
    return binding.check(await offer.handler.parse(content, reading.limits), reading.limits);
  } catch (thrown) {
    // A TAMIS description lists a format and its base64 twin under one name.
    if (typeof data === 'string' && decodeBase64Text(data)) {
      return readComplex(slot, { ...value, format: { ...value.format, encoding: 'base64' } }, reading).catch(() =>
        Promise.reject(refusal(thrown)),
      );
    }
    throw refusal(thrown);
  }

  function refusal(thrown: unknown): WeirError {
    const isForClient = thrown instanceof SyntaxError || thrown instanceof WeirError;
    if (!isForClient) logFailure('parser-failed', thrown, { binding: binding.id });
    const cause = isForClient ? ` ${thrown.message.slice(0, 500)}` : '';
    return invalidParameter(id, `The input ${quote(id)} cannot be read as ${offer.format.mediaType}.${cause}`);
  }
}

/** The one place where base64 is taken off. */
export function dataOf({ id, value, format }: Value<'complex'>): string | Uint8Array {
  if (!isBase64(format)) return value;
  if (!isBase64Text(value)) throw invalidInput(id, 'must be base64 text');
  return decodeBase64(value);
}

export async function textOf(data: string | Uint8Array): Promise<string> {
  if (typeof data === 'string') return data.replace(/^\ufeff/, '');
  return (await Array.fromAsync(decodeText([data]))).join('');
}
