import type * as z from 'zod';
import type { XmlElement } from '../../../xml/element.ts';
import { parseXml } from '../../../xml/parse.ts';
import { streamXml } from '../../../xml/stream.ts';
import type { Repository } from '../define.ts';
import { type Binding, defineBinding, defineGenerator, defineParser } from '../handlers.ts';

export const text = defineBinding<string>('text');

/** Any JSON. */
export const json = defineBinding<unknown>('json');

/** JSON of a known shape. An input that does not fit the schema is refused. */
export function jsonOf<Schema extends z.ZodType>(schema: Schema): Binding<z.output<Schema>> {
  return defineBinding(json.id, (value) => {
    const { data, error } = schema.safeParse(value);
    if (!error) return data;
    const [issue] = error.issues;
    throw new SyntaxError(`${issue?.path.length ? `At ${issue.path.join('.')}: ` : ''}${issue?.message}`);
  });
}

/** A well-formed document, as it was written. */
export class XmlDocument {
  readonly text: string;
  #root: XmlElement | undefined;

  constructor(text: string) {
    this.text = text;
  }

  /** Parsed when first asked for. */
  get root(): XmlElement {
    this.#root ??= parseXml(this.text);
    return this.#root;
  }
}

export const xml = defineBinding<XmlDocument>('xml');

async function wellFormed(document: string): Promise<string> {
  if (!/^\s*</.test(document)) throw new SyntaxError('It does not start with "<".');
  await streamXml([document], { open() {}, text() {}, close() {} });
  return document;
}

const TEXT = [{ mediaType: 'text/plain' }];
const JSON_FORMATS = [{ mediaType: 'application/json' }];
const XML = [{ mediaType: 'application/xml' }, { mediaType: 'text/xml' }];

export const documentFormats: Repository = {
  parsers: [
    defineParser(text, { formats: TEXT, parse: (content) => content.text() }),
    defineParser(json, { formats: JSON_FORMATS, parse: async (content) => JSON.parse(await content.text()) }),
    defineParser(xml, {
      formats: XML,
      parse: async (content) => new XmlDocument(await wellFormed(await content.text())),
    }),
  ],
  generators: [
    defineGenerator(text, { formats: TEXT, generate: (value) => value }),
    defineGenerator(json, { formats: JSON_FORMATS, generate: (value) => JSON.stringify(value) }),
    defineGenerator(xml, {
      formats: XML,
      // Whatever the document came in, it leaves in UTF-8.
      generate: ({ text }) =>
        wellFormed(text.trimStart().replace(/^(<\?xml[^>]*encoding\s*=\s*["'])[\w:.-]+/, '$1UTF-8')),
    }),
  ],
};
