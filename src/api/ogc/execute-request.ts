import { invalidParameter, quote } from '../../model/error.ts';
import type { Format, ProcessDescription } from '../../model/process.ts';
import { findParameter } from '../../processes/inputs.ts';
import type { Job } from '../../processes/jobs/job.ts';
import { isPlainLiteralFormat } from '../../processes/literal-formats.ts';
import { chooseOutputs } from '../../processes/outputs.ts';
import type { ExecuteRequest } from '../../processes/processing.ts';
import { isEpsg4326 } from './boxes.ts';
import { namedCrs, readInput, withUsualEncoding } from './inputs.ts';
import type { ExecuteBody } from './schemas.ts';

/** How a client wants its results. It is stored with the job, so a new member needs a default. */
export interface Delivery {
  response: 'raw' | 'document';
  /** The outputs to link to. The gateway can do that for any, whatever the backend can. */
  linked: string[];
  /** The client gave a box in EPSG:4326 itself, and so does not expect CRS84. */
  keepsEpsg4326: boolean;
  /** The literal outputs that are wanted as XML or in base64. */
  literalFormats?: { id: string; format: Format }[];
}

export function readExecuteBody(process: ProcessDescription, body: ExecuteBody, isSync: boolean): ExecuteRequest {
  const given = Object.entries(body.inputs ?? {});
  const wishes = Object.entries(body.outputs ?? {}).map(([id, { format = {}, transmissionMode }]) => ({
    id,
    format: withUsualEncoding(format),
    transmission: transmissionMode,
  }));
  const delivery: Delivery = {
    response: body.response ?? 'raw',
    linked: wishes.filter(({ transmission }) => transmission === 'reference').map(({ id }) => id),
    keepsEpsg4326: given.some(([, value]) => namedCrs(value).some(isEpsg4326)),
    literalFormats: wishes.filter(
      ({ id, format }) =>
        findParameter(process.outputs, id, 'output').kind === 'literal' && !isPlainLiteralFormat(format),
    ),
  };
  const [linked] = delivery.linked;
  if (linked !== undefined && process.isSyncOnly) {
    throw invalidParameter(linked, `The process keeps no results, so ${quote(linked)} cannot be given by reference.`);
  }
  return {
    process,
    inputs: given.flatMap(([id, value]) => readInput(findParameter(process.inputs, id, 'input'), value)),
    outputs: chooseOutputs(process, wishes, 'value'),
    isSync,
    keepsJob: delivery.linked.length > 0,
    preferences: { ogc: JSON.stringify(delivery) },
  };
}

/** A job that another API created gives a document. */
export function deliveryOf({ preferences, requestedOutputs }: Job): Delivery {
  if (preferences.ogc) return JSON.parse(preferences.ogc);
  const linked = requestedOutputs.filter(({ transmission }) => transmission === 'reference').map(({ id }) => id);
  return { response: 'document', linked, keepsEpsg4326: false };
}

/** Reads a `Prefer` header (RFC 7240). */
export function prefersAsync(header = ''): boolean {
  return /(^|[,;])\s*respond-async\s*($|[,;])/i.test(header.replace(/"(\\.|[^"\\])*"/g, ''));
}
