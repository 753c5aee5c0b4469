import * as z from 'zod';
import { quote, WeirError } from '../model/error.ts';
import type { NamedValue } from '../model/process.ts';

export function wholeNumber(min: number, max: number) {
  const range = `it must be a whole number from ${min} to ${max}`;
  const digits = (text: unknown): unknown => (typeof text === 'string' && /^\d+$/.test(text) ? Number(text) : text);
  return z.preprocess(digits, z.int(range).min(min, range).max(max, range));
}

export const occurrenceQuery = z.object({
  occurrence: wholeNumber(0, 1_000_000).default(0).describe('Which value of a repeated output, counted from 0.'),
});

/** Throws 404 if the job has no such value. */
export function occurrenceOf(outputs: NamedValue[], id: string, occurrence: number): NamedValue {
  const output = outputs.filter((candidate) => candidate.id === id)[occurrence];
  if (output) return output;
  const which = occurrence ? `occurrence ${occurrence} of an output` : 'output';
  throw new WeirError(404, 'NoSuchOutput', `The job has no ${which} ${quote(id)}.`);
}
