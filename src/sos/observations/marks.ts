import { censoredReasonIn, type MarkKind, markKindOf } from '../../model/mark-kinds.ts';
import type { Quality } from '../../model/notes.ts';
import { isWorse, qualityOf } from '../../model/quality-codes.ts';
import { DECIMAL } from '../../model/text.ts';
import type { Attributes, XmlElement } from '../../xml/element.ts';
import { lastPartOf } from './names.ts';
import type { References } from './references.ts';
import { uomOf } from './units.ts';

/** What a response says about a value, in whichever place and format. */
export interface Marks {
  quality?: Quality | undefined;
  qualityCode?: string | undefined;
  isNil?: boolean | undefined;
  censoredReason?: string | undefined;
  limit?: number | undefined;
  /** Its depth or height. */
  level?: string | undefined;
  /** Whatever else may tell it from another value of the same time. */
  qualifier?: string | undefined;
}

/** A parameter, a qualifier or a column that says something about values. */
export interface Marker {
  kind: MarkKind;
  name: string;
  definition?: string | undefined;
  uom?: string | undefined;
}

const NO_CODE = /^(|-|nan|null|none|n\/?a)$/i;

export function isNil(element: XmlElement | undefined): boolean {
  return !!element && saysNil(element.attributes);
}

/** Whether a tag has `xsi:nil` or a `nilReason`, which count for more than its content. */
export function saysNil(attributes: Attributes): boolean {
  for (const name in attributes) {
    if (name === 'nilReason' && attributes[name]) return true;
    if ((name === 'nil' || name.endsWith(':nil')) && /^\s*(true|1)\s*$/.test(attributes[name] ?? '')) return true;
  }
  return false;
}

/** Adds to marks what the parts of a response say. */
export class MarkReader {
  readonly #configured: Map<string, Quality>;

  constructor(qualityCodes: Readonly<Record<string, Quality>> = {}) {
    this.#configured = new Map(Object.entries(qualityCodes));
  }

  add(marks: Marks, marker: Marker, text: string, title?: string): void {
    if (NO_CODE.test(text)) return;
    const { kind, name, uom } = marker;
    const reason = censoredReasonIn(text, kind, name);
    if (kind === 'limit') marks.limit = DECIMAL.test(text) ? Number(text) : undefined;
    else if (reason || kind === 'censoredReason') marks.censoredReason = reason;
    else if (kind === 'nilReason') marks.isNil = true;
    else if (kind === 'flag') this.#addFlag(marks, marker, text, title);
    else if (kind !== 'remark') {
      const value = `${DECIMAL.test(text) ? Number(text) : text}${uom ? ` ${uom}` : ''}`;
      const told = kind === 'level' || !name ? value : `${lastPartOf(name)} ${value}`;
      marks[kind] = marks[kind] ? `${marks[kind]}, ${told}` : told;
    }
  }

  /** A property that holds a named value or a SWE component, or links to a term. `kind` overrides what its name says. */
  addProperty(marks: Marks, property: XmlElement, references: References, kind?: MarkKind): void {
    const content = references.contentOf(property);
    if (!content) {
      const term = property.attribute('href') || property.text || property.attribute('title') || '';
      const title = property.attribute('title');
      // A linked qualifier is often a quality code; one without a known meaning may be anything.
      this.add(marks, { kind: kind ?? 'flag', name: '' }, term, title);
      if (!kind && !censoredReasonIn(term, 'flag', '') && !this.#meaningOf(term, '', title)) {
        this.add(marks, { kind: 'qualifier', name: '' }, lastPartOf(term));
      }
      return;
    }
    const named = content.child('name');
    const definition = named?.attribute('href') ?? content.attribute('definition');
    const name =
      named?.attribute('title') ||
      named?.text ||
      property.attribute('name') ||
      definition ||
      content.textAt('label') ||
      '';
    const value = content.child('value');
    const text = value?.attribute('href') ?? textIn(value ?? content);
    const uom = uomOf(value?.child() ?? value) ?? uomOf(content);
    const own = markKindOf(name, definition ?? content.child('codeSpace')?.attribute('href'));
    // A measured quality, such as an accuracy, is no code; nor is a report on quality.
    if (kind === 'flag' && own !== 'flag' && !/^(Category|Text)$/.test(content.name)) return;
    const isCode = own === 'qualifier' && !DECIMAL.test(text) && !!this.#meaningOf(text, '');
    const list = definition ?? content.child('codeSpace')?.attribute('href');
    this.add(marks, { kind: kind ?? (isCode ? 'flag' : own), name, definition: list, uom }, text);
  }

  /** Of several flags the worst counts. */
  #addFlag(marks: Marks, { name, definition = '' }: Marker, text: string, title: string | undefined): void {
    const list = `${name} ${definition}`;
    // The codes of the EEA's verification overlap those of its validity, which are the ones passed on.
    const isSecondary = /verification/i.test(list);
    const quality = isSecondary ? qualityOf(lastPartOf(text), list) : this.#meaningOf(text, list, title);
    const decides = isWorse(quality, marks.quality);
    if (decides) marks.quality = quality;
    if (!isSecondary && (decides || marks.qualityCode === undefined)) marks.qualityCode = codeOf(text);
  }

  #meaningOf(text: string, list: string, title = ''): Quality | undefined {
    const code = codeOf(text);
    return (
      this.#configured.get(text) ??
      this.#configured.get(code) ??
      qualityOf(DECIMAL.test(code) ? String(Number(code)) : code, `${list} ${text}`) ??
      qualityOf(title.split(' ', 1)[0] ?? '')
    );
  }
}

function codeOf(text: string): string {
  return /^(https?:|urn:|#)/.test(text) ? lastPartOf(text) : text;
}

/** The value of a component, or else all the text in an element, such as a geometry's. */
function textIn(element: XmlElement): string {
  const inner = element.child()?.child('value');
  if (inner) return textIn(inner);
  return element.child() ? element.children().map(textIn).filter(Boolean).join(' ') : element.text;
}
