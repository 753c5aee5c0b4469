import { parseBox } from '../../model/box-text.ts';
import { invalidParameter, quote } from '../../model/error.ts';
import {
  type Format,
  type InputDescription,
  isBase64,
  type NamedValue,
  type ProcessDescription,
} from '../../model/process.ts';
import { isHttpUrl } from '../../processes/input-urls.ts';
import { findParameter } from '../../processes/inputs.ts';
import { literalIn } from '../../processes/literal-formats.ts';
import { chooseOutputs } from '../../processes/outputs.ts';
import type { ExecuteRequest } from '../../processes/processing.ts';
import { parseSeriesUrl } from '../../processes/series-urls.ts';
import { TYPE_SEPARATOR } from './documents.ts';
import type { ExecuteBody } from './schemas.ts';

export function readExecuteBody(process: ProcessDescription, body: ExecuteBody, isSync: boolean): ExecuteRequest {
  const inputs = (body.inputs ?? []).map(({ id, value, type, encoding }) => {
    const input = findParameter(process.inputs, String(id), 'input');
    return inputValue(input, typeof value === 'string' ? value : JSON.stringify(value), formatOf(type, encoding));
  });
  const wishes = (body.outputs ?? []).map(({ id, type, encoding, transmission }) => ({
    id: String(id),
    format: formatOf(type, encoding),
    transmission: transmission ?? undefined,
  }));
  return { process, inputs, outputs: chooseOutputs(process, wishes, 'reference'), isSync };
}

/** Clients copy `type` from the description, where it lists every format. */
function formatOf(type: string | null | undefined, encoding: string | null | undefined): Format {
  return {
    mediaType: type?.split(TYPE_SEPARATOR)[0]?.trim() || undefined,
    encoding: isBase64({ encoding: encoding ?? '' }) ? 'base64' : undefined,
  };
}

/** Every value arrives as text, and the description decides what it is. */
function inputValue({ id, kind }: InputDescription, text: string, format: Format): NamedValue {
  if (kind === 'literal') return { id, ...literalIn(id, text, format) };
  if (kind === 'bbox') return boxValue(id, text);
  const href = text.trim();
  return isHttpUrl(href) || parseSeriesUrl(href)
    ? { id, kind: 'reference', href, format }
    : { id, kind, value: text, format };
}

function boxValue(id: string, text: string): NamedValue {
  // A JSON array of the same parts is as clear.
  const box = parseBox(text.replace(/^\s*\[|\]\s*$|"/g, ''));
  if (box) return { id, ...box };
  throw invalidParameter(id, `The input ${quote(id)} must be a bounding box a,b,c,d[,crs], not ${quote(text)}.`);
}
