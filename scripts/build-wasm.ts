import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isStale, ROOT } from './stale.ts';

const OUTPUT = 'build/kernel.wasm';

if (existsSync(join(ROOT, 'wasm/index.ts')) && isStale(OUTPUT, ['wasm', 'scripts/build-wasm.ts'])) {
  const { main } = await import('assemblyscript/asc');
  const flags = ['-O3', '--runtime', 'stub', '--enable', 'simd', '--noAssert'];
  const { error } = await main(['wasm/index.ts', '--baseDir', ROOT, '--outFile', OUTPUT, ...flags], {
    stderr: process.stderr,
  });
  if (error) process.exit(1);
}
