import { initWasm, Resvg } from '@resvg/resvg-wasm';
import { writePng } from './png-writer.ts';
import type { Scene } from './scene.ts';
import { toSvg } from './svg.ts';
import { FONT_FILES, type Typeface } from './typeface.ts';

/** resvg needs eight bytes for each pixel, and WASM memory never shrinks. A larger picture is drawn in strips. */
const MAX_PIXELS_AT_ONCE = 1_000_000;

type Image = ReturnType<InstanceType<typeof Resvg>['render']>;

/** A flag, not a promise: requests must not wait for one another's. Two that come first together both initialise. */
let isReady = false;

export async function toPng(scene: Scene, scale: number, typeface: Typeface): Promise<Uint8Array> {
  if (!isReady) {
    // The runtime compiles a module that is imported at the top in every new isolate.
    await initWasm((await import('@resvg/resvg-wasm/index_bg.wasm')).default);
    isReady = true;
  }
  const svg = toSvg(scene, scale, typeface);
  // Each font is copied into resvg's memory, so a large one goes only with the charts that need it.
  const runs = scene.shapes.flatMap((shape) => (shape.kind === 'text' ? typeface.runs(shape.text) : []));
  const fonts = [...Object.values(FONT_FILES), ...new Set(runs.flatMap(({ file }) => (file ? [file] : [])))];
  const [width, height] = [scene.width * scale, scene.height * scale];
  if (width * height <= MAX_PIXELS_AT_ONCE) return render(svg, fonts, (image) => image.asPng());
  return writePng(width, height, strips(svg, fonts, scene, scale));
}

function* strips(svg: string, fonts: Uint8Array[], { width, height }: Scene, scale: number): Generator<Uint8Array> {
  const step = Math.floor(MAX_PIXELS_AT_ONCE / (width * scale ** 2));
  for (let top = 0; top < height; top += step) {
    const rows = Math.min(step, height - top);
    // The first of each attribute is the root element's.
    const strip = svg
      .replace(/ height="[^"]*"/, ` height="${rows * scale}"`)
      .replace(/ viewBox="[^"]*"/, ` viewBox="0 ${top} ${width} ${rows}"`);
    yield render(strip, fonts, (image) => image.pixels);
  }
}

function render(svg: string, fontBuffers: Uint8Array[], read: (image: Image) => Uint8Array): Uint8Array {
  const renderer = new Resvg(svg, { font: { fontBuffers } });
  try {
    const image = renderer.render();
    try {
      return read(image);
    } finally {
      image.free();
    }
  } finally {
    renderer.free();
  }
}
