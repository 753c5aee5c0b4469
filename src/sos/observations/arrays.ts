import { quote, unreadable } from '../../model/error.ts';
import type { Attributes, XmlElement } from '../../xml/element.ts';
import type { XmlHandler } from '../../xml/scanner.ts';
import { TreeBuilder } from '../../xml/tree.ts';
import { type Field, isRecord, readField, readFields } from './fields.ts';
import type { Observation } from './observation.ts';
import { Rows } from './rows.ts';

const MAX_ROW_LENGTH = 65_536;
const ESCAPES: Record<string, string> = { '\\n': '\n', '\\r\\n': '\n', '\r\n': '\n', '\r': '\n', '\\t': '\t' };

/** The values of a `DataArray`, a `DataStream` or MapServer's `DataBlockDefinition`, as they arrive. */
export class ArrayReader implements XmlHandler {
  readonly #rows: Rows;
  readonly #fields: Field[];
  readonly #encoding: XmlElement | undefined;
  readonly #block: string;
  readonly #token: string;
  #unread = '';
  #loose: string[] = [];
  /** For rows in element form. */
  #depth = 0;
  readonly #tree = new TreeBuilder((element) => {
    if (!element.parent) this.#readElement(element);
    return !element.parent;
  });

  /** `array` describes the values; `around` is the record that it stands in, if any. */
  constructor(observation: Observation, array: XmlElement, around: XmlElement | undefined) {
    const { references, subject } = observation;
    const property = array.child('elementType') ?? array.child('components');
    const type = references.contentOf(property);
    if (property && !type) throw unreadable('The result does not say what its fields are.');
    // NDBC lists the fields in the stream itself, and leaves those with a fixed value out of its rows.
    if (!type) this.#fields = readFields(array, subject).filter(({ inline }) => inline === undefined);
    else if (isRecord(type)) this.#fields = readFields(type, subject);
    else this.#fields = [readField(property?.attribute('name') ?? '', type, subject)];
    this.#encoding = references.contentOf(array.child('encoding'));
    this.#block = this.#separator('block') ?? '\n';
    this.#token = this.#separator('token') ?? ',';
    this.#rows = new Rows(observation, this.#fields, around, this.#separator('decimal'));
  }

  #separator(kind: string): string | undefined {
    // Untrimmed, as it may be white space. ncSOS misspells the name.
    const { attributes = {} } = this.#encoding ?? {};
    const written = attributes[`${kind}Separator`] || attributes[`${kind}Seperator`] || undefined;
    return written && (ESCAPES[written] ?? (written.trim() || written));
  }

  open(qualifiedName: string, attributes: Attributes, name: string): void {
    this.#depth++;
    this.#tree.open(qualifiedName, attributes, name);
  }

  close(): void {
    this.#depth--;
    this.#tree.close();
  }

  text(text: string): void {
    if (this.#depth) this.#tree.text(text);
    else this.#readText(text);
  }

  #readText(text: string): void {
    const block = this.#block;
    // A line break that is written into the attribute reaches us as a space.
    const all = this.#unread + (block === ' ' ? text.replaceAll('\n', ' ') : text);
    let at = 0;
    for (let end = all.indexOf(block); end >= 0; end = all.indexOf(block, at)) {
      this.#readBlock(all.slice(at, end));
      at = end + block.length;
    }
    this.#unread = all.slice(at);
    if (this.#unread.length > MAX_ROW_LENGTH) {
      throw unreadable(`The values are not separated by ${quote(block)}, as their encoding says.`);
    }
  }

  /** A row in element form: its innermost elements are the tokens. */
  #readElement(row: XmlElement): void {
    const leaves = (element: XmlElement): XmlElement[] =>
      element.child() ? element.children().flatMap(leaves) : [element];
    const tokens = leaves(row).filter(({ name }) => name !== 'uom');
    const byName = (field: Field): string => tokens.find(({ name }) => name === field.name)?.text ?? '';
    const isNamed = tokens.every(({ name }) => this.#fields.some((field) => field.name === name));
    this.#rows.add(isNamed ? this.#fields.map(byName) : tokens.map(({ text }) => text));
  }

  end(): void {
    this.#readBlock(this.#unread);
    if (this.#loose.length) this.#rows.add(this.#loose);
  }

  #readBlock(block: string): void {
    if (!block.trim()) return;
    if (this.#encoding?.name.startsWith('Binary')) throw unreadable('The values are in a binary encoding.');
    if (this.#block !== this.#token) {
      this.#rows.add(this.#token === ' ' ? block.trim().split(/\s+/) : block.split(this.#token));
    } else if (this.#loose.push(block) === this.#fields.length) this.#rows.add(this.#loose.splice(0));
  }
}
