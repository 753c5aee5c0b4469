import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeText } from '../../../src/xml/decode.ts';
import { readExceptions, withoutStackTraces } from '../../../src/xml/ows.ts';
import { parseXml } from '../../../src/xml/parse.ts';
import { streamElements } from '../../../src/xml/stream.ts';
import { element, isXmlText, serialise } from '../../../src/xml/write.ts';

describe.each([
  ['whole', async (text) => parseXml(text)],
  ['streamed', (text) => streamElements(text, () => false)],
])('%s documents', (_, read) => {
  test('prefixes, comments, CDATA, entities and CRLF', async () => {
    const root = await read(
      '\r\n<?xml version="1.0"?><!-- a --><a:r xmlns:a="urn:a" a:id=" 1&amp;2 "><constructor x="\'"/>' +
        '<a:t>x&lt;<!-- c --><![CDATA[&amp;<]]>&#228;&#xE4;\r\ny</a:t></a:r>',
    );
    expect([root.name, root.namespace, root.attribute('id')]).toEqual(['r', 'urn:a', '1&2']);
    expect(root.children().map(({ name }) => name)).toEqual(['constructor', 't']);
    expect(root.textAt('t')).toBe('x<&amp;<ää\ny');
  });

  test('a plain declared entity is read; nested, external and endless ones are refused', async () => {
    expect((await read('<!DOCTYPE r [<!ENTITY a "A">]><r>&a;</r>')).text).toBe('A');
    for (const document of [
      '<!DOCTYPE r [<!ENTITY a "A"><!ENTITY b "&a;&a;">]><r>&b;</r>',
      '<!DOCTYPE r [<!ENTITY b SYSTEM "file:///nothing">]><r>&b;</r>',
      `<!DOCTYPE r [<!ENTITY a "A">]><r>${'&a;'.repeat(10_001)}</r>`,
    ]) {
      await expect(read(document)).rejects.toThrow(/entity/);
    }
  });

  test('every truncation is an error', async () => {
    const whole = '<?xml version="1.0"?><r a="1"><b>text</b><!-- c --><c><![CDATA[x]]></c><d/></r>';
    for (let length = 0; length < whole.length; length++) {
      await expect(read(whole.slice(0, length))).rejects.toMatchObject({ status: 502 });
    }
  });

  test.each([
    ['<!DOCTYPE html><html><title>Log in</title>', /HTML page titled "Log in"/],
    ['{"a":1}', /not XML/],
    [' ', /empty/],
    [`${'<a>'.repeat(200)}${'</a>'.repeat(200)}`, /nested/],
  ])('names what came instead: %#', (text, cause) => expect(read(text)).rejects.toThrow(cause));

  test('any text survives writing and reading', () =>
    fc.assert(
      fc.asyncProperty(fc.string({ unit: 'binary' }).filter(isXmlText), async (middle) => {
        const text = `[${middle}<&"\r\t\n]]>]`;
        const root = await read(serialise(await read(element('r', { a: text }, text).xml)).xml);
        expect([root.rawText, root.attributes.a]).toEqual([text, text]);
      }),
    ));
});

describe('decoding', () => {
  const body = (encoding, text) =>
    `<?xml version="1.0"${encoding && ` encoding="${encoding}"`}?><r>${text.repeat(60)}</r>`;
  const wide = 'Łódź 東京 😀';
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const cp1252 = (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1');
  test.each([
    ['UTF-8 with a mark', body('', wide), (text) => Buffer.from(`\ufeff${text}`), 'text/xml;charset=ISO-8859-1'],
    ['UTF-16LE', body('UTF-16', wide), (text) => utf16(`\ufeff${text}`), ''],
    ['UTF-16BE without a mark', body('UTF-16', wide), (text) => utf16(text).swap16(), ''],
    ['UTF-8 that claims to be UTF-16', body('utf-16', wide), Buffer.from, ''],
    ['Latin-1 by the prolog', body('ISO-8859-1', 'Mühle °C'), cp1252, 'text/xml'],
    ['windows-1252 by the header', body('', 'Mühle €'), cp1252, 'text/xml; charset="windows-1252"'],
    ['Latin-1 that claims to be UTF-8', body('UTF-8', 'Mühle é°C'), cp1252, ''],
  ])('%s, cut anywhere', (_, text, encode, contentType) =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 400 }), async (size) => {
        const bytes = new Uint8Array(encode(text));
        const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
          bytes.slice(i * size, (i + 1) * size),
        );
        expect((await Array.fromAsync(decodeText(chunks, contentType))).join('')).toBe(text);
      }),
      { numRuns: 25 },
    ),
  );
});

describe('exception reports', () => {
  test('a SOAP fault without a report', () => {
    const fault =
      '<s:Envelope xmlns:s="s"><s:Body><s:Fault><faultcode>s:Client</faultcode><faultstring>No</faultstring></s:Fault></s:Body></s:Envelope>';
    expect(readExceptions(parseXml(fault))).toEqual([{ code: 'Client', texts: ['No'] }]);
  });

  test('stack traces are cut off', () => {
    expect(
      withoutStackTraces([
        { code: 'NoApplicableCode', texts: ['Too deep at org.example.Run.go(Run.java:12) at x.Y.z(Y.java:1)'] },
        { code: 'JAVA_StackTrace', texts: ['org.example.Run.go:12'] },
      ]),
    ).toEqual([{ code: 'NoApplicableCode', texts: ['Too deep'] }]);
  });
});
