import type { Pair } from '../../geo/crs.ts';
import type { WrittenPoint } from '../../geo/locate.ts';
import type { TimeWindow } from '../../model/columns.ts';
import { quote, unreadable } from '../../model/error.ts';
import type { Named } from '../../model/series-source.ts';
import { collapseSpace } from '../../model/text.ts';
import type { XmlElement } from '../../xml/element.ts';
import { tooMuch } from '../../xml/faults.ts';
import { payloadOrThrow } from '../../xml/ows.ts';
import type { ReadTime } from '../time.ts';

/** An end is missing where the server leaves it open, or writes something that is no time. */
export type Period = Partial<TimeWindow>;

/** The payload of a document, which must have one of the expected names. Throws an exception report. */
export function expectPayload(root: XmlElement, expected: RegExp, what: string): XmlElement {
  const payload = payloadOrThrow(root);
  if (!expected.test(payload.name)) throw unreadable(`Expected ${what}, but the document is a ${quote(payload.name)}.`);
  return payload;
}

const MAX_LISTED = 200_000;

/** Appends to a list of offerings, features or series, which must not grow without end. */
export function enlist<T>(list: T[], entry: T): void {
  if (list.push(entry) > MAX_LISTED) throw tooMuch(`a list, ${MAX_LISTED} entries`);
}

/** The period or instant inside a property such as `phenomenonTime`, as written: it may end before it begins. */
export function readPeriod(property: XmlElement | undefined, readTime: ReadTime): Period {
  const timeAt = (open: string, ...paths: string[]): number | undefined => {
    const position = paths.map((path) => property?.first(path)).find((each) => each?.text);
    // "After 2020" does not end a period, and the time beside "now" is only when that was written.
    const isOpen = [open, 'now', 'unknown'].includes(position?.attribute('indeterminatePosition') ?? '');
    const text = isOpen ? undefined : position?.text;
    try {
      const time = text ? readTime(text) : Number.NaN;
      return Number.isFinite(time) ? time : undefined;
    } catch {
      return undefined;
    }
  };
  return {
    start: timeAt('before', '*/beginPosition', '*/begin/*/timePosition', '*/timePosition'),
    end: timeAt('after', '*/endPosition', '*/end/*/timePosition', '*/timePosition'),
  };
}

/** The first name is the label. Names in a language say so in `xml:lang` or, at 52°North, in `codeSpace`. */
export function readNames(names: XmlElement[]): Pick<Named, 'label' | 'labels'> {
  let label: string | undefined;
  let labels: Record<string, string> | undefined;
  for (const name of names) {
    const text = collapseSpace(name.text);
    if (!text) continue;
    label ??= text;
    const language = languageOf(name.attribute('lang') ?? name.attribute('codeSpace') ?? '');
    if (language) labels = { [language]: text, ...labels };
  }
  return { label, labels };
}

/** The two-letter code for a tag such as `de-AT`, `deu` or `ger`. */
export function languageOf(tag: string): string | undefined {
  const code = /^([a-z]{2,3})(?:[-_]\w+)?$/.exec(tag)?.[1];
  const canonical = code && Intl.getCanonicalLocales(code)[0];
  return canonical?.length === 2 ? canonical : undefined;
}

/** The identifier that a property gives by reference or as text. */
export function referenceOf(property: XmlElement | undefined): string | undefined {
  return property?.attribute('href') || property?.text || undefined;
}

/** The point inside an element; for a line or an area, the middle of its bounding box. */
export function readPoint(holder: XmlElement | undefined): WrittenPoint | undefined {
  for (const name of ['pos', 'posList', 'coordinates', 'coord']) {
    const lists = holder?.descendants(name) ?? [];
    const pairs = lists.flatMap(pairsOf);
    if (lists[0] && pairs.length)
      return { srsName: horizontal(inherited(lists[0], 'srsName')), coordinates: middleOf(pairs) };
  }
  return undefined;
}

/** The position of an envelope that has no area. */
export function readPointEnvelope(envelope: XmlElement | undefined): WrittenPoint | undefined {
  const [lower, upper] = envelope?.children().flatMap(pairsOf) ?? [];
  if (!envelope || !lower || !upper || lower.some((value, axis) => Math.abs(value - (upper[axis] as number)) > 1e-9)) {
    return undefined;
  }
  return { srsName: horizontal(inherited(envelope, 'srsName')), coordinates: lower };
}

/** The first part of a compound system, as OGC's URLs and URNs write it; the other is the height's. */
export function horizontal(srsName: string | undefined): string | undefined {
  return (
    /(?:crs-compound\?1=|:crs,crs:)([^&,]+)/.exec(srsName ?? '')?.[1]?.replace(/^EPSG:/, 'urn:ogc:def:crs:$&') ??
    srsName
  );
}

function pairsOf(list: XmlElement): Pair[] {
  const text = plainCoordinates(list);
  const numbers = text.split(/[\s,;]+/).map(Number);
  let dimension = numbers.length;
  if (list.name === 'posList') dimension = dimensionOf(list, numbers.length);
  else if (numbers.length > 3) dimension = text.split(/\s+/)[0]?.split(',').length === 3 ? 3 : 2;
  const pairs: Pair[] = [];
  for (let at = 0; at + 1 < numbers.length; at += dimension) pairs.push(numbers.slice(at, at + 2) as Pair);
  return pairs.filter((pair) => pair.every(Number.isFinite));
}

/** With GML's default separators, whichever the element declares. */
function plainCoordinates(list: XmlElement): string {
  if (list.name === 'coord') return `${list.textAt('X')},${list.textAt('Y')}`;
  const { decimal = '.', cs = ',', ts = ' ' } = list.attributes;
  if (decimal === '.' && cs === ',' && ts === ' ') return list.text;
  const tuples = list.text
    .split(ts.trim() || /\s+/)
    .map((tuple) => tuple.trim().split(cs === decimal ? /[\s;]+/ : cs.trim() || /\s+/));
  return tuples.map((tuple) => tuple.map((number) => number.trim().replace(decimal, '.')).join()).join(' ');
}

/** `srsDimension` is optional, since the reference system implies it. */
function dimensionOf(list: XmlElement, length: number): number {
  const stated = Number(inherited(list, 'srsDimension') ?? length / Number(list.attribute('count')));
  if (stated === 2 || stated === 3) return stated;
  const srsName = inherited(list, 'srsName') ?? '';
  const hasHeight = /\b(4979|4937|CRS84h)$/.test(srsName) || horizontal(srsName) !== srsName;
  return hasHeight && length % 3 === 0 ? 3 : 2;
}

function middleOf(pairs: Pair[]): Pair {
  const middle = (axis: 0 | 1): number => {
    const sorted = Float64Array.from(pairs, (pair) => pair[axis]).sort();
    return ((sorted[0] as number) + (sorted.at(-1) as number)) / 2;
  };
  return [middle(0), middle(1)];
}

function inherited(element: XmlElement | undefined, attribute: string): string | undefined {
  return element && (element.attribute(attribute) || inherited(element.parent, attribute));
}
