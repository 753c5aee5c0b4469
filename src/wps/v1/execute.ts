import type { NamedValue, OutputRequest, ProcessDescription } from '../../model/process.ts';
import type { Execution } from '../../model/process-backend.ts';
import { type Content, cdata, element, type Markup, xmlDocument } from '../../xml/write.ts';
import type { WpsTraits } from '../protocol.ts';
import { boxElement, complexContent, formatAttributes, referenceElement, textContent, XLINK } from '../write-data.ts';

const ROOT = {
  'xmlns:wps': 'http://www.opengis.net/wps/1.0.0',
  'xmlns:ows': 'http://www.opengis.net/ows/1.1',
  'xmlns:xlink': XLINK,
  service: 'WPS',
  version: '1.0.0',
};

/** A stored response without status updates lets a server answer at once, though it need not. */
export function writeExecute({ process, inputs, outputs, mode }: Execution<WpsTraits>, isAwaited: boolean): string {
  const isAsync = mode === 'async';
  const isStored = isAsync || (!isAwaited && process.transmissions.includes('reference'));
  // The schema forbids these and `asReference` for a process that lacks them, even as `false`.
  const response = { storeExecuteResponse: isStored || undefined, status: isAsync || undefined };
  return xmlDocument(
    element(
      'wps:Execute',
      ROOT,
      identifier(process.id),
      // The schema allows neither list to be empty.
      inputs.length > 0 &&
        element(
          'wps:DataInputs',
          {},
          inputs.map((input) => inputElement(input, process)),
        ),
      outputs.length > 0 &&
        element('wps:ResponseForm', {}, element('wps:ResponseDocument', response, outputs.map(outputElement))),
    ),
  );
}

function identifier(id: string): Markup {
  return element('ows:Identifier', {}, id);
}

function inputElement(input: NamedValue, process: ProcessDescription<WpsTraits>): Markup {
  const content =
    input.kind === 'reference' ? referenceElement(input) : element('wps:Data', {}, dataElement(input, process));
  return element('wps:Input', {}, identifier(input.id), content);
}

function dataElement(
  input: Exclude<NamedValue, { kind: 'reference' }>,
  process: ProcessDescription<WpsTraits>,
): Markup {
  const isZoo = process.native?.isZoo;
  // To XML a CDATA section is the same as escaped text, but ZOO-Project drops or misreads the latter.
  const readable = (content: Content): Content => (isZoo && typeof content === 'string' ? cdata(content) : content);
  switch (input.kind) {
    case 'literal': {
      // Of several units, a server may assume another than its default if none is named. ZOO-Project does.
      const declared = process.inputs.find(({ id }) => id === input.id);
      const usual = declared?.kind === 'literal' && (isZoo || declared.otherUoms) ? declared.uom : undefined;
      return element('wps:LiteralData', { uom: input.uom ?? usual }, readable(textContent(input.id, input.value)));
    }
    case 'complex':
      return element('wps:ComplexData', formatAttributes(input.format), readable(complexContent(input)));
    case 'bbox':
      return boxElement('wps:BoundingBoxData', input);
  }
}

function outputElement({ id, transmission, format }: OutputRequest): Markup {
  const attributes = { asReference: transmission === 'reference' || undefined, ...formatAttributes(format) };
  return element('wps:Output', attributes, identifier(id));
}
