import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isStale, ROOT } from './stale.ts';

const OUTPUT = 'build/explorer';
const NOTICE =
  '/*! Holds Leaflet (BSD-2-Clause, © Volodymyr Agafonkin, CloudMade), uPlot (MIT, © Leon Sorokin) and d3-dsv (ISC, © Mike Bostock). */';

// Wrangler hands `.bin` files to a Worker as bytes, with no rule in its configuration.
if (isStale(OUTPUT, ['src/explorer', 'scripts/build-explorer.ts', 'package-lock.json'])) {
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: { script: 'src/explorer/main.ts', style: 'src/explorer/styles/index.css' },
    outdir: OUTPUT,
    write: false,
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox128', 'safari17.5'],
    banner: { js: NOTICE },
    // Leaflet's pictures are for controls and markers that the explorer does not use.
    loader: { '.png': 'empty' },
  });
  mkdirSync(join(ROOT, OUTPUT), { recursive: true });
  for (const { path, contents } of outputFiles) writeFileSync(path.replace(/\.\w+$/, '.bin'), contents);
  writeFileSync(join(ROOT, OUTPUT, 'page.bin'), readFileSync(join(ROOT, 'src/explorer/page.html')));
}
