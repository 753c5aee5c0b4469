import fc from 'fast-check';
import { parseXml } from '../../src/xml/parse.ts';
import { element } from '../../src/xml/write.ts';

const WORDS = [
  ...['', ' ', '0', '-1', '1e999', 'NaN', 'INF', 'true', 'unbounded', 'now', '__proto__', 'constructor', '#', '%', ','],
  ...['2020-02-30', '9999-12-31T24:00:00-18:00', '0000', 'P1M', 'PT0S', 'P999999999Y', '-P1D', '1 2 3', 'EPSG:0'],
];

export const CHANGES = fc.array(fc.noBias(fc.array(fc.nat(1e6), { minLength: 5, maxLength: 5 })), {
  minLength: 1,
  maxLength: 5,
});

const copyOf = ({ qualifiedName, attributes, content }) => ({
  qualifiedName,
  attributes: { ...attributes },
  content: content.map((node) => (typeof node === 'string' ? node : copyOf(node))),
});
const elementsIn = (node) => (typeof node === 'string' ? [] : [node, ...node.content.flatMap(elementsIn)]);
const written = (node) =>
  typeof node === 'string' ? node : element(node.qualifiedName, node.attributes, node.content.map(written));

/**
 * A well-formed document that says something else. Each change is five whole numbers, which choose what is done to
 * which element, and with what: the document's own parts and words, or awkward ones.
 */
export function mutated(text, changes) {
  const root = copyOf(parseXml(text));
  for (const [kind, first, second, third, fourth] of changes) {
    const all = elementsIn(root);
    const pick = (list, number) => list[number % list.length];
    const [target, other] = [pick(all, first), pick(all, second)];
    const own = [...Object.values(other.attributes), ...other.content.filter((node) => typeof node === 'string')];
    const word = pick(fourth % 2 || !own.length ? WORDS : own, third);
    const name = pick([...Object.keys(target.attributes), ...Object.keys(other.attributes), 'href'], fourth >> 1);
    const at = third % (target.content.length + 1);
    const link = () => {
      other.attributes.id = other.attributes['gml:id'] ?? 'linked';
      Object.assign(target, { attributes: { ...target.attributes, href: `#${other.attributes.id}` }, content: [] });
    };
    pick(
      [
        () => target.content.splice(at, 1),
        () => target.content.splice(at, 0, copyOf(other)),
        () => target.content.reverse(),
        () => Object.assign(target, { content: [word] }),
        () => Object.assign(target, { qualifiedName: third % 10 ? other.qualifiedName : 'constructor' }),
        () => Object.assign(target.attributes, { [name]: word }),
        () => delete target.attributes[name],
        link,
      ],
      kind,
    )();
  }
  return written(root).xml;
}
