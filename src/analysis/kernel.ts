import kernelModule from '../../build/kernel.wasm';

/** The exports of wasm/index.ts, which documents them. Columns, lists and trees are addresses. */
interface Kernel {
  memory: WebAssembly.Memory;
  workspace(): number;
  lttbBegin(points: number, buckets: number, maxMissing: number, firstTime: number, firstValue: number): void;
  lttbFeed(times: number, values: number, from: number, to: number, kept: number): number;
  douglasPeucker(
    times: number,
    values: number,
    length: number,
    tolerance: number,
    tree: number,
    leaves: number,
    maxSteps: number,
    kept: number,
  ): number;
  outline(values: number, length: number, kept: number): number;
}

/** Views of the kernel's memory, whose `byteOffset` is their address. They last until the next call of `workspace`. */
interface Workspace {
  kernel: Kernel;
  floats: Float64Array;
  indices: Int32Array;
}

const PAGE_BYTES = 65_536;
/** WASM memory never shrinks. Work that needs more than this gets an instance of its own, which is then collected. */
const RESIDENT_BYTES = 16 * PAGE_BYTES;

let resident: Kernel | undefined;

function instantiate(bytes: number): Kernel {
  const kernel = new WebAssembly.Instance(kernelModule).exports as unknown as Kernel;
  kernel.memory.grow(Math.ceil(bytes / PAGE_BYTES));
  return kernel;
}

export function workspace(floatCount: number, indexCount: number): Workspace {
  const bytes = floatCount * 8 + indexCount * 4;
  resident ??= instantiate(RESIDENT_BYTES);
  const kernel = bytes > RESIDENT_BYTES ? instantiate(bytes) : resident;
  const floats = new Float64Array(kernel.memory.buffer, kernel.workspace(), floatCount);
  const indices = new Int32Array(kernel.memory.buffer, floats.byteOffset + floats.byteLength, indexCount);
  return { kernel, floats, indices };
}

/** Copies the column to the given index of the workspace, and returns its address. */
export function load(floats: Float64Array, index: number, column: Float64Array): number {
  floats.set(column, index);
  return floats.byteOffset + index * 8;
}
