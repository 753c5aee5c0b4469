import { FLAG } from './quality-codes.ts';

/** What a column or a parameter may say about a value. */
export type MarkKind = 'flag' | 'nilReason' | 'censoredReason' | 'limit' | 'remark' | 'level' | 'qualifier';

const CAMEL_CASE_FLAG = /(?<=[a-z\d])(Quality(Flags?|Code)?|Qualifier|Q[Cc]|Flags?|Validity)$/;
const LEADING_FLAG = /^(qc|qf|flag)_/i;
/** Unlike the status of a pump, it is about the value. */
const STATUS = /(^|[:/#])(data|value|result|obs|observation)?[ _]?status$/i;
/** The name of a yes or no. */
const BEYOND_LIMIT = /(below|above)[ _]?(lo[dq]|(detection|quantification|reporting)[ _]?(limit|range))$/i;

/** The first that fits a name or a definition counts. */
const KINDS: [MarkKind, RegExp][] = [
  ['censoredReason', BEYOND_LIMIT],
  ['censoredReason', /censor(ed|ing)?[ _]?flag$/i],
  ['flag', FLAG],
  ['flag', CAMEL_CASE_FLAG],
  ['flag', STATUS],
  ['nilReason', /nil_?reason$/i],
  ['limit', /(detection|quantification|reporting|censoring)[ _]?limit|(lower|upper)_?threshold$|(^|[^a-z])lo[dq]$/i],
  ['censoredReason', /censor|detection_?condition(_?text)?$/i],
  ['qualifier', /(averaging|aggregation|accumulation|integration|exposure)[ _]?time$/i],
  // A correction, or a newer forecast, may differ in these from the value that it replaces.
  ['remark', /(comment|remark|note|status|version|revision|time|date|uuid|observation_?id|accuracy|uncertainty)s?$/i],
  ['flag', LEADING_FLAG],
  ['level', /(depth|height|altitude|elevation)$/i],
];

const SIGN = /^[<>≤≥]=?$/;
const CENSORED = /(below|above)[ _]?(detection|quantification)/i;
const NOT_CENSORED = /^(false|no?|0|=|nc|(not[ _]?|un)censored|detect(ed)?)$/i;
const YES = /^(true|y(es)?|1)$/i;
const MAX_NAME_LENGTH = 100;

export function markKindOf(name: string, definition = ''): MarkKind {
  return KINDS.find(([, pattern]) => pattern.test(name) || pattern.test(definition))?.[0] ?? 'qualifier';
}

/** What is left of a flag's name without the word for a flag: `stage` of `stage_qc`, `stageQuality` and `qc_stage`. */
export function flagStemOf(name: string): string {
  const word = [FLAG, CAMEL_CASE_FLAG, STATUS, LEADING_FLAG].find((pattern) => pattern.test(name));
  return (word ? name.replace(word, '') : name).toLowerCase();
}

/** The columns that this one may be named after, in lower case and the likeliest first: `no3` for `no3_sign`. */
export function subjectsOf(name: string): string[] {
  const wordEnds = name.slice(0, MAX_NAME_LENGTH).matchAll(/[ _.:-]|(?<=[a-z\d])[A-Z]/g);
  return [flagStemOf(name), ...Array.from(wordEnds, ({ index }) => name.slice(0, index).toLowerCase()).reverse()];
}

/** Why a value is censored, if the text in a column or a parameter of this kind and name says that it is. */
export function censoredReasonIn(text: string, kind: MarkKind, name: string): string | undefined {
  // The free text of a remark may mention a limit for any reason.
  if (kind !== 'censoredReason')
    return SIGN.test(text) || (kind !== 'remark' && CENSORED.test(text)) ? text : undefined;
  if (NOT_CENSORED.test(text)) return undefined;
  return (YES.test(text) && BEYOND_LIMIT.exec(name)?.[0]) || text;
}
