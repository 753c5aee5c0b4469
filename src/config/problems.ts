import { closest, distance } from 'fastest-levenshtein';
import * as z from 'zod';
import { fieldName } from './file.ts';
import { configSchema } from './schema.ts';

const KINDS: Record<string, string> = {
  string: 'text in double quotes',
  number: 'a number, without quotes',
  int: 'a whole number',
  boolean: 'true or false, without quotes',
  array: 'a list: [ … ]',
  tuple: 'a list: [ … ]',
  object: 'an object: { … }',
  record: 'an object: { … }',
};

/** Plainer words than zod's for a value of the wrong kind, where the schema has none of its own. */
export const plainMessages: z.core.$ZodErrorMap = (issue) => {
  if (issue.code === 'invalid_union') return 'is not of a kind that is allowed here';
  if (issue.code !== 'invalid_type') return undefined;
  return issue.input === undefined ? 'is required' : `must be ${KINDS[issue.expected] ?? issue.expected}`;
};

/** One line per problem, each starting with the field's name. Values are never quoted: they may be secrets. */
export function describeIssues(issues: readonly z.core.$ZodIssue[], base: PropertyKey[] = []): string[] {
  return issues.flatMap((issue) => {
    const path = [...base, ...issue.path];
    if (issue.code === 'unrecognized_keys') return issue.keys.map((key) => unknownKey(path, key));
    if (issue.code === 'invalid_union') {
      // Of several allowed forms, the one that was meant is the one whose type fits.
      const meant = issue.errors.find((form) =>
        form.some((inner) => inner.path.length || inner.code !== 'invalid_type'),
      );
      if (meant) return describeIssues(meant, path);
    }
    const message = issue.code === 'invalid_key' ? issue.issues[0]?.message : issue.message;
    return [`${fieldName(path)}: ${message}`];
  });
}

function unknownKey(path: PropertyKey[], key: string): string {
  const known = new Map(keysAt(configSchema, path).map((name) => [name.toLowerCase(), name]));
  const typed = key.toLowerCase();
  const nearest = known.size ? closest(typed, [...known.keys()]) : '';
  const isNear = nearest && distance(typed, nearest) <= Math.max(2, typed.length / 3);
  const unknown = `${fieldName([...path, key])}: unknown setting`;
  if (isNear) return `${unknown}, did you mean "${known.get(nearest)}"?`;
  const homes = placesOf(key);
  if (homes.length) return `${unknown} here, it belongs ${homes.join(' or ')}`;
  return `${unknown}, known here: ${[...known.values()].join(', ')}`;
}

/** Where in the two top levels a setting of this name is. */
function placesOf(key: string): string[] {
  const sections = keysAt(configSchema, []);
  if (sections.includes(key)) return ['at the top level'];
  const has = (...path: PropertyKey[]): boolean => keysAt(configSchema, path).includes(key);
  return sections.flatMap((section) => (has(section, 0) || has(section) ? `under "${section}"` : []));
}

function keysAt(schema: z.core.$ZodType | undefined, path: PropertyKey[]): string[] {
  const [step, ...rest] = path;
  if (schema instanceof z.ZodObject) {
    return step === undefined ? Object.keys(schema.shape) : keysAt(schema.shape[String(step)], rest);
  }
  if (schema instanceof z.ZodArray) return keysAt(schema.element, rest);
  if (schema instanceof z.ZodRecord) return keysAt(schema.valueType, rest);
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => keysAt(option, path));
  if (schema instanceof z.ZodPipe) return [...keysAt(schema.in, path), ...keysAt(schema.out, path)];
  const wrapper = schema?._zod.def;
  return wrapper && 'innerType' in wrapper ? keysAt(wrapper.innerType as z.core.$ZodType, path) : [];
}
