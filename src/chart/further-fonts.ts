// Apart from the typeface, so that a gateway can name its fonts without loading any chart code.

let files: readonly Uint8Array[] = [];

/** The first four bytes of TrueType and OpenType files. */
const SIGNATURES = ['\0\x01\0\0', 'true', 'OTTO'];

/** Sets the fonts that draw what Roboto lacks, in the order in which they are tried. */
export function useFurtherFonts(fonts: readonly (ArrayBuffer | Uint8Array)[] = []): void {
  files = fonts.map((font, index) => {
    const bytes = font instanceof ArrayBuffer ? new Uint8Array(font) : font;
    if (bytes instanceof Uint8Array && SIGNATURES.includes(String.fromCharCode(...bytes.subarray(0, 4)))) return bytes;
    throw new TypeError(`fonts[${index}] must be the bytes of a .ttf or .otf file. WOFF and collections are not read.`);
  });
}

export function furtherFonts(): readonly Uint8Array[] {
  return files;
}
