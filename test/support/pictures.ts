import { PNG } from 'pngjs';

/** A PNG's size and pixels; colours are `#rrggbb`. */
export function decodePng(bytes) {
  const { width, height, data } = PNG.sync.read(Buffer.from(bytes));
  const at = (x, y) => {
    const start = (Math.floor(y) * width + Math.floor(x)) * 4;
    return `#${data.toString('hex', start, start + 3)}`;
  };
  /** The `[x, y]` of every pixel of exactly this colour, from the top down. */
  const where = (color) => {
    const wanted = Number.parseInt(color.slice(1), 16);
    const found = [];
    for (let i = 0; i < width * height; i++) {
      if (data.readUIntBE(i * 4, 3) === wanted) found.push([i % width, Math.floor(i / width)]);
    }
    return found;
  };
  const opacityAt = (x, y) => data[(y * width + x) * 4 + 3];
  return { width, height, at, opacityAt, where };
}
