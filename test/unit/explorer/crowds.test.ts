import fc from 'fast-check';
import { expect, it } from 'vitest';
import { crowdsOf } from '../../../src/explorer/stations/crowds.ts';

const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

it('puts every station into one crowd nearby, and no marker on another', () => {
  const coordinate = fc.integer({ min: -100, max: 100 });
  fc.assert(
    fc.property(fc.array(fc.record({ x: coordinate, y: coordinate }), { size: 'medium' }), (pixels) => {
      const crowds = crowdsOf(pixels, (pixel) => pixel, 30);
      expect(
        crowds
          .flat()
          .map((pixel) => pixels.indexOf(pixel))
          .sort((a, b) => a - b),
      ).toEqual([...pixels.keys()]);
      for (const [first, ...others] of crowds) {
        expect(others.filter((other) => apart(first, other) >= 30)).toEqual([]);
        expect(crowds.filter(([other]) => apart(first, other) < 30)).toHaveLength(1);
      }
    }),
  );
});
