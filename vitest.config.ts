import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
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

const SLOW = 'test/**/*.slow.test.ts';

/** PyWPS's words for a fault inside it, which is rare. A request that always causes one fails the second try too. */
const AFTER_PYWPS_FAULT = { count: 1, condition: /No applicable error code, please check error log/ };

const project = (name: string, globalSetup: string[], own = {}) => ({
  plugins: [workerModules],
  resolve: { alias: { 'cloudflare:workers': resolve('test/support/cloudflare-workers.ts') } },
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    exclude: [SLOW],
    globalSetup,
    // Loading the modules anew for each file would take longer than most files' tests. So `vi.mock` cannot be used.
    isolate: false,
    setupFiles: ['test/support/setup.ts'],
    server: { deps: { inline: [/\.(wasm|ttf|bin)$/] } },
    testTimeout: 180_000,
    hookTimeout: 180_000,
    ...own,
  },
});

export default defineConfig({
  test: {
    // More than the cores, since many tests wait for a timeout or an alarm.
    maxWorkers: 4,
    projects: [
      project('unit', ['test/support/build-wasm.ts']),
      project('http', ['test/support/build-worker.ts']),
      project('slow', ['test/support/build-worker.ts'], { include: [SLOW], exclude: [], isolate: true }),
      project('interop', ['test/support/build-worker.ts'], { isolate: true, retry: AFTER_PYWPS_FAULT }),
    ],
  },
});
