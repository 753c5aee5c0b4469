import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import { XmlScanner } from '../../../src/xml/scanner.ts';

function recorder() {
  const events = [];
  let depth = 0;
  return {
    events,
    open(name, attributes) {
      depth++;
      events.push({ name, attributes: { ...attributes } });
    },
    text(text) {
      if (depth && text) events.push(typeof events.at(-1) === 'string' ? events.pop() + text : text);
    },
    close() {
      depth--;
      events.push(null);
    },
  };
}

function bySaxes(document) {
  const handler = recorder();
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => handler.open(name, attributes));
  parser.on('closetag', handler.close);
  parser.on('text', handler.text);
  parser.on('cdata', handler.text);
  parser.write(document).close();
  return handler.events;
}

function byScanner(document, size) {
  const handler = recorder();
  const scanner = new XmlScanner(handler);
  for (let at = 0; at < document.length; at += size) scanner.write(document.slice(at, at + size));
  scanner.end();
  return handler.events;
}

const joined = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((list) => list.join(''));
const characters = ['a', ' ', '\t', '\r\n', '\r', 'ä', '>', '/', '&amp;', '&#10;', '&#x1F600;', '='];
const text = joined(...characters, '"', '<!-- <a> -->', '<![CDATA[<&amp;]] >]]>', '<?pi <a>?>');
const attributes = fc
  .dictionary(fc.constantFrom('a', 'x:b', 'constructor'), joined(...characters))
  .map((all) => Object.entries(all).map(([key, value], i) => (i ? `\n${key} = '${value}"'` : ` ${key}="${value}"`)));
const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(
      fc.constantFrom('a', 'x:a', 'ab', 'ü'),
      attributes,
      fc.array(fc.oneof(text, text, tie('element')), { maxLength: 4 }),
    )
    .map(([name, list, content]) =>
      content.length ? `<${name}${list.join('')}>${content.join('')}</${name} >` : `<${name}${list.join('')} />`,
    ),
}));

test('in chunks of any size, it reads what saxes reads', () =>
  fc.assert(
    fc.property(element, fc.integer({ min: 1, max: 40 }), (body, size) => {
      const document = `<?xml version="1.0"?>\r\n<!DOCTYPE r [<!ELEMENT r ANY>]><r>${body}${body}</r><!-- end -->\n`;
      expect(byScanner(document, size)).toEqual(bySaxes(document));
    }),
    { numRuns: 500 },
  ));

test.each([
  '<a></b>',
  '<a><b></a></b>',
  '<a/><a/>',
  '<a/>text',
  '</a>',
  '<a b=1></a>',
  '<a b="1" b="2"/>',
  '<a b="1"c="2"></a>',
  '<a b="<"/>',
  '<a>1 < 2</a>',
  '<a>&nbsp;</a>',
  '<a><!DOCTYPE a></a>',
  '<a/><!--',
])('like saxes, it refuses %s', (document) => {
  expect(() => bySaxes(document)).toThrow();
  for (const size of [1, 100]) expect(() => byScanner(document, size)).toThrow(/XML/);
});

test('an endless tag is refused', () => expect(() => byScanner(`<a b="${'x'.repeat(3e5)}"/>`, 1e4)).toThrow(/longer/));
