import { type Columns, firstIndexFrom, type TimeWindow } from '../model/columns.ts';
import { pickColumns } from '../model/periods.ts';
import { load, workspace } from './kernel.ts';

const MAX_POINTS_PER_COLUMN = 16;

/** The first, least, greatest and last value in each of the window's pixel columns, and the gaps between them. */
export function outline(columns: Columns, { start, end }: TimeWindow, pixelColumns: number): Columns {
  const kept: number[] = [];
  let from = firstIndexFrom(columns.times, start);
  for (let pixel = 1; pixel <= pixelColumns; pixel++) {
    const to = firstIndexFrom(
      columns.times,
      pixel < pixelColumns ? start + ((end - start) * pixel) / pixelColumns : end + 1,
    );
    if (to === from) continue;
    const { kernel, floats, indices } = workspace(to - from, MAX_POINTS_PER_COLUMN);
    const count = kernel.outline(load(floats, 0, columns.values.subarray(from, to)), to - from, indices.byteOffset);
    for (let i = 0; i < count; i++) kept.push(from + (indices[i] as number));
    from = to;
  }
  return pickColumns(columns, kept);
}
