import { HttpStatusError } from '../upstream/errors.ts';
import { OwsError } from '../xml/ows.ts';

const TOO_LARGE = [
  /ExceedsSizeLimit|TooLarge|TooMany(Observations|Results|Values)/i,
  /\btoo (large|big|much data|many (observations|results|values|records|rows|features|points))/i,
  /\b(response|result|observations|values|records|rows|period|range|interval|span)\b[^.]{0,80}\b(exceed|surpass|too long|longer than|limited to)/i,
  /\bexceed[^.]{0,60}\b(size|number of (observations|results|values|records|rows)|\d+ (days|months|values))/i,
  /\b(no more than|at most|max\.?|maximum( of)?) [\w,-]+ (days|months|years|observations|values|records)/i,
];
const NOTHING = '(data|observations?|results?|records?|values?|measurements?|features?)';
const NO_DATA = [
  new RegExp(`\\bNo${NOTHING}(Available|Found)?\\b`, 'i'),
  new RegExp(
    `\\bno (matching )?${NOTHING}( (is|are|was|were|could be))?( (found|available|exists?|match\\w*|for|in|within)\\b|\\.?$)`,
    'i',
  ),
];

function says(thrown: unknown, patterns: RegExp[]): boolean {
  const said = thrown instanceof OwsError ? thrown.exceptions.flatMap(({ code, texts }) => [code, ...texts]) : [];
  return said.some((text) => patterns.some((pattern) => pattern.test(text)));
}

/** The server would answer a request for less. */
export function saysTooLarge(thrown: unknown): boolean {
  return says(thrown, TOO_LARGE) || (thrown instanceof HttpStatusError && thrown.upstreamStatus === 413);
}

/** The server reports an empty result as an exception. A missing parameter is "no value for" something, too. */
export function saysNoData(thrown: unknown): boolean {
  return says(thrown, NO_DATA) && !says(thrown, [/^MissingParameterValue$/, /\bno value for\b/i, ...TOO_LARGE]);
}

/** Limits that servers apply without a word are round numbers. */
export function looksCapped(count: number): boolean {
  return count >= 100 && (count % 50 === 0 || Number.isInteger(Math.log2(count)));
}
