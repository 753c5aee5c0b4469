import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ColumnsBuilder, concatColumns, sliceColumns, sortColumns } from '../../../src/model/columns.ts';
import { outermostSample } from '../../../src/model/details.ts';
import { NO_NOTE, noteAt } from '../../../src/model/notes.ts';
import { packColumns, unpackColumns } from '../../../src/model/packed-columns.ts';
import { countedTime, periodAt, pickColumns } from '../../../src/model/periods.ts';
import { ChunkTable } from '../../../src/series/store/chunks.ts';
import { receive, streamed } from '../../../src/series/store/transport.ts';
import { durableStorage } from '../../support/durable-storage.ts';

const NOTES = [
  NO_NOTE,
  { offsetMinutes: -210 },
  { quality: 'suspect', qualityCode: '"ä,]' },
  { detectionLimit: { flag: -1, detectionLimit: 0.05 } },
];
const row = fc.tuple(
  fc.integer({ min: -30, max: 30 }),
  fc.double(),
  fc.constantFrom(0, 0, -5, 7, -Infinity),
  fc.constantFrom(...NOTES),
);
const rows = fc.array(row, { maxLength: 60, size: 'max' });
const holds = (...given) => fc.assert(fc.property(...given), { seed: 1 });

function build(given) {
  const builder = new ColumnsBuilder();
  for (const each of given) builder.push(...each);
  return builder.build();
}

const rowsOf = (columns) =>
  Array.from(columns.times, (time, at) => [time, columns.values[at], columns.spans?.[at] ?? 0, noteAt(columns, at)]);

test('slicing, joining and sorting keep what belongs to each value', () =>
  holds(rows, rows, fc.integer({ min: -70, max: 70 }), fc.integer({ min: -70, max: 70 }), (a, b, from, to) => {
    expect(rowsOf(sliceColumns(sliceColumns(build(a), 1), from, to))).toEqual(a.slice(1).slice(from, to));
    expect(rowsOf(concatColumns([build(a), build([[0, 1]]), build(b)]))).toEqual([...a, [0, 1, 0, NO_NOTE], ...b]);
    const last = [...new Map(a.map((each) => [each[0], each])).values()].sort((x, y) => x[0] - y[0]);
    expect(rowsOf(sortColumns(build(a)))).toEqual(last);
  }));

test('packed columns read back, and equal values give equal bytes', () =>
  holds(rows, rows, (a, b) => {
    const packed = packColumns(build(a));
    expect(rowsOf(unpackColumns(packed))).toEqual(a);
    const cut = sliceColumns(concatColumns([build(b), structuredClone(build(a))]), b.length);
    expect(new Uint8Array(packColumns(cut))).toEqual(new Uint8Array(packed));
  }));

test('a plain series takes 16 bytes a value', () => {
  const columns = build([
    [1, 2],
    [3, 4],
  ]);
  expect(Object.keys(concatColumns([columns, columns]))).toEqual(['times', 'values']);
  expect(packColumns(columns).byteLength).toBe(8 + 2 * 16);
});

test('a value counts for the middle of its period, and keeps the period when its neighbours go', () => {
  const columns = build([
    [0, 1],
    [10, 1, -10],
    [20, 1, 10],
    [40, 1, -Infinity],
    [50, 1, -8, { periodShift: 2 }],
    [60, 1, Infinity],
  ]);
  expect(Array.from(columns.times, (_, at) => countedTime(columns, at))).toEqual([0, 5, 25, 30, 48, 60]);
  expect(periodAt(pickColumns(columns, [0, 3]), 1)).toEqual({ start: 20, end: 40 });
});

test('the outermost measurements are not missing, but may be censored', () => {
  const columns = build([
    [0, Number.NaN],
    [1, 0, -1],
    [2, Number.NaN, 0, NOTES[3]],
    [3, Number.NaN, 0, NOTES[2]],
  ]);
  expect(outermostSample(columns, 'first')).toEqual({ timestamp: 1, value: 0, timestart: 0, timeend: 1 });
  expect(outermostSample(columns, 'last')).toEqual({ timestamp: 2, value: null, ...NOTES[3] });
  expect(outermostSample(sliceColumns(columns, 3), 'last')).toBeUndefined();
});

test('the store keeps periods and notes across its chunks, and sends them as a stream', async () => {
  const all = Array.from({ length: 40_000 }, (_, at) => [
    at,
    at,
    at > 20_000 ? -1 : 0,
    NOTES[at > 35_000 ? at % 4 : 0],
  ]);
  const table = new ChunkTable(durableStorage().sql);
  table.reset();
  table.replace({ start: 0, end: 39_999 }, build(all));
  all[36_001] = [36_001, 5, 3, NOTES[3]];
  table.replace({ start: 36_001, end: 36_001 }, build([all[36_001]]));
  const window = { start: 7, end: 39_990 };
  const expected = JSON.stringify(all.slice(7, 39_991));
  expect(JSON.stringify(rowsOf(table.read(window, 50_000)))).toBe(expected);
  const received = await receive(
    { ok: true, value: { value: { columns: streamed(table.parts(window)) } } },
    async () => {},
  );
  expect(JSON.stringify(rowsOf(received.value.value.columns))).toBe(expected);
});
