import { unreadable } from '../model/error.ts';
import type { InputDescription, LiteralDomain, Named, ProcessSummary, ValueRange } from '../model/process.ts';
import type { XmlElement } from '../xml/element.ts';

// The parts of a description that WPS 1.0.0 and 2.0 both take from OWS Common.

export function readNamed(element: XmlElement): Named {
  const id = element.textAt('Identifier');
  if (!id) throw unreadable(`A process description holds an element ${element.name} without an identifier.`);
  return { id, title: element.proseAt('Title') ?? id, abstract: element.proseAt('Abstract') };
}

export function readSummary(process: XmlElement, offer = process): ProcessSummary {
  const options =
    offer
      .attribute('jobControlOptions')
      ?.toLowerCase()
      .split(/[\s,]+/) ?? [];
  const modes = (['sync', 'async'] as const).filter((mode) => options.includes(`${mode}-execute`));
  return { ...readNamed(process), version: offer.attribute('processVersion'), modes: modes.length ? modes : undefined };
}

export function isTrue(text: string | undefined): boolean {
  return /^(true|1)$/i.test(text ?? '');
}

export function positiveNumber(text: string | undefined): number | undefined {
  return Number(text) > 0 ? Number(text) : undefined;
}

export function readOccurrences(input: XmlElement): Pick<InputDescription, 'minOccurs' | 'maxOccurs'> {
  // Servers from before the standard have an element for it.
  const minimum = input.attribute('minOccurs') ?? input.textAt('MinimumOccurs') ?? '';
  const minOccurs = /^\d+$/.test(minimum) ? Number(minimum) : 1;
  const maximum = input.attribute('maxOccurs');
  // Some write -1, 0 or "None" for no limit.
  const maxOccurs = maximum ? positiveNumber(maximum) : 1;
  return { minOccurs, maxOccurs: maxOccurs ? Math.max(maxOccurs, minOccurs) : 'unbounded' };
}

/** `double` from `xs:double`, `…/xmlschema-2/#double` or `urn:ogc:def:dataType:OGC:1.1:double`. */
export function dataTypeName(written: string | undefined): string | undefined {
  return written?.replace(/^.*[#:/]/, '') || undefined;
}

export function readLiteralDomain(domain: XmlElement): LiteralDomain {
  const type = domain.first('DataType');
  const allowed = domain.first('AnyValue') ? undefined : domain.first('AllowedValues');
  const ranges = allowed?.children('Range').map(readRange) ?? [];
  const dataType = dataTypeName(type?.attribute('reference')) ?? dataTypeName(type?.text);
  const isText = (dataType ?? 'string').toLowerCase() === 'string';
  const read = (value: XmlElement): string => (isText ? exactText(value) : value.text);
  const values = allowed?.children('Value').map(read) ?? [];
  const [written] = domain.children('DefaultValue').map(read);
  const unit = domain.first('UOMs/Default/UOM') ?? domain.first('UOM');
  const uom = unit && unitName(unit);
  return {
    dataType,
    // Only for text can an empty element be a value.
    defaultValue: written || isText ? written : undefined,
    allowed: values.some(Boolean) || ranges.length ? { values, ranges } : undefined,
    uom,
    uomReference: unit?.attribute('reference') || undefined,
    otherUoms: unitsBesides(uom, domain.all('UOMs/Supported/UOM').map(unitName)),
  };
}

/** A unit may have a name, a URI, or both. */
function unitName(unit: XmlElement): string | undefined {
  return unit.text || unit.attribute('reference') || undefined;
}

/** Text that starts on a line of its own was indented by the server; otherwise its white space is the process's. */
export function exactText({ rawText, text }: XmlElement): string {
  return /^[ \t]*\n/.test(rawText) ? text : rawText;
}

export function unitsBesides(main: string | undefined, units: (string | undefined)[]): string[] | undefined {
  const others = [...new Set(units)].flatMap((unit) => (unit && unit !== main ? unit : []));
  return others.length ? others : undefined;
}

/** The layout of WPS 1.0.0, which ZOO-Project keeps in 2.0. */
export function readCrsLists(box: XmlElement): { defaultCrs: string | undefined; supportedCrs: string[] } {
  const crsAt = (path: string): string[] => box.all(path).flatMap((crs) => crs.text || crs.attribute('href') || []);
  return { defaultCrs: crsAt('Default/CRS')[0], supportedCrs: crsAt('Supported/CRS') };
}

function readRange(range: XmlElement): ValueRange {
  const closure = range.attribute('rangeClosure') ?? 'closed';
  return {
    minimum: range.textAt('MinimumValue'),
    maximum: range.textAt('MaximumValue'),
    excludesMinimum: closure.startsWith('open'),
    excludesMaximum: closure.endsWith('open'),
  };
}
