import fc from 'fast-check';

export const columnsOf = (points) => ({
  times: Float64Array.from(points, ([time]) => time),
  values: Float64Array.from(points, ([, value]) => value ?? NaN),
});

export const pointsOf = ({ times, values }) =>
  Array.from(times, (time, index) => [time, Number.isNaN(values[index]) ? null : values[index]]);

/** Whole numbers, so that ties are frequent and exact; with uneven steps, and no, few or many nulls. */
export const series = (maxLength) =>
  fc
    .record({
      length: fc.integer({ min: 0, max: maxLength }),
      spread: fc.constantFrom(1, 3, 1000),
      nullShare: fc.constantFrom(0, 0.02, 0.3, 0.9),
      unevenness: fc.constantFrom(1, 50),
      seed: fc.integer({ min: 1, max: 2 ** 30 }),
    })
    .map(({ length, spread, nullShare, unevenness, seed }) => {
      const random = seeded(seed);
      let time = 1_700_000_000_000;
      return Array.from({ length }, () => {
        time += 1000 * (1 + Math.floor(random() * unevenness));
        return [time, random() < nullShare ? null : Math.floor(random() * spread) - 1];
      });
    });

export function seeded(seed) {
  let state = seed;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}
