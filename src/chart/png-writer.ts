import { concatBytes } from '@noble/hashes/utils.js';
import { Zlib } from 'fflate';

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
/** Eight bits a channel, RGBA, deflate, the standard filters, no interlacing. */
const FORMAT = Uint8Array.of(8, 6, 0, 0, 0);

/** A PNG from strips of whole rows, top first, in RGBA with premultiplied alpha. It holds one strip at a time. */
export function writePng(width: number, height: number, strips: Iterable<Uint8Array>): Uint8Array {
  const deflated: Uint8Array[] = [];
  const zlib = new Zlib({ level: 3 }, (bytes) => deflated.push(bytes));
  const rowBytes = 4 * width;
  // Each row starts with its filter's number, and 0 is none.
  const row = new Uint8Array(1 + rowBytes);
  for (const strip of strips) {
    unpremultiply(strip);
    for (let at = 0; at < strip.length; at += rowBytes) {
      row.set(strip.subarray(at, at + rowBytes), 1);
      zlib.push(row);
    }
  }
  zlib.push(new Uint8Array(0), true);
  const header = concatBytes(uint32(width), uint32(height), FORMAT);
  return concatBytes(SIGNATURE, chunk('IHDR', header), chunk('IDAT', concatBytes(...deflated)), chunk('IEND'));
}

function unpremultiply(pixels: Uint8Array): void {
  for (let alphaAt = 3; alphaAt < pixels.length; alphaAt += 4) {
    const alpha = pixels[alphaAt] as number;
    if (alpha === 255 || alpha === 0) continue;
    for (let at = alphaAt - 3; at < alphaAt; at++) pixels[at] = Math.round(((pixels[at] as number) * 255) / alpha);
  }
}

function chunk(type: string, data: Uint8Array = new Uint8Array(0)): Uint8Array {
  const body = concatBytes(new TextEncoder().encode(type), data);
  return concatBytes(uint32(data.length), body, uint32(crc32(body)));
}

function uint32(value: number): Uint8Array {
  return Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
}

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}
