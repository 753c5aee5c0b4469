import { initWasm, Resvg } from '@resvg/resvg-wasm';
import resvgModule from '@resvg/resvg-wasm/index_bg.wasm';
import type { Scene } from './scene.ts';
import { toSvg } from './svg.ts';
import { FONT_FILES, type Typeface } from './typeface.ts';

/** A flag, not a promise: requests must not wait for one another's. Two that come first together both initialise. */
let isReady = false;

export async function toPng(scene: Scene, scale: number, typeface: Typeface): Promise<Uint8Array> {
  if (!isReady) {
    await initWasm(resvgModule);
    isReady = true;
  }
  const renderer = new Resvg(toSvg(scene, scale, typeface), { font: { fontBuffers: Object.values(FONT_FILES) } });
  try {
    const image = renderer.render();
    try {
      return image.asPng();
    } finally {
      image.free();
    }
  } finally {
    renderer.free();
  }
}
