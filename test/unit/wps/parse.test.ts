import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseWpsDocument } from '../../../src/wps/parse.ts';
import { parseXml } from '../../../src/xml/parse.ts';
import { cdata } from '../../../src/xml/write.ts';

const textOf = (...parts) => fc.array(fc.constantFrom(...parts), { maxLength: 12 }).map((chosen) => chosen.join(''));
const documentWith = (title) => `<a><o:Title xml:lang="en">${title}</o:Title><Title/><Id>p&amp;q</Id></a>`;

test('a title that its server did not escape is read as it was written', () => {
  const property = fc.property(textOf('< ', '<5', '<b>', '>', '& ', 'x', 'ü', '"'), (text) => {
    const { root } = parseWpsDocument(documentWith(`T < ${text}`));
    expect([root.first('Title').rawText, root.textAt('Id')]).toEqual([`T < ${text}`, 'p&q']);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test.each([
  ['cut off', documentWith('T < 0').slice(0, -4)],
  ['broken outside its titles', documentWith('T < 0').replace('p&amp;q', 'p < q')],
])('a document that is %s is still refused', (_, document) => {
  expect(() => parseWpsDocument(document)).toThrow(/malformed/);
});

test('any text comes whole through CDATA', () => {
  const property = fc.property(textOf(']', ']]>', '>', '<![CDATA[', '&amp;', 'x', '\n'), (text) => {
    expect(parseXml(`<a>${cdata(text).xml}</a>`).rawText).toBe(text);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
