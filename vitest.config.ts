import { readFileSync } from 'node:fs';
import { defineConfig, type Plugin } from 'vitest/config';

/** Gives Node what wrangler gives the Worker: compiled WASM modules, and other files as bytes. */
const workerModules: Plugin = {
  name: 'worker-modules',
  enforce: 'pre',
  load(id) {
    if (!/\.(wasm|ttf|bin)$/.test(id)) return;
    const bytes = `new Uint8Array(Buffer.from('${readFileSync(id, 'base64')}', 'base64'))`;
    return `export default ${id.endsWith('.wasm') ? `new WebAssembly.Module(${bytes})` : `${bytes}.buffer`};`;
  },
};

const project = (name: string, globalSetup: string[]) => ({
  plugins: [workerModules],
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    globalSetup,
    setupFiles: ['test/support/setup.ts'],
    server: { deps: { inline: [/\.(wasm|ttf|bin)$/] } },
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      project('unit', ['test/support/build-wasm.ts']),
      project('http', ['test/support/build-worker.ts']),
      project('interop', ['test/support/build-worker.ts', 'test/support/real-upstreams.ts']),
    ],
  },
});
