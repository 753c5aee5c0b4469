import { get, medians, milliseconds, ratioRow, timeOf } from './measure.ts';
import type { Row } from './report.ts';

const RUNS_PER_REQUEST = 50;

export async function lttb(baselines: string): Promise<Row[]> {
  const run = (kind: string): Promise<Buffer> => get(`${baselines}/lttb/${kind}`);
  if (!(await run('wasm')).equals(await run('plain'))) throw new Error('The two LTTBs keep different points.');
  const each = (kind: string) => async () => (await timeOf(() => run(kind))) / RUNS_PER_REQUEST;
  const { wasm, plain } = await medians(9, { wasm: each('wasm'), plain: each('plain') });
  const work = 'LTTB over a million values, copy included';
  return [ratioRow(work, milliseconds(wasm), `JavaScript, ${milliseconds(plain)}`, plain / wasm, ['≥', 1.2])];
}
