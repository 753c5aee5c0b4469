import { invalidParameter, quote } from '../../model/error.ts';
import type { Format, InputDescription, NamedValue, ProcessDescription } from '../../model/process.ts';
import { isHttpUrl } from '../../processes/input-urls.ts';
import { findParameter } from '../../processes/inputs.ts';
import { chooseOutputs } from '../../processes/outputs.ts';
import type { ExecuteRequest } from '../../processes/processing.ts';
import { parseSeriesUrl } from '../../processes/series-urls.ts';
import { TYPE_SEPARATOR } from './documents.ts';
import type { ExecuteBody } from './schemas.ts';

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export function readExecuteBody(process: ProcessDescription, body: ExecuteBody, isSync: boolean): ExecuteRequest {
  const inputs = (body.inputs ?? []).map(({ id, value, type }) => {
    const input = findParameter(process.inputs, String(id), 'input');
    return inputValue(input, typeof value === 'string' ? value : JSON.stringify(value), formatOf(type));
  });
  const wishes = (body.outputs ?? []).map(({ id, type, transmission }) => ({
    id: String(id),
    format: formatOf(type),
    transmission: transmission ?? undefined,
  }));
  return { process, inputs, outputs: chooseOutputs(process, wishes, 'reference'), isSync };
}

/** Clients copy `type` from the description, where it lists every format. */
function formatOf(type: string | null | undefined): Format {
  return { mediaType: type?.split(TYPE_SEPARATOR)[0]?.trim() || undefined };
}

/** Every value arrives as text, and the description decides what it is. */
function inputValue({ id, kind }: InputDescription, text: string, format: Format): NamedValue {
  if (kind === 'literal') return { id, kind, value: text };
  if (kind === 'bbox') return boxValue(id, text);
  const href = text.trim();
  return isHttpUrl(href) || parseSeriesUrl(href)
    ? { id, kind: 'reference', href, format }
    : { id, kind, value: text, format };
}

function boxValue(id: string, text: string): NamedValue {
  // A JSON array of the same parts is as clear.
  const parts = text
    .replace(/^\s*\[|\]\s*$|"/g, '')
    .split(',', 8)
    .map((part) => part.trim());
  const crs = parts.length % 2 ? parts.pop() : undefined;
  if (![4, 6].includes(parts.length) || !parts.every((part) => NUMBER.test(part)) || crs === '') {
    throw invalidParameter(id, `The input ${quote(id)} must be a bounding box a,b,c,d[,crs], not ${quote(text)}.`);
  }
  return { id, kind: 'bbox', corners: parts.map(Number), crs };
}
