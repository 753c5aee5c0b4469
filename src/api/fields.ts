import * as z from 'zod';
import { DECIMAL } from '../model/text.ts';

/** True only when spelled `true`, in any case. */
export const flag = z
  .union([z.boolean(), z.string()], { error: 'must be true or false' })
  .transform((value) => String(value).toLowerCase() === 'true');

/** A number, which a query string can only spell out: `numeric(z.int().positive())`. */
export function numeric(schema: z.ZodNumber = z.number()): z.ZodType<number, number | string> {
  const error = 'must be a number';
  return z.union([z.number(), z.string().trim().regex(DECIMAL, error).transform(Number)], { error }).pipe(schema);
}

/** One of some words, in any case. */
export function oneOf<const Word extends string>(words: readonly Word[]): z.ZodType<Word> {
  const spelled = (value: unknown): unknown =>
    words.find((word) => typeof value === 'string' && word.toLowerCase() === value.toLowerCase()) ?? value;
  return z.preprocess(spelled, z.enum(words, { error: `must be one of ${words.join(', ')}` }));
}
