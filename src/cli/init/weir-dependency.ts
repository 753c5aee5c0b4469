import { execSync } from 'node:child_process';
import { copyFileSync, cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ownManifest, PACKAGE_ROOT } from '../own-package.ts';

/**
 * Where a new project gets Weir from. Never a version range: Weir is not on the npm registry, and whatever has its
 * name there is someone else's. Unless this copy came from a URL, the project gets it as a tarball in vendor/.
 */
export function weirDependency(folder: string): string {
  return originUrl() ?? `file:${vendor(folder)}`;
}

function originUrl(): string | undefined {
  const lockFile = join(PACKAGE_ROOT, '../.package-lock.json');
  if (!existsSync(lockFile)) return undefined;
  const { packages }: { packages?: Record<string, { resolved?: string }> } = JSON.parse(readFileSync(lockFile, 'utf8'));
  const resolved = packages?.['node_modules/weir-gateway']?.resolved;
  return resolved && /^(git|https?:)/.test(resolved) ? resolved : undefined;
}

function vendor(folder: string): string {
  const manifest = ownManifest();
  const tarball = `${manifest.name}-${manifest.version}.tgz`;
  const npm = (command: string, cwd: string): unknown => execSync(`npm ${command}`, { cwd, stdio: 'pipe' });
  const isCheckout = existsSync(join(PACKAGE_ROOT, 'scripts'));
  if (isCheckout) npm('run build:package', PACKAGE_ROOT);

  const copy = mkdtempSync(join(tmpdir(), 'weir-pack-'));
  try {
    for (const name of [...manifest.files, 'LICENSE', 'README.md']) {
      if (existsSync(join(PACKAGE_ROOT, name))) cpSync(join(PACKAGE_ROOT, name), join(copy, name), { recursive: true });
    }
    // Packing would run `prepare`, for which an installed copy has no sources.
    writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: undefined }, null, 2));
    npm('pack', copy);
    mkdirSync(join(folder, 'vendor'), { recursive: true });
    copyFileSync(join(copy, tarball), join(folder, 'vendor', tarball));
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
  return `vendor/${tarball}`;
}
