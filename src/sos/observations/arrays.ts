import { quote, unreadable } from '../../model/error.ts';
import type { Attributes, XmlElement } from '../../xml/element.ts';
import type { XmlHandler } from '../../xml/scanner.ts';
import { TreeBuilder } from '../../xml/tree.ts';
import { throwIfException } from './exceptions.ts';
import type { Field } from './field.ts';
import { isIstsosArray, withBlockSeparators } from './istsos.ts';
import { isNil } from './marks.ts';
import type { Observation } from './observation.ts';
import { readFields } from './read-fields.ts';
import { Rows } from './rows.ts';

const MAX_ROW_LENGTH = 65_536;
const ESCAPES = new Map(Object.entries({ '\\n': '\n', '\\r\\n': '\n', '\r\n': '\n', '\r': '\n', '\\t': '\t' }));

/** The values of a `DataArray`, a `DataStream` or MapServer's `DataBlockDefinition`, as they arrive. */
export class ArrayReader implements XmlHandler {
  readonly #rows: Rows;
  readonly #fields: Field[];
  readonly #encoding: XmlElement | undefined;
  readonly #block: string;
  readonly #token: string;
  readonly #keepsSpace: boolean;
  #unread = '';
  #loose: string[] = [];
  /** For rows in element form. */
  #depth = 0;
  readonly #tree = new TreeBuilder((element) => {
    throwIfException(element);
    const { name, parent } = element;
    // The `Array` of SWE Common 1.0.1 holds all the rows, and is empty once they are taken.
    const isRow = parent
      ? name === 'element' && parent.name === 'Array' && !parent.parent
      : name !== 'Array' || !!element.child();
    if (isRow) this.#readElement(element);
    return isRow || !parent;
  });

  /** `array` describes the values; `around` is the record that it stands in, if any. */
  constructor(observation: Observation, array: XmlElement, around: XmlElement | undefined) {
    const { references } = observation;
    const property = array.child('elementType') ?? array.child('components');
    const type = references.contentOf(property);
    if (property && !type) throw unreadable('The result does not say what its fields are.');
    // NDBC lists the fields in the stream itself, and leaves those with a fixed value out of its rows.
    if (type) this.#fields = readFields(type, observation, property?.attribute('name'));
    else
      this.#fields = array.child('field')
        ? readFields(array, observation).filter(({ inline }) => inline === undefined)
        : [];
    const encoding = array.child('encoding');
    this.#encoding = references.contentOf(encoding);
    if (!this.#encoding && encoding?.attribute('href')) throw unreadable('The result does not say how it is encoded.');
    this.#keepsSpace = /^(false|0)$/.test(this.#encoding?.attribute('collapseWhiteSpaces') ?? '');
    this.#block = this.#separator('block') ?? '\n';
    this.#token = this.#separator('token') ?? ',';
    this.#rows = new Rows(observation, this.#fields, array.child('field') ? array : around, this.#separator('decimal'));
  }

  #separator(kind: string): string | undefined {
    // Untrimmed, as it may be white space. ncSOS misspells the name.
    const { attributes = {} } = this.#encoding ?? {};
    const written = attributes[`${kind}Separator`] || attributes[`${kind}Seperator`] || undefined;
    // Only its space tells ", " from a decimal comma.
    if (kind !== 'decimal' && written?.trim() === attributes.decimalSeparator) return written;
    return written && (ESCAPES.get(written) ?? (written.trim() || written));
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
    const written = this.#unread + (block === ' ' ? text.replaceAll('\n', ' ') : text);
    const all = isIstsosArray(this.#fields) ? withBlockSeparators(written, block) : written;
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

  /** A row in element form. Where its elements are not named as the standard says, the innermost are the tokens. */
  #readElement(row: XmlElement): void {
    const isField = ({ name }: XmlElement): boolean => this.#fields.some(({ path }) => path[0] === name);
    if (row.child() && (row.children().every(isField) || this.#fields[0]?.items)) {
      this.#rows.add(tokensIn(row, this.#fields));
      return;
    }
    const tokens = leavesOf(row);
    const byName = (field: Field): string => tokenOf(tokens.find(({ name }) => name === field.name));
    const isNamed = tokens.every(({ name }) => this.#fields.some((field) => field.name === name));
    this.#rows.add(isNamed ? this.#fields.map(byName) : tokens.map(tokenOf));
  }

  end(): void {
    // After a last separator there is nothing, unless a row still lacks its value.
    if (this.#unread.trim() || (this.#loose.length && this.#rows.isWhole([...this.#loose, '']))) {
      this.#readBlock(this.#unread);
    }
    if (this.#loose.length) this.#rows.add(this.#loose, true);
  }

  #readBlock(block: string): void {
    const isLoose = this.#block === this.#token;
    // Between two equal separators, nothing is a missing value. Runs of white space are one separator.
    if (!block.trim() && !(isLoose && (this.#token.trim() || (this.#keepsSpace && this.#loose.length)))) return;
    if (this.#encoding?.name.startsWith('Binary')) throw unreadable('The values are in a binary encoding.');
    if (!isLoose) this.#rows.add(this.#tokensOf(block), true);
    else if (this.#loose.push(block) >= this.#fields.length && this.#rows.isWhole(this.#loose)) {
      this.#rows.add(this.#loose.splice(0), true);
    }
  }

  #tokensOf(block: string): string[] {
    if (this.#keepsSpace || this.#token.trim()) return block.split(this.#token);
    return this.#token === ' ' ? block.trim().split(/\s+/) : block.trimStart().split(this.#token);
  }
}

/** What the text encoding would hold for the same values. */
function tokensIn(holder: XmlElement | undefined, fields: Field[]): string[] {
  return fields.flatMap(({ path, isOptional, isRange, members, items }) => {
    const own = path.reduce<XmlElement | undefined>((at, name) => at?.child(name), holder);
    if (isOptional && !own) return 'N';
    const flag = isOptional ? ['Y'] : [];
    if (members) return [...flag, ...tokensIn(own, members)];
    const inner = own?.child();
    if (items) return [...flag, inner?.name ?? '', ...tokensIn(inner, items.get(inner?.name ?? '') ?? [])];
    if (isRange && !own?.text) return [...flag, own?.textAt('min') ?? '', own?.textAt('max') ?? ''];
    return [...flag, own && !isNil(own) ? leavesOf(own).map(tokenOf).join(' ') : ''];
  });
}

function tokenOf(leaf: XmlElement | undefined): string {
  return leaf && !isNil(leaf) ? leaf.text : '';
}

function leavesOf(element: XmlElement): XmlElement[] {
  return element.child()
    ? element
        .children()
        .flatMap(leavesOf)
        .filter(({ name }) => name !== 'uom')
    : [element];
}
