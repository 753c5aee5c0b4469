const words = (...numbers) => Buffer.from(numbers.flatMap((number) => [(number >> 8) & 255, number & 255]));
const zeros = (count) => Array.from({ length: count }, () => 0);

/** A TrueType font that draws each of the characters as a filled square. */
export function squareFont(characters) {
  const codes = [...characters].map((character) => character.charCodeAt(0)).sort((a, b) => a - b);
  const ends = [...codes, 0xffff];
  const glyph = Buffer.concat([
    words(1, 100, 0, 900, 800, 3, 0, 0x0101, 0x0101),
    words(100, 0, 800, 0, 0, 800, 0, -800),
    words(0),
  ]);
  const name = Buffer.from('Squares', 'utf16le').swap16();
  const segments = words(
    0,
    2 * ends.length,
    0,
    0,
    0,
    ...ends,
    0,
    ...ends,
    ...codes.map((code) => 1 - code),
    1,
    ...zeros(ends.length),
  );
  const tables = {
    cmap: Buffer.concat([words(0, 1, 3, 1, 0, 12, 4, segments.length + 4), segments]),
    glyf: glyph,
    head: words(1, 0, 1, 0, 0, 0, 0x5f0f, 0x3cf5, 0, 1000, ...zeros(8), 0, 0, 1000, 1000, 0, 8, 2, 0, 0),
    hhea: words(1, 0, 900, -200, 0, 1000, 0, 0, 1000, 1, ...zeros(7), 2),
    hmtx: words(1000, 0, 1000, 100),
    loca: words(0, 0, glyph.length / 2),
    maxp: words(1, 0, 2, 4, 1, 0, 0, 2, ...zeros(8)),
    name: Buffer.concat([words(0, 2, 30, 3, 1, 0x409, 1, name.length, 0, 3, 1, 0x409, 6, name.length, 0), name]),
    post: words(3, ...zeros(15)),
  };
  const entries = Object.entries(tables);
  let offset = 12 + 16 * entries.length;
  const directory = entries.map(([tag, table]) => {
    const record = Buffer.concat([Buffer.from(tag), words(0, 0, 0, offset, 0, table.length)]);
    offset += table.length;
    return record;
  });
  return new Uint8Array(Buffer.concat([words(1, 0, entries.length, 0, 0, 0), ...directory, ...Object.values(tables)]));
}
