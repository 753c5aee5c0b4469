import { splitCensored } from '../../../../model/censored.ts';
import { badCell, type Cells } from './cells.ts';

export type DecimalMark = '.' | ',';

const MISSING = /^(|-{1,3}|–|—|\.|na|n\/a|n\.a\.|#n\/a|#nv|nan|null|none|nil)$/i;
const NUMBERS: Record<DecimalMark, RegExp> = {
  '.': /^[+-]?((\d+|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i,
  ',': /^[+-]?((\d+|[1-9]\d{0,2}([. ']\d{3})+)(,\d*)?|,\d+)(e[+-]?\d+)?$/i,
};

/** Of a censored value such as `<0.05`, its limit. */
function plain(text: string): string {
  return (splitCensored(text)?.limit || text).replace('−', '-').replaceAll('’', "'");
}

export function isMissing(text: string): boolean {
  return MISSING.test(text);
}

export function isNumber(text: string): boolean {
  return NUMBERS['.'].test(plain(text)) || NUMBERS[','].test(plain(text));
}

/**
 * NaN where a value is missing, and the limit where it is censored. The column as a whole decides on its decimal mark. Where all its marks could be
 * either, as in `1,234`, they are read only if they are the `usual` decimal mark of such a file.
 */
export function readNumbers(cells: Cells, usual: DecimalMark | undefined): Float64Array {
  const texts = cells.texts.map((text) => (isMissing(text) ? '' : plain(text)));
  const mark = provenMark(cells, texts) ?? assumedMark(cells, texts, usual);
  const grouping = mark === '.' ? /[, ']/g : /[. ']/g;
  return Float64Array.from(texts, (text, index) => {
    if (!text) return Number.NaN;
    const value = Number(text.replace(grouping, '').replace(',', '.'));
    if (!Number.isFinite(value)) throw badCell(cells, index, 'is too large');
    return value;
  });
}

function provenMark(cells: Cells, texts: string[]): DecimalMark | undefined {
  let proof: { mark: DecimalMark; line: number | undefined } | undefined;
  for (const [index, text] of texts.entries()) {
    if (!text) continue;
    const [fitsPoint, fitsComma] = [NUMBERS['.'].test(text), NUMBERS[','].test(text)];
    if (!fitsPoint && !fitsComma) throw badCell(cells, index, 'is no number');
    if (fitsPoint && fitsComma) continue;
    const mark = fitsPoint ? '.' : ',';
    proof ??= { mark, line: cells.lines[index] };
    if (mark !== proof.mark) throw badCell(cells, index, `has another decimal mark than line ${proof.line}`);
  }
  return proof?.mark;
}

function assumedMark(cells: Cells, texts: string[], usual: DecimalMark | undefined): DecimalMark {
  // Whoever writes 1500 sets off no thousands.
  const [mark, otherMark] = (['.', ','] as const).filter((mark) => texts.some((text) => text.includes(mark)));
  if (mark && !otherMark && texts.some((text) => /^[+-]?\d{4,}$/.test(text))) return mark;
  const doubtful = texts.findIndex((text) => /[.,]/.test(text) && !(usual && text.includes(usual)));
  if (doubtful < 0) return usual ?? '.';
  const fix = 'Write a value with more or fewer than three decimals, and none with thousands separators';
  throw badCell(cells, doubtful, `is ambiguous: its mark may set off decimals or thousands. ${fix}`);
}
