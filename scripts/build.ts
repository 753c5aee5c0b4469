import './build-explorer.ts';
import './build-wasm.ts';
import { bundleWorker } from './bundle.ts';
import { escapeNonAscii } from './escape.ts';
import { isStale } from './stale.ts';

if (isStale('dist/worker', ['src', 'build/kernel.wasm', 'build/explorer', 'wrangler.toml', 'package-lock.json'])) {
  bundleWorker('src/worker.ts', 'dist/worker');
  // As in a project's Worker, which is bundled from dist/lib.
  escapeNonAscii('dist/worker');
}
