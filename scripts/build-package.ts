import './build.ts';
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type BuildOptions, build } from 'esbuild';
import { escapeNonAscii } from './escape.ts';
import { settingsJsonSchema } from './json-schema.ts';
import { bundledLicences } from './licences.ts';
import { ROOT } from './stale.ts';

for (const folder of ['lib', 'cli', 'types']) rmSync(join(ROOT, 'dist', folder), { recursive: true, force: true });

const shared: BuildOptions = {
  absWorkingDir: ROOT,
  bundle: true,
  format: 'esm',
  // What the sources import on demand stays so, with the packages that it needs.
  splitting: true,
  packages: 'external',
  target: 'es2024',
  // Bundled as an ES module, it could not require a package. WASM and the explorer become modules of the user's Worker.
  loader: { '.cjs': 'copy', '.wasm': 'copy', '.bin': 'copy' },
  assetNames: '[name]',
};

await build({
  ...shared,
  entryPoints: ['src/index.ts'],
  outdir: 'dist/lib',
  platform: 'neutral',
  external: ['cloudflare:*'],
});

escapeNonAscii('dist/lib');

// Node runs no TypeScript below node_modules.
await build({ ...shared, entryPoints: ['src/cli/main.ts'], outdir: 'dist/cli', platform: 'node' });

const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'scripts/tsconfig.types.json'], { cwd: ROOT, stdio: 'inherit' });

writeFileSync(join(ROOT, 'dist/weir.schema.json'), `${JSON.stringify(settingsJsonSchema(), null, 2)}\n`);
writeFileSync(join(ROOT, 'dist/THIRD-PARTY-LICENSES.txt'), bundledLicences());
