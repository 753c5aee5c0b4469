import {
  type InputDescription,
  isBase64,
  isBinaryType,
  isJsonType,
  type OfferedFormat,
  type OutputDescription,
  type ProcessDescription,
  type ProcessSummary,
} from '../../model/process.ts';
import { defaultFormat } from '../../processes/formats.ts';
import { boxSchema } from './boxes.ts';
import { link, processUrl, RELATION } from './links.ts';
import { literalSchema } from './literals.ts';
import type { Answer } from './schemas.ts';

type Schema = Record<string, unknown>;

/** The standard demands a version, and WPS 2.0 does not. */
const UNKNOWN_VERSION = '0.0.0';

/** The gateway can run a synchronous process as a job, but keeps no client waiting for one that is only asynchronous. */
function controlsOf({ modes, isSyncOnly }: ProcessSummary): Answer<'summary'>['jobControlOptions'] {
  if (isSyncOnly) return ['sync-execute'];
  return modes?.includes('sync') === false
    ? ['async-execute', 'dismiss']
    : ['sync-execute', 'async-execute', 'dismiss'];
}

export function runsSynchronously(process: ProcessSummary, prefersAsync: boolean): boolean {
  const controls = controlsOf(process);
  return !controls.includes('async-execute') || (!prefersAsync && controls.includes('sync-execute'));
}

export function summaryDocument(base: string, serviceId: string, process: ProcessSummary): Answer<'summary'> {
  const { id, version = UNKNOWN_VERSION, title, abstract } = process;
  const url = processUrl(base, serviceId, id);
  return {
    id,
    version,
    title,
    description: abstract,
    jobControlOptions: controlsOf(process),
    outputTransmission: process.isSyncOnly ? ['value'] : ['value', 'reference'],
    links: [link('self', url, 'The description'), link(`${RELATION}execute`, `${url}/execution`, 'Run the process')],
  };
}

export function processDocument(base: string, serviceId: string, process: ProcessDescription): Answer<'process'> {
  return {
    ...summaryDocument(base, serviceId, process),
    inputs: Object.fromEntries(process.inputs.map((input) => [input.id, inputDocument(input)])),
    outputs: Object.fromEntries(process.outputs.map((output) => [output.id, parameterDocument(output)])),
  };
}

function inputDocument(input: InputDescription): Answer<'process'>['inputs'][string] {
  const isFilledIn = input.kind === 'literal' && input.defaultValue !== undefined && input.minOccurs === 1;
  return { ...parameterDocument(input), minOccurs: isFilledIn ? 0 : input.minOccurs, maxOccurs: input.maxOccurs };
}

function parameterDocument(parameter: OutputDescription): Answer<'process'>['outputs'][string] {
  // The first unit is taken for the default, so none is listed if that one is unknown.
  const units = parameter.kind === 'literal' && parameter.uom ? [parameter.uom, ...(parameter.otherUoms ?? [])] : [];
  return {
    title: parameter.title,
    description: parameter.abstract,
    schema: schemaOf(parameter),
    additionalParameters: units.length ? { parameters: [{ name: 'uom', value: units }] } : undefined,
  };
}

/** Of several formats the standard takes the first for the default. */
function schemaOf(parameter: OutputDescription): Schema {
  if (parameter.kind === 'literal') return literalSchema(parameter);
  if (parameter.kind === 'bbox') return boxSchema(parameter);
  const schemas = [defaultFormat(parameter) ?? [], parameter.formats].flat().map(formatSchema);
  const distinct = [...new Map(schemas.map((schema) => [JSON.stringify(schema), schema])).values()];
  return distinct.length > 1 ? { oneOf: distinct.map(withoutEarlier) } : (distinct[0] ?? { type: 'string' });
}

/**
 * The standard asks for `oneOf`, under which a value must fit exactly one member, but a validator cannot tell one
 * media type's strings from another's. So each member leaves to those before it the values that they accept.
 */
function withoutEarlier(schema: Schema, index: number, members: Schema[]): Schema {
  const overlapping = members.slice(0, index).filter(({ type }) => !type || !schema.type || type === schema.type);
  const taken = [...new Set(overlapping.map(({ type }) => type ?? schema.type))].map((type) => ({ type }));
  return taken.length ? { ...schema, not: taken.length > 1 ? { anyOf: taken } : taken[0] } : schema;
}

function formatSchema(format: OfferedFormat): Schema {
  const content = { contentMediaType: format.mediaType, contentSchema: format.schema };
  if (isBase64(format) || isBinaryType(format.mediaType))
    return { type: 'string', ...content, contentEncoding: 'base64' };
  if (!isJsonType(format.mediaType)) return { type: 'string', ...content };
  return { type: /geo/i.test(format.mediaType) ? 'object' : undefined, ...content };
}
