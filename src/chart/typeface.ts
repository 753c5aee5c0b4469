import regular from '@expo-google-fonts/roboto/400Regular/Roboto_400Regular.ttf';
import medium from '@expo-google-fonts/roboto/500Medium/Roboto_500Medium.ttf';
import type { Font } from 'fontkit';
import { collapseSpace } from '../model/text.ts';
import { furtherFonts } from './further-fonts.ts';
import { lineHeight, type Text, type TextStyle } from './scene.ts';

type Weight = TextStyle['weight'];

export const FONT_FILES: Record<Weight, Uint8Array> = {
  regular: new Uint8Array(regular),
  medium: new Uint8Array(medium),
};

/** No label needs more, and measuring costs time. */
const MAX_CHARACTERS = 600;
/** A closing `[unit]`, which is the last thing that a label should lose. */
const UNIT = / \[[^[\]]{1,24}\]\)?$/;

/** Where a text goes: `align` is the share of its length that lies before the point, which is level with its middle. */
interface Placement extends Pick<Text, 'role' | 'color'> {
  x: number;
  y: number;
  align: number;
  upright?: boolean;
}

/** A font for the characters that Roboto lacks. */
interface FurtherFont {
  file: Uint8Array;
  font: Font;
}

/** A stretch of text in one font: Roboto, unless it has the file of another. */
export interface Run {
  text: string;
  file: Uint8Array | undefined;
}

let loaded: { files: readonly Uint8Array[]; typeface: Typeface } | undefined;

export async function loadTypeface(): Promise<Typeface> {
  const { create } = await import('fontkit');
  const files = furtherFonts();
  if (loaded?.files !== files) {
    const roboto = { regular: create(FONT_FILES.regular) as Font, medium: create(FONT_FILES.medium) as Font };
    const further = files.map((file) => ({ file, font: create(file) as Font }));
    loaded = { files, typeface: new Typeface(roboto, further) };
  }
  return loaded.typeface;
}

/** Measures, shortens and places text by the metrics of the font that draws it. */
export class Typeface {
  readonly #fonts: Record<Weight, Font>;
  readonly #further: FurtherFont[];

  constructor(fonts: Record<Weight, Font>, further: FurtherFont[]) {
    this.#fonts = fonts;
    this.#further = further;
  }

  isInRoboto(text: string): boolean {
    return [...text].every((character) => has(this.#fonts.regular, character));
  }

  covers(text: string): boolean {
    return [...text].every((character) => has(this.#fonts.regular, character) || this.#furtherFor(character));
  }

  /** The drawable text, parted where the font changes. */
  runs(text: string): Run[] {
    const runs: Run[] = [];
    for (const character of this.drawable(text)) {
      const file = this.#furtherFor(character)?.file;
      const last = runs.at(-1);
      if (last && last.file === file) last.text += character;
      else runs.push({ text: character, file });
    }
    return runs;
  }

  /** What the fonts lack becomes its plain equivalent (℃ is °C), or else a visible replacement character. */
  drawable(text: string): string {
    return text.replace(/[^\n -~]/gu, (character) => {
      return [character, character.normalize('NFKC')].find((form) => this.covers(form)) ?? '\ufffd';
    });
  }

  width(text: string, { size, weight }: TextStyle): number {
    let ems = 0;
    for (const character of this.drawable(text)) {
      const font = this.#furtherFor(character)?.font ?? this.#fonts[weight];
      ems += font.glyphForCodePoint(character.codePointAt(0) as number).advanceWidth / font.unitsPerEm;
    }
    return ems * size;
  }

  /** One line, with an ellipsis if it is too long. */
  shortened(label: string, style: TextStyle, maxWidth: number): string {
    const text = tidied(label);
    if (this.width(text, style) <= maxWidth) return text;
    const unit = UNIT.exec(text)?.[0] ?? '';
    const fits = (part: string): boolean => this.width(part, style) <= maxWidth;
    if (unit && !fits(`${text.slice(0, 3)}…${unit}`) && fits(unit.trim())) return unit.trim();
    const ending = fits(`…${unit}`) ? `…${unit}` : '…';
    return this.#start(text, style, maxWidth - this.width(ending, style)).trimEnd() + ending;
  }

  /** Breaks at spaces, or within a word that is longer than half a line. The last line is shortened. */
  wrapped(label: string, style: TextStyle, maxWidth: number, maxLines: number): string[] {
    const lines: string[] = [];
    let rest = tidied(label);
    while (lines.length + 1 < maxLines && this.width(rest, style) > maxWidth) {
      const fitting = this.#start(rest, style, maxWidth);
      const space = rest.lastIndexOf(' ', fitting.length);
      const line = space > fitting.length / 2 ? rest.slice(0, space) : fitting;
      lines.push(line);
      rest = rest.slice(line.length).trimStart();
    }
    return [...lines, this.shortened(rest, style, maxWidth)];
  }

  place(text: string, style: TextStyle, { x, y, align, upright = false, role, color }: Placement): Text {
    const length = this.width(text, style);
    const half = lineHeight(style) / 2;
    const box = upright
      ? { left: x - half, right: x + half, top: y - length * (1 - align), bottom: y + length * align }
      : { left: x - length * align, right: x + length * (1 - align), top: y - half, bottom: y + half };
    return { kind: 'text', role, color, text, ...style, box, upright };
  }

  #furtherFor(character: string): FurtherFont | undefined {
    if (!this.#further.length || has(this.#fonts.regular, character)) return undefined;
    return this.#further.find(({ font }) => has(font, character));
  }

  #start(text: string, style: TextStyle, maxWidth: number): string {
    let start = '';
    let width = 0;
    for (const character of text) {
      width += this.width(character, style);
      if (width > maxWidth) break;
      start += character;
    }
    return start;
  }
}

function has(font: Font, character: string): boolean {
  return font.hasGlyphForCodePoint(character.codePointAt(0) as number);
}

function tidied(label: string): string {
  const text = collapseSpace(label.normalize().replace(/\p{Cf}/gu, ''));
  return text.length > MAX_CHARACTERS ? `${text.slice(0, MAX_CHARACTERS)}…${UNIT.exec(text)?.[0] ?? ''}` : text;
}
