import type { NamedValue, OutputRequest } from '../../model/process.ts';
import type { Execution } from '../../model/process-backend.ts';
import { element, type Markup, xmlDocument } from '../../xml/write.ts';
import { boxElement, complexContent, formatAttributes, referenceElement, textContent, XLINK } from '../write-data.ts';

const ROOT = {
  'xmlns:wps': 'http://www.opengis.net/wps/1.0.0',
  'xmlns:ows': 'http://www.opengis.net/ows/1.1',
  'xmlns:xlink': XLINK,
  service: 'WPS',
  version: '1.0.0',
};

/** A stored response without status updates lets a server answer at once, though it need not. */
export function writeExecute({ process, inputs, outputs, mode }: Execution, isAwaited: boolean): string {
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
      inputs.length > 0 && element('wps:DataInputs', {}, inputs.map(inputElement)),
      outputs.length > 0 &&
        element('wps:ResponseForm', {}, element('wps:ResponseDocument', response, outputs.map(outputElement))),
    ),
  );
}

function identifier(id: string): Markup {
  return element('ows:Identifier', {}, id);
}

function inputElement(input: NamedValue): Markup {
  const content = input.kind === 'reference' ? referenceElement(input) : element('wps:Data', {}, dataElement(input));
  return element('wps:Input', {}, identifier(input.id), content);
}

function dataElement(input: Exclude<NamedValue, { kind: 'reference' }>): Markup {
  switch (input.kind) {
    case 'literal':
      return element('wps:LiteralData', { uom: input.uom }, textContent(input.id, input.value));
    case 'complex':
      return element('wps:ComplexData', formatAttributes(input.format), complexContent(input));
    case 'bbox':
      return boxElement('wps:BoundingBoxData', input);
  }
}

function outputElement({ id, transmission, format }: OutputRequest): Markup {
  const attributes = { asReference: transmission === 'reference' || undefined, ...formatAttributes(format) };
  return element('wps:Output', attributes, identifier(id));
}
