import { expect, test } from 'vitest';
import { Pieces } from '../../../src/sos/pieces.ts';

const MINUTE = 60_000;

test('pieces cover any window once, in few requests, whatever the density and the limit', () => {
  let seed = 7;
  const random = (below) => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed % below;
  };
  for (let run = 0; run < 300; run++) {
    const times = [0];
    for (let stretch = 0; stretch < 4; stretch++) {
      const step = [1, 15, 1440][random(3)] * MINUTE;
      for (let count = random(1500); count; count--) times.push(times.at(-1) + step);
    }
    const extent = { start: 0, end: times.at(-1) };
    const window = { start: -random(1e9), end: extent.end + random(1e9) };
    const limit = 200 + random(3000);
    const pieces = new Pieces(window, { extent, spacing: 10 * MINUTE, longest: Number.POSITIVE_INFINITY });
    let [end, requests] = [window.end, 0];
    for (let piece = pieces.next(); piece; piece = pieces.next()) {
      const inside = times.filter((time) => piece.start <= time && time <= piece.end);
      expect(++requests).toBeLessThan(60 + (5 * times.length) / limit);
      expect(piece.end).toBe(end);
      if (inside.length > limit) expect(pieces.shrink(piece, 2)).toBe(true);
      else {
        pieces.done(piece, { times: Float64Array.from(inside) });
        end = piece.start - 1;
      }
    }
    expect(end).toBe(window.start - 1);
  }
});
