import { isStale, ROOT } from './stale.ts';

const OUTPUT = 'build/kernel.wasm';

if (isStale(OUTPUT, ['wasm', 'scripts/build-wasm.ts'])) {
  const { main } = await import('assemblyscript/asc');
  // Warning 112 is about vectors crossing to the host, which those that the kernel's files share never do.
  const flags = ['-O3', '--runtime', 'stub', '--enable', 'simd', '--noAssert', '--disableWarning', '112'];
  const { error } = await main(['wasm/index.ts', '--baseDir', ROOT, '--outFile', OUTPUT, ...flags], {
    stderr: process.stderr,
  });
  if (error) process.exit(1);
}
