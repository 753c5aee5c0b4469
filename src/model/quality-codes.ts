import type { Quality } from './notes.ts';

type Codes = Partial<Record<Quality, string>>;

const byCode = (codes: Codes): Map<string, Quality> =>
  new Map(
    Object.entries(codes).flatMap(([quality, list]) => list.split(' ').map((code) => [code, quality as Quality])),
  );

const WORDS = byCode({
  good: 'good approved valid',
  suspect: 'suspect questionable doubtful',
  estimate: 'estimate estimated interpolated',
  poor: 'poor bad',
  unchecked: 'unchecked provisional preliminary raw',
  missing: 'missing invalid erroneous',
});

/** Lists of numeric codes, each known by the name or definition of the field that holds them. */
const CODE_LISTS: [name: RegExp, codes: Map<string, Quality>][] = [
  // istSOS adds 10 once a value has been forwarded. Its versions disagree about 200.
  [
    /:qualityIndex\b/,
    byCode({
      missing: '-100 -110 0 10',
      unchecked: '100 110',
      good: '101 102 103 104 111 112 113 114 201 202 203 204 211 212 213 214 300 301 909',
      estimate: '900',
    }),
  ],
  // The European Environment Agency. Its 3 is a value below the detection limit, replaced by half that limit.
  [/observationvalidity/i, byCode({ missing: '-1 -99', good: '1 2 4', estimate: '3' })],
  [/observationverification/i, byCode({ unchecked: '2 3' })],
  // Other servers have a field of this name, and mean the same by a negative flag.
  [/\bvalidity\b/i, byCode({ missing: '-1 -99' })],
  [/qartod/i, byCode({ good: '1', unchecked: '2', suspect: '3', missing: '4 9' })],
];

/** The name of a field or column that holds quality codes, and what comes before it. */
export const FLAG =
  /(^|[^a-z])(quality([ _]?(index|flags?|code))?|qualifier|qc|qartod|flags?|(observation)?(validity|verification))$/i;

/** What a code means, if that is known. `list` is the name and the definition of the field that holds it. */
export function qualityOf(code: string, list = ''): Quality | undefined {
  return WORDS.get(code.toLowerCase()) ?? CODE_LISTS.find(([name]) => name.test(list))?.[1].get(code);
}

const WORST_FIRST: (Quality | undefined)[] = ['missing', 'poor', 'suspect', 'estimate', 'unchecked', 'good', undefined];

export function isWorse(quality: Quality | undefined, than: Quality | undefined): boolean {
  return WORST_FIRST.indexOf(quality) < WORST_FIRST.indexOf(than);
}
