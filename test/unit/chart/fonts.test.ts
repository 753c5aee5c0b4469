import { afterEach, expect, test } from 'vitest';
import { useFurtherFonts } from '../../../src/chart/further-fonts.ts';
import { renderPdf, renderPng } from '../../../src/chart/render.ts';
import { loadTypeface } from '../../../src/chart/typeface.ts';
import { decodePng } from '../../support/pictures.ts';
import { squareFont } from '../../support/square-font.ts';
import { CASES } from './cases.ts';

afterEach(() => useFurtherFonts());

const chart = { ...CASES.overlay, width: 600, height: 300 };

test('a further font measures and draws what Roboto lacks, and nothing else', async () => {
  const inked = async (title) =>
    decodePng(await renderPng({ ...chart, title }))
      .where('#1c2530')
      .filter(([, y]) => y < 34).length;
  useFurtherFonts([squareFont('G東京').buffer]);
  const typeface = await loadTypeface();
  expect(typeface.width('東京', { size: 16, weight: 'medium' })).toBe(32);
  expect(typeface.runs('G 東京大').map(({ text, file }) => [text, Boolean(file)])).toEqual([
    ['G ', false],
    ['東京', true],
    ['\ufffd', false],
  ]);
  // Two squares of nearly 13 pixels a side.
  expect(await inked('東京')).toBeGreaterThanOrEqual(2 * 11 * 11);
});

test('a report embeds it only if it is needed', async () => {
  useFurtherFonts([squareFont('東京')]);
  const embeds = async (title) => Buffer.from(await renderPdf({ ...chart, title }, [])).includes('Squares');
  expect([await embeds('Gauge 東京'), await embeds('Gauge')]).toEqual([true, false]);
});

test.each([new TextEncoder().encode('wOF2 and so on'), './font.ttf'])('what is no font is refused at once', (font) => {
  expect(() => useFurtherFonts([font])).toThrow('fonts[0] must be the bytes of a .ttf or .otf file');
});
