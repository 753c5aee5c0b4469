import './build-explorer.ts';
import './build-wasm.ts';
import { bundleWorker } from './bundle.ts';

bundleWorker('src/worker.ts', 'dist/worker');
