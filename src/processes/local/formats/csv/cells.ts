import { quote } from '../../../../model/error.ts';

/** One column's texts, each beside the line that it is on. */
export interface Cells {
  texts: string[];
  lines: number[];
}

/** `fault` completes the sentence "Line N: the cell …". */
export function badCell({ texts, lines }: Cells, index: number, fault: string): SyntaxError {
  return new SyntaxError(`Line ${lines[index]}: ${quote(texts[index] ?? '', 40)} ${fault}.`);
}
