import { essenceOf, isXmlType, type NamedValue, type OutputDescription } from '../../model/process.ts';
import type { Execution } from '../../model/process-backend.ts';
import { element, type Markup, xmlDocument } from '../../xml/write.ts';
import type { WpsTraits } from '../protocol.ts';
import { boxElement, complexContent, formatAttributes, referenceElement, textContent, XLINK } from '../write-data.ts';
import { writePlainLiteral } from './plain-text.ts';
import { REQUEST_ROOT } from './request.ts';

const ROOT = { ...REQUEST_ROOT, 'xmlns:xlink': XLINK, response: 'document' };

interface Member {
  groups: string[];
  markup: Markup;
}

export function writeExecute({ process, inputs, outputs, mode }: Execution<WpsTraits>): string {
  const inputMembers = inputs.map((input): Member => {
    const declared = process.inputs.find(({ id }) => id === input.id);
    return {
      groups: declared?.groups ?? [],
      markup: element('wps:Input', { id: input.id }, data(input, declared, process.native?.isZoo)),
    };
  });
  const outputMembers = outputs.map(
    ({ id, transmission, format }): Member => ({
      groups: process.outputs.find((declared) => declared.id === id)?.groups ?? [],
      markup: element('wps:Output', { id, transmission, ...formatAttributes(format) }),
    }),
  );
  return xmlDocument(
    element(
      'wps:Execute',
      { ...ROOT, mode },
      element('ows:Identifier', {}, process.id),
      nested('wps:Input', inputMembers),
      nested('wps:Output', outputMembers),
    ),
  );
}

/**
 * Puts the members of each group back into one element for that group. The schema allows an `Output` only one inside
 * it, though a description may have many; 52°North's reader takes them all.
 */
function nested(name: string, members: Member[], depth = 0): Markup[] {
  return [...Map.groupBy(members, ({ groups }) => groups[depth])].flatMap(([id, group]) =>
    id === undefined ? group.map(({ markup }) => markup) : element(name, { id }, nested(name, group, depth + 1)),
  );
}

function data(input: NamedValue, declared: OutputDescription | undefined, isZoo = false): Markup {
  const mediaTypes = declared?.formats.map(({ mediaType }) => mediaType) ?? [];
  const xmlType = mediaTypes.find(isXmlType);
  const asXml = (content: Markup): Markup => element('wps:Data', { mimeType: xmlType ?? 'text/xml' }, content);
  const isPlainOnly = !xmlType && mediaTypes.map(essenceOf).includes('text/plain');
  const asPlain = (text: string): Markup =>
    element('wps:Data', { mimeType: 'text/plain' }, textContent(input.id, text));
  switch (input.kind) {
    case 'reference':
      return referenceElement(input);
    case 'complex':
      return element('wps:Data', formatAttributes(input.format), complexContent(input));
    case 'bbox':
      // ZOO-Project lists only XML for a box, but takes the corners only from the plain form.
      if (isPlainOnly || isZoo) return asPlain([input.corners, input.crs ?? []].flat().join());
      return asXml(boxElement('ows:BoundingBox', input));
    case 'literal':
      if (isPlainOnly) return asPlain(writePlainLiteral(input.value, input.uom));
      return asXml(element('wps:LiteralValue', { uom: input.uom }, textContent(input.id, input.value)));
  }
}
