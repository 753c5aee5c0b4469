import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../scripts/stale.ts';
import { OFFLINE } from '../src/cli/wrangler.ts';
import { get, medians, milliseconds, type Row, ratioRow, timeOf } from './measure.ts';

const RUNS_PER_REQUEST = 50;

export async function lttb(baselines: string): Promise<Row[]> {
  const run = (kind: string): Promise<Buffer> => get(`${baselines}/lttb/${kind}`);
  if (!(await run('wasm')).equals(await run('plain'))) throw new Error('The two LTTBs keep different points.');
  const each = (kind: string) => async () => (await timeOf(() => run(kind))) / RUNS_PER_REQUEST;
  const { wasm, plain } = await medians(9, { wasm: each('wasm'), plain: each('plain') });
  const work = 'LTTB over a million values, copy included';
  return [ratioRow(work, milliseconds(wasm), `JavaScript, ${milliseconds(plain)}`, plain / wasm, ['≥', 1.2])];
}

export async function startUp(): Promise<Row[]> {
  const outfile = join(ROOT, 'build/startup.cpuprofile');
  const { time } = await medians(3, {
    async time() {
      const env = { ...process.env, ...OFFLINE };
      execFileSync('wrangler', ['check', 'startup', '--outfile', outfile], { cwd: ROOT, env, stdio: 'ignore' });
      const { startTime, endTime } = JSON.parse(readFileSync(outfile, 'utf8'));
      return (endTime - startTime) / 1000;
    },
  });
  return [ratioRow('Start-up', milliseconds(time), 'the limit, 1000 ms', time / 1000, ['≤', 0.2])];
}
