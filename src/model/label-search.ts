/** Letters that Unicode does not take apart into a plain letter and a mark. */
const PLAIN: Record<string, string> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ð: 'd', þ: 'th', ı: 'i' };

/** Without case and accents; and the same with umlauts written out, as in "Muenster". */
function spellingsOf(text: string): string[] {
  if (/^[ -~]*$/.test(text)) return [text.toLowerCase()];
  const lower = text.toLowerCase().normalize('NFKD');
  return [lower, lower.replace(/([aou])\u0308/g, '$1e').replaceAll('ø', 'oe')].map((spelling) =>
    // Only Latin, Greek and Cyrillic accents: in other scripts a mark makes another letter.
    spelling.replace(/[\u0300-\u036f]/g, '').replace(/[ßæœøłđðþı]/g, (letter) => PLAIN[letter] as string),
  );
}

/** Tests whether a label holds every word of the query, in any order. */
export function labelTest(query: string): (label: string) => boolean {
  const words = query.split(/\s+/).map(spellingsOf);
  return (label) => {
    const spellings = spellingsOf(label);
    return words.every((word) => word.some((wanted) => spellings.some((spelling) => spelling.includes(wanted))));
  };
}
