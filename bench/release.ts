import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../scripts/stale.ts';
import { BINDINGS_FILE } from '../src/cli/bundle-folder.ts';
import { NotMeasured } from './report.ts';

export const FIRST_RELEASE = '3d5a897';

/** The bundle of the first release, built once from git with today's dependencies. */
export function releasedBundle(): string {
  const folder = join(ROOT, 'build', `release-${FIRST_RELEASE}`);
  const bundle = join(folder, 'dist/worker');
  if (existsSync(join(bundle, BINDINGS_FILE))) return bundle;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  try {
    const run = (command: string, args: string[], cwd = folder): unknown =>
      execFileSync(command, args, { cwd, stdio: 'pipe' });
    run('git', ['archive', '--output', join(folder, 'source.tar'), FIRST_RELEASE], ROOT);
    run('tar', ['-xf', 'source.tar']);
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
    run(process.execPath, ['scripts/build.ts']);
  } catch (thrown) {
    throw new NotMeasured(`Commit ${FIRST_RELEASE} cannot be built from git. ${(thrown as Error).message.trim()}`);
  }
  return bundle;
}
