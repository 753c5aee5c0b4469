import type { LttbOptions } from '../../src/analysis/generalise.ts';
import type { Columns } from '../../src/model/columns.ts';

/** LTTB as one would write it for speed in JavaScript. It leaves out the gap rules, which favours it. */
export function plainLttb({ times, values }: Columns, { threshold }: LttbOptions): Columns {
  const { length } = times;
  const startOf = (bucket: number): number =>
    Math.min(Math.floor((bucket * (length - 2)) / (threshold - 2)) + 1, length);
  const kept = [0];
  for (let bucket = 0; bucket < threshold - 2; bucket++) {
    const from = startOf(bucket);
    const next = startOf(bucket + 1);
    const end = startOf(bucket + 2);
    const anchor = kept[bucket] as number;
    const anchorTime = times[anchor] as number;
    const anchorValue = values[anchor] as number;
    let timeSum = 0;
    let valueSum = 0;
    for (let i = next; i < end; i++) {
      timeSum += times[i] as number;
      valueSum += values[i] as number;
    }
    const run = timeSum / (end - next) - anchorTime;
    const rise = valueSum / (end - next) - anchorValue;
    let best = from;
    let bestArea = -1;
    for (let i = from; i < next; i++) {
      const area = Math.abs(run * ((values[i] as number) - anchorValue) - ((times[i] as number) - anchorTime) * rise);
      if (area > bestArea) {
        bestArea = area;
        best = i;
      }
    }
    kept.push(best);
  }
  kept.push(length - 1);
  return {
    times: Float64Array.from(kept, (i) => times[i] as number),
    values: Float64Array.from(kept, (i) => values[i] as number),
  };
}
