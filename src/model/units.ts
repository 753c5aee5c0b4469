/** Units that servers spell out, by their spelling in lower case and without spaces, brackets or underscores. */
const SPELLED: [RegExp, string][] = [
  [/^(cel|(deg(rees?)?|grad|°|º)?celsius|(deg(rees?)?|grad|°|º)c|℃)$/, '°C'],
  [/^((deg(rees?)?|°|º)?fahrenheit|(deg(rees?)?|°|º)f|℉)$/, '°F'],
  [/^((deg(rees?)?|°|º)(t|true|n|m|mag|magnetic)?|(alt)?grad|grados?|degrés?|graden|gradi)$/, '°'],
  [/^(cbm\/s|cumecs?)$/, 'm³/s'],
  [/^percent$/, '%'],
  [/^(0\/00|ppth)$/, '‰'],
];

/** A metric unit with its prefix and power. Anything else that ends in a digit, such as `CO2`, is a name. */
const FACTOR =
  /^(da|[GMkhdcmunµμ])?(m|g|s|l|L|h|d|a|K|W|J|N|S|V|A|Pa|Hz|Bq|Sv|mol|bar|min|day|yr|ft)(?:\^|\*\*)?(-?[1-4])?$/;
const POWERS = ['', '', '²', '³', '⁴'];

/** A unit as people write it: `m³/s` for `m3/s` or `m3 s-1`, and `°C` for `Cel`. What is not understood stays as it is. */
export function displayUnit<Code extends string | undefined>(code: Code): string | Code {
  if (!code) return code;
  if (/^urn:.*:[^:]+$/i.test(code)) return displayUnit(code.slice(code.lastIndexOf(':') + 1));
  const spelling = code.toLowerCase().replace(/[\s_[\]]/g, '');
  const spelled = SPELLED.find(([pattern]) => pattern.test(spelling))?.[1];
  if (spelled) return spelled;

  const [above, below]: [string[], string[]] = [[], []];
  const parts = code.trim().split('/');
  for (const [index, part] of parts.entries()) {
    const factors = part.trim().split(/[ .·]+/);
    // Readers disagree on whether `W/m2.K` divides by K.
    if (index && factors.length > 1) return code;
    for (const factor of factors) {
      const [match, prefix = '', unit, written = '1'] = FACTOR.exec(factor) ?? [];
      if (!match) return code;
      const power = index ? -Number(written) : Number(written);
      (power > 0 ? above : below).push(`${prefix === 'u' ? 'µ' : prefix}${unit}${POWERS[Math.abs(power)]}`);
    }
  }
  const divisor = below.length > 1 ? `(${below.join('·')})` : below[0];
  return `${above.join('·') || '1'}${divisor ? `/${divisor}` : ''}`;
}
