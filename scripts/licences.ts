import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './stale.ts';

/** These are in the bundle as files, or inside the explorer's, so its source map does not name them. */
const IN_ASSETS = ['@expo-google-fonts/roboto', '@resvg/resvg-wasm', 'leaflet', 'uplot'];

/** The licence of each package that the built Worker holds a copy of. */
export function bundledLicences(): string {
  const { sources }: { sources: string[] } = JSON.parse(readFileSync(join(ROOT, 'dist/worker/worker.js.map'), 'utf8'));
  const inCode = sources.flatMap(
    (source) => /node_modules\/((.*node_modules\/)?(@[^/]+\/)?[^/]+)/.exec(source)?.[1] ?? [],
  );
  return [...new Set([...inCode, ...IN_ASSETS])].sort().flatMap(licenceOf).join('\n\n');
}

function licenceOf(path: string): string[] {
  const folder = join(ROOT, 'node_modules', path);
  // A package's own source map may name ones that it has inlined, and that are not installed.
  if (!existsSync(folder)) return [];
  const read = (file: string): string => readFileSync(join(folder, file), 'utf8').trim();
  const { name, version, license = '' } = JSON.parse(read('package.json'));
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|notice)/i.test(file))
    .map(read);
  return [`==== ${name} ${version} ${license}`, ...texts];
}
