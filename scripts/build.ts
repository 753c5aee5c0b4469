import './build-wasm.ts';
import { bundleWorker } from './bundle.ts';
import { isStale } from './stale.ts';

if (isStale('dist/worker', ['src', 'build/kernel.wasm', 'wrangler.toml', 'package-lock.json'])) {
  bundleWorker('src/worker.ts', 'dist/worker');
}
