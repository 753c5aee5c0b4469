import { closest, distance } from 'fastest-levenshtein';
import * as z from 'zod';
import { configSchema } from './schema.ts';

export function fieldName(path: readonly PropertyKey[]): string {
  return z.core.toDotPath(path) || 'the file';
}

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
  const advice = isNear ? `did you mean "${known.get(nearest)}"?` : `known here: ${[...known.values()].join(', ')}`;
  return `${fieldName([...path, key])}: unknown setting, ${advice}`;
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
