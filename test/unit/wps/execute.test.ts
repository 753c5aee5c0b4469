import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { describe, expect, it } from 'vitest';
import { readExecuteBody } from '../../../src/api/tamis/execute-request.ts';
import { checkInputs } from '../../../src/processes/inputs.ts';
import { readDescriptions, writeExecute } from '../../../src/wps/documents.ts';
import { parseXml } from '../../../src/xml/parse.ts';
import { isXmlText } from '../../../src/xml/write.ts';
import { fixture } from '../../support/mock-wps.ts';

const short = (uri) => uri.replace(/^http:\/\/www\.(opengis\.net|w3\.org\/1999)\//, '');

function written(major, inputs, mode = 'async') {
  const [process] = readDescriptions(parseXml(fixture(`describe-v${major}`)));
  const request = readExecuteBody(process, { inputs }, false);
  return writeExecute({ ...request, inputs: checkInputs(process, request.inputs), mode });
}

/** Every element with its namespace and attributes. Throws on anything that is not namespace-well-formed. */
function strictly(xml) {
  const parser = new SaxesParser({ xmlns: true });
  const elements = [];
  const open = [];
  parser.on('opentag', ({ uri, local, attributes }) => {
    const pairs = Object.values(attributes)
      .filter(({ name }) => !name.startsWith('xmlns'))
      .map((attribute) => ` ${attribute.uri && `{${short(attribute.uri)}}`}${attribute.local}=${attribute.value}`);
    open.push({ local, line: `${' '.repeat(open.length)}{${short(uri)}}${local}${pairs.join('')}`, text: '' });
    elements.push(open.at(-1));
  });
  parser.on('closetag', () => open.pop());
  const keep = (text) => {
    if (open.length) open.at(-1).text += text;
  };
  parser.on('text', keep);
  parser.on('cdata', keep);
  parser.write(xml).close();
  return elements;
}
const outline = (xml) => strictly(xml).map(({ line, text }) => (text ? `${line}: ${text}` : line));

const EVERY_KIND = [
  { id: 'text', value: 'a<b' },
  { id: 'data', value: '<?xml version="1.0"?><Point xmlns="urn:shapes">1 2</Point>' },
  { id: 'data', value: 'https://data.example/?a=1&b=2', type: 'text/csv' },
  { id: 'box', value: '51,7,52,9' },
];

it('writes WPS 1.0.0 with the names, namespaces and order of its schema', () => {
  expect(outline(written(1, EVERY_KIND))).toEqual([
    '{wps/1.0.0}Execute service=WPS version=1.0.0',
    ' {ows/1.1}Identifier: run',
    ' {wps/1.0.0}DataInputs',
    '  {wps/1.0.0}Input',
    '   {ows/1.1}Identifier: text',
    '   {wps/1.0.0}Data',
    '    {wps/1.0.0}LiteralData: a<b',
    '  {wps/1.0.0}Input',
    '   {ows/1.1}Identifier: data',
    '   {wps/1.0.0}Data',
    '    {wps/1.0.0}ComplexData mimeType=text/xml',
    '     {urn:shapes}Point: 1 2',
    '  {wps/1.0.0}Input',
    '   {ows/1.1}Identifier: data',
    '   {wps/1.0.0}Reference {xlink}href=https://data.example/?a=1&b=2 mimeType=text/csv',
    '  {wps/1.0.0}Input',
    '   {ows/1.1}Identifier: box',
    '   {wps/1.0.0}Data',
    '    {wps/1.0.0}BoundingBoxData crs=EPSG:4326 dimensions=2',
    '     {ows/1.1}LowerCorner: 51 7',
    '     {ows/1.1}UpperCorner: 52 9',
    ' {wps/1.0.0}ResponseForm',
    '  {wps/1.0.0}ResponseDocument storeExecuteResponse=true status=true',
    '   {wps/1.0.0}Output asReference=true mimeType=text/csv',
    '    {ows/1.1}Identifier: out',
  ]);
  expect(written(1, [])).not.toContain('DataInputs');
});

it('writes WPS 2.0 with the names, namespaces and order of its schema', () => {
  expect(outline(written(2, EVERY_KIND, 'sync'))).toEqual([
    '{wps/2.0}Execute service=WPS version=2.0.0 response=document mode=sync',
    ' {ows/2.0}Identifier: run',
    ' {wps/2.0}Input id=text',
    '  {wps/2.0}Data mimeType=text/xml',
    '   {wps/2.0}LiteralValue: a<b',
    ' {wps/2.0}Input id=data',
    '  {wps/2.0}Data mimeType=text/xml',
    '   {urn:shapes}Point: 1 2',
    ' {wps/2.0}Input id=data',
    '  {wps/2.0}Reference {xlink}href=https://data.example/?a=1&b=2 mimeType=text/csv',
    ' {wps/2.0}Input id=area',
    '  {wps/2.0}Input id=box',
    '   {wps/2.0}Data mimeType=text/xml',
    '    {ows/2.0}BoundingBox crs=EPSG:4326 dimensions=2',
    '     {ows/2.0}LowerCorner: 51 7',
    '     {ows/2.0}UpperCorner: 52 9',
    ' {wps/2.0}Output id=out transmission=reference mimeType=text/csv',
  ]);
});

describe.each([1, 2])('WPS %i', (major) => {
  const pieces = fc.constantFrom('<', '&', ']]>', '&amp;', '"', '\r\n', '\r', '\t', ' ', '</wps:Data>', '<a>', '</a>');
  const texts = fc.array(fc.oneof(pieces, fc.string({ unit: 'binary', maxLength: 3 }))).map((parts) => parts.join(''));
  const refused = expect.objectContaining({ status: 400 });

  it.each([
    ['text', undefined, /^Literal/],
    ['data', 'text/csv', major === 1 ? /^ComplexData$/ : /^Data$/],
  ])('carries any %s unchanged, or refuses it', (id, type, holder) => {
    fc.assert(
      fc.property(texts, (value) => {
        const write = () => written(major, [{ id, value, type }]);
        if (!isXmlText(value)) expect(write).toThrow(refused);
        else expect(strictly(write()).find(({ local }) => holder.test(local)).text).toBe(value);
      }),
      { seed: 1, numRuns: 150 },
    );
  });

  it.each([
    '<gml:Point/>',
    '<wps:Reference xlink:href="https://data.example/"/>',
    '<a></a></wps:Data><wps:Data><a></a>',
    '<a b="1" b="2"/>',
    '<a>',
    '<a/><b/>',
    '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>',
    'x,y',
  ])('refuses the inline XML %s', (value) => {
    expect(() => written(major, [{ id: 'data', value }])).toThrow(refused);
  });

  it.each(['<a/>', '<a><b/></a>', '<a\r\n b="😀"><!-- < --><![CDATA[&]]></a >'])(
    'sends %j without its prolog',
    (root) => {
      const value = `\ufeff<?xml version="1.0" encoding="UTF-16"?>\r\n<!-- 😀 <x> --><!DOCTYPE a>\n${root}\n<!-- end -->`;
      expect(written(major, [{ id: 'data', value }])).toContain(`mimeType="text/xml">${root}</wps:`);
    },
  );

  it('sends binary data as base64, and refuses what is not', () => {
    const png = (value) => written(major, [{ id: 'data', value, type: 'image/png' }]);
    expect(outline(png('iVBORw==')).join()).toContain('mimeType=image/png encoding=base64: iVBORw==');
    expect(() => png('no picture!')).toThrow(refused);
  });
});
