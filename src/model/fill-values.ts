/** The fillers that count as missing where `noDataValues` is not set. */
export const DEFAULT_NO_DATA_VALUES: readonly number[] = [-9999, -9999.9, -99999, -999.9, -999.99];

/** These often mean "not measured", but may be true values, so they are served and only pointed out. */
const LIKELY_FILLERS = [
  -999, -999.999, -9999.99, -999999, 9999, 9999.9, 99999, 999999, -32767, -32768, 32767, 65535, 1e20, -1e20, 1e30,
  -1e30, -9e33, -3.4028235e38, 3.4028235e38,
];

/** The numbers among the values that look like fill values. One that other values lie beyond is taken for true. */
export function likelyFillers(values: Float64Array): number[] {
  // Grids hold 32-bit floats, so 1e20 also comes as 1.0000000200408773e20.
  const byFloat = new Map([...LIKELY_FILLERS, ...DEFAULT_NO_DATA_VALUES].map((each) => [Math.fround(each), each]));
  const found = new Set<number>();
  let [least, greatest] = [Infinity, -Infinity];
  for (const value of values) {
    const filler = Math.abs(value) >= 999 ? byFloat.get(Math.fround(value)) : undefined;
    if (filler !== undefined) found.add(filler);
    else if (!Number.isNaN(value)) [least, greatest] = [Math.min(least, value), Math.max(greatest, value)];
  }
  return [...found].filter((filler) => filler < least || filler > greatest).sort((a, b) => a - b);
}

/** The setting that makes the fillers missing. It repeats the default ones, since it replaces them. */
export function noDataLine(configured: readonly (number | string)[] | undefined, fillers: readonly number[]): string {
  const all = new Set([...(configured ?? DEFAULT_NO_DATA_VALUES), ...fillers]);
  const written = (each: number | string): string =>
    typeof each === 'number' && Math.abs(each) >= 1e10 ? each.toExponential().replace('+', '') : JSON.stringify(each);
  return `"noDataValues": [${[...all].map(written).join(', ')}]`;
}
