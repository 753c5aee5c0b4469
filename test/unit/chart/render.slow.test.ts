import { expect, test } from 'vitest';
import { layOut } from '../../../src/chart/layout.ts';
import { renderPdf, renderPng, renderSvg } from '../../../src/chart/render.ts';
import { loadTypeface } from '../../../src/chart/typeface.ts';
import { pdfLines } from '../../support/pdf-text.ts';
import { decodePng } from '../../support/pictures.ts';
import { CASES, chart, line, sampled } from './cases.ts';

const BLUE = '#0072b2';
const memories = [];
const { instantiate } = WebAssembly;
WebAssembly.instantiate = async (...parameters) => {
  const instance = await instantiate(...parameters);
  memories.push(instance.exports.memory);
  return instance;
};
const typeface = await loadTypeface();
const pixelsOf = async (wanted, scale) => decodePng(await renderPng(wanted, scale));

test('resvg starts on first use, also for two renders at once', async () => {
  await renderSvg(CASES.phone);
  expect(memories).toEqual([]);
  const [first, second] = await Promise.all([renderPng(CASES.phone), renderPng(CASES.phone)]);
  expect(first).toEqual(second);
});

test("resvg's memory stays flat", async () => {
  const render = async (count) => {
    for (let i = 0; i < count; i++) await renderPng({ ...CASES.phone, title: `Chart ${i}` });
    return memories.at(-1).buffer.byteLength;
  };
  const settled = await render(10);
  expect(await render(Number(process.env.WEIR_RENDERS ?? 60))).toBe(settled);
}, 300_000);

test('one spike in a million values reaches its height, in full colour', async () => {
  const spiky = chart(365, [line(sampled(1e6, 365, (_, index) => (index === 500_000 ? 100 : index % 7)))]);
  const { plot } = layOut(spiky, typeface, 1);
  const [[x, y]] = (await pixelsOf(spiky)).where(BLUE);
  expect(Math.abs(x - (plot.left + plot.right) / 2)).toBeLessThan(3);
  expect(Math.abs(y - plot.top)).toBeLessThan(3);
});

test('one value is visible', async () => {
  expect((await pixelsOf(CASES.oneValue)).where(BLUE).length).toBeGreaterThan(8);
});

test('scale multiplies the pixels, and the dark theme has a dark ground', async () => {
  const picture = await pixelsOf({ ...CASES.phone, theme: 'dark' }, 3);
  expect([picture.width, picture.height, picture.at(0, 0)]).toEqual([960, 600, '#14181d']);
});

test('text is drawn, and stays within the box that was measured for it', async () => {
  for (const title of ['Überlauf ł³° <&> "x"', '東京', 'Wi'.repeat(40)]) {
    const titled = { ...CASES.phone, title };
    const { box } = layOut(titled, typeface, 1).shapes.find(({ role }) => role === 'title');
    const ink = (await pixelsOf(titled, 2)).where('#1c2530').filter(([, y]) => y < 2 * box.bottom);
    const columns = ink.map(([x]) => x / 2);
    expect(Math.min(...columns) - box.left).toSatisfy((slack) => slack >= 0 && slack < 3);
    expect(box.right - Math.max(...columns)).toSatisfy((slack) => slack >= 0 && slack < 8);
  }
});

test('SVG keeps markup as text, and leaves other scripts to the viewer', async () => {
  const svg = await renderSvg({ ...CASES.phone, title: '東京 <script>&"' });
  expect(svg).toContain('>東京 &lt;script&gt;&amp;"</text>');
  expect(svg).not.toContain('<script');
});

test('the PDF has vector graphics, selectable facts, and as many pages as they need', async () => {
  const columns = sampled(4, 3, (_, index) => [1.5, null, -2, 1200.25][index]);
  const facts = {
    station: 'Białołęka 東京',
    phenomenon: 'Abfluss',
    procedure: 'Radar',
    unit: 'm³/s',
    license: 'CC0',
    columns,
  };
  const layers = Array(5).fill(line(columns));
  const bytes = await renderPdf(chart(3, layers, { language: 'de', timeZone: 'Europe/Berlin' }), Array(5).fill(facts));
  const text = pdfLines(bytes).join('|');
  expect(text).toMatch(/^Zeitreihenbericht\|.*\|Water level \[cm\]\|/);
  const table = [
    'Station|Białołęka \ufffd\ufffd|Messgröße|Abfluss|Verfahren|Radar|Einheit|m³/s',
    'Zeitraum|2024-03-01 01:00 – 2024-03-04 01:00 (Europe/Berlin)|Messwerte|3',
    'Minimum|−2 m³/s (2024-03-03 01:00)|Maximum|1.200,25 m³/s (2024-03-04 01:00)|Mittelwert|399,917 m³/s|Lizenz|CC0',
  ];
  expect(text.split(table.join('|')).length - 1).toBe(5);
  expect(Buffer.from(bytes).toString('latin1')).not.toContain('/Subtype /Image');
});
