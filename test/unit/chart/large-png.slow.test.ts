import { Resvg } from '@resvg/resvg-wasm';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { layOut } from '../../../src/chart/layout.ts';
import { toPng } from '../../../src/chart/png.ts';
import { toSvg } from '../../../src/chart/svg.ts';
import { FONT_FILES, loadTypeface } from '../../../src/chart/typeface.ts';
import { CASES } from './cases.ts';

let resvgMemory;
const { instantiate } = WebAssembly;
WebAssembly.instantiate = async (...args) => {
  const instance = await instantiate(...args);
  resvgMemory = instance.exports.memory;
  return instance;
};
const typeface = await loadTypeface();
const sceneOf = (width, height, scale) => layOut({ ...CASES.phone, width, height }, typeface, scale);
const decoded = (bytes) => PNG.sync.read(Buffer.from(bytes));

test('the largest pictures leave resvg with at most 12 MiB', async () => {
  for (const [width, height, scale] of [
    [1000, 1000, 1],
    [4000, 1000, 1],
    [800, 555, 3],
    [4000, 111, 3],
  ]) {
    const picture = decoded(await toPng(sceneOf(width, height, scale), scale, typeface));
    expect([picture.width, picture.height]).toEqual([width * scale, height * scale]);
  }
  expect(resvgMemory.buffer.byteLength / 2 ** 20).toBeLessThanOrEqual(12);
});

test.each(['#ffffff', undefined])('strips join up to the picture drawn whole, on the ground %s', async (background) => {
  const scene = { ...sceneOf(700, 401, 3), background };
  const joined = decoded(await toPng(scene, 3, typeface)).data;
  const font = { fontBuffers: Object.values(FONT_FILES) };
  const whole = decoded(new Resvg(toSvg(scene, 3, typeface), { font }).render().asPng()).data;
  // Where a strip's edge cuts a line, its anti-aliasing may differ a little. A faint pixel's colour hardly shows.
  const shown = (pixels, at) => (at % 4 === 3 ? pixels[at] : (pixels[at] * pixels[at | 3]) / 255);
  let [differing, worst] = [0, 0];
  for (let at = 0; at < whole.length; at++) {
    const difference = Math.abs(shown(whole, at) - shown(joined, at));
    if (difference > 1) differing++;
    worst = Math.max(worst, difference);
  }
  expect(joined.length).toBe(whole.length);
  expect(differing / whole.length).toBeLessThan(0.001);
  expect(worst).toBeLessThan(100);
});
