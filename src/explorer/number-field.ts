import { h } from './dom.ts';
import { formatExactly, locale } from './format.ts';
import { readNumber } from './locale.ts';

interface Rules {
  min?: number | undefined;
  max?: number | undefined;
  isWhole?: boolean;
}

export interface NumberField {
  input: HTMLInputElement;
  /** The number as JSON writes it. Empty if there is none. */
  text(): string;
  set(value: number): void;
}

/** A text field, since one of `type=number` drops a comma that its language does not know, and makes 15 of `1,5`. */
export function numberField(
  properties: Partial<Pick<HTMLInputElement, 'ariaLabel' | 'required' | 'placeholder'>> = {},
  { min = -Infinity, max = Infinity, isWhole = false }: Rules = {},
): NumberField {
  // A phone's keypad for decimals has no minus.
  const input = h('input', { ...properties, inputMode: min >= 0 ? 'decimal' : 'text', autocomplete: 'off' });
  function problem(): string {
    if (!input.value) return '';
    const read = readNumber(input.value, locale);
    if ('problem' in read) return read.problem;
    const value = Number(read.text);
    if (isWhole && !Number.isInteger(value)) return 'Write a whole number.';
    if (value < min) return `The least is ${formatExactly(min)}.`;
    return value > max ? `The most is ${formatExactly(max)}.` : '';
  }
  input.oninput = () => input.setCustomValidity(problem());
  return {
    input,
    text() {
      const read = readNumber(input.value, locale);
      return 'text' in read ? read.text : '';
    },
    set(value) {
      input.value = formatExactly(value);
      input.setCustomValidity(problem());
    },
  };
}
