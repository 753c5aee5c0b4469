import { parseXml } from '../../src/xml/parse.ts';
import { serialise } from '../../src/xml/write.ts';
import { DEFAULT_CRS, type Parameter, type Process, Refusal, WPS_NAMESPACE } from './process.ts';
import { PROCESSES } from './processes.ts';

type Element = ReturnType<typeof parseXml>;

/** What an Execute request asks for. */
export interface Order {
  process: Process;
  isAsync: boolean;
  isRaw: boolean;
  inputs: { id: string; text: string; isReference: boolean }[];
  outputs: { parameter: Parameter; asReference: boolean }[];
}

export function findProcess(id: string | undefined): Process {
  const process = PROCESSES.find((candidate) => candidate.id === id);
  if (!process) throw new Refusal('NoSuchProcess', id, 'No process has this identifier.');
  return process;
}

export function readOrder(body: string): Order {
  const root = executeElement(body);
  const process = findProcess(root.textAt('Identifier'));
  const asked = root.attribute('mode');
  const mode = asked === 'auto' ? (process.mode ?? 'sync') : asked;
  if ((mode !== 'sync' && mode !== 'async') || mode !== (process.mode ?? mode)) {
    throw new Refusal('NoSuchMode', asked, 'The process does not permit this execution mode.');
  }
  const inputs = root.children('Input').map((input) => {
    const parameter = declared(process.inputs, input, 'NoSuchInput');
    const href = input.first('Reference')?.attribute('href');
    return { id: parameter.id, text: href ?? inlineText(parameter, input), isReference: href !== undefined };
  });
  for (const { id, minOccurs = 1, maxOccurs = 1, defaultValue } of process.inputs) {
    const count = inputs.filter((input) => input.id === id).length;
    if (count < minOccurs) throw new Refusal('MissingParameterValue', id, 'A required input is missing.');
    if (count > maxOccurs) throw new Refusal('TooManyInputs', id, 'The input is given too often.');
    if (!count && defaultValue !== undefined) inputs.push({ id, text: defaultValue, isReference: false });
  }
  const outputs = root.children('Output').map((output) => ({
    parameter: declared(process.outputs, output, 'NoSuchOutput'),
    asReference: output.attribute('transmission') === 'reference',
  }));
  const isRaw = root.attribute('response') === 'raw';
  if (!outputs.length) throw new Refusal('MissingParameterValue', 'Output', 'At least one output must be asked for.');
  if (isRaw && outputs.length > 1) throw new Refusal('TooManyOutputs', 'Output', 'A raw response has one output.');
  return { process, isAsync: mode === 'async', isRaw, inputs, outputs };
}

function executeElement(body: string): Element {
  let root: Element;
  try {
    root = parseXml(body);
  } catch {
    throw new Refusal('InvalidRequest', undefined, 'The request is not well-formed XML.');
  }
  if (root.name === 'Execute' && root.namespace === WPS_NAMESPACE) return root;
  throw new Refusal('OperationNotSupported', root.name, 'Only a WPS 2.0 Execute may be posted.');
}

function declared(parameters: Parameter[], given: Element, code: string): Parameter {
  const parameter = parameters.find(({ id }) => id === given.attribute('id'));
  if (!parameter) throw new Refusal(code, given.attribute('id'), 'The process does not declare this identifier.');
  return parameter;
}

function inlineText({ id, type }: Parameter, input: Element): string {
  const data = input.first('Data');
  const box = data?.first('BoundingBox');
  if (!data || (type === 'box' && !box)) throw new Refusal('WrongInputData', id, 'The input has no readable data.');
  if (type === 'box' && box) {
    const corners = `${box.textAt('LowerCorner')} ${box.textAt('UpperCorner')}`.split(/\s+/);
    return [...corners, box.attribute('crs') ?? DEFAULT_CRS].join();
  }
  if (!Array.isArray(type)) return (data.first('LiteralValue') ?? data).rawText;
  if (data.attribute('encoding') === 'base64') return Buffer.from(data.text, 'base64').toString();
  const [inner] = data.children();
  return inner ? serialise(inner).xml : data.rawText;
}
