import { DECIMAL } from '../../model/text.ts';
import { type Attributes, attributeOf, type XmlElement } from '../../xml/element.ts';
import { lastPartOf, unescaped } from './names.ts';

const LINK = /^(https?:\/\/|urn:)/i;
/** All that follows is the code, which may have slashes of its own. */
const UCUM_LINK = /(?:\/uom\/UCUM\/(?:[\d.]+\/)?|:(?:uom|unit):UCUM:(?:[\d.]*:)?|:udunits:[\d.]*:)(.+)$/i;
const NO_UNIT = /^(unknown|undefined|not_?defined|unspecified)$|^(https?:|urn:).*\bnil\b/i;

/** The unit of a component, or of anything else with a `uom`. */
export function uomOf(holder: XmlElement | undefined): string | undefined {
  const uom = holder?.child('uom') ?? holder?.child('unitOfMeasure');
  // SWE Common 1.0.1 may define the unit in place.
  const named = uom && (uomIn(uom.attributes) ?? unitName(uom.textAt('*/catalogSymbol') ?? uom.textAt('*/name')));
  return named ?? unitName(holder?.attribute('uom'));
}

/** The USGS gives a unit nothing but a title. */
export function uomIn(attributes: Attributes): string | undefined {
  const [code, uom, href, title] = ['code', 'uom', 'href', 'title'].map((name) => attributeOf(attributes, name));
  return unitName(code || uom, title, href);
}

/** A code, else a title, else what a link names. A bare number is a database's key, and comes last. */
export function unitName(code: string | undefined, title?: string, href?: string): string | undefined {
  const link = code && /^https?:/i.test(code) ? code : href;
  const ucum = UCUM_LINK.exec(link ?? '')?.[1];
  const linked = link && LINK.test(link) && !NO_UNIT.test(link) ? lastPartOf(link) : link;
  const names = [code === link ? undefined : code, ucum && unescaped(ucum), title, linked].filter(
    (name): name is string => !!name && !NO_UNIT.test(name),
  );
  const [first] = names;
  // A link that ends in a number says more than that number.
  return names.find((name) => !DECIMAL.test(name)) ?? (first && first === linked && !ucum ? link : first);
}
