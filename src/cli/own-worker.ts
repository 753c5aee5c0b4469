import { existsSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isSettingsModule } from './bundle-folder.ts';
import { PACKAGE_ROOT } from './own-package.ts';
import type { Project } from './project.ts';
import { usageError, userPath } from './usage.ts';
import { writeBundle } from './wrangler.ts';

/** A Worker entry of the user's own, which may add processes and sources. */
export class OwnWorker {
  /** The user's files that went into it. */
  sources: string[] = [];
  /** It imports no weir.json, so neither flags nor a file can give it settings. */
  ignoresSettings = false;
  readonly #wranglerFile: string;
  readonly #entry: string | undefined;
  readonly #folder = realpathSync(mkdtempSync(join(tmpdir(), 'weir-')));
  #builtAt = 0;

  /** Nothing if the standard bundle will do. */
  static of({ wranglerFile }: Project, entryFlag: string | undefined): OwnWorker | undefined {
    if (entryFlag === undefined) {
      const isOwn = wranglerFile && realpathSync(dirname(wranglerFile)) !== realpathSync(PACKAGE_ROOT);
      return isOwn ? new OwnWorker(wranglerFile) : undefined;
    }
    const entry = userPath(entryFlag);
    if (!existsSync(entry)) throw usageError(`--entry: there is no file ${entry}.`);
    if (!wranglerFile) throw usageError("--entry needs a wrangler.toml with Weir's bindings; `weir init` writes one.");
    return new OwnWorker(wranglerFile, entry);
  }

  private constructor(wranglerFile: string, entry?: string) {
    this.#wranglerFile = wranglerFile;
    this.#entry = entry;
    process.on('exit', () => this.removeBundle());
  }

  removeBundle(): void {
    rmSync(this.#folder, { recursive: true, force: true });
  }

  /** Returns the bundle's folder. It is built again only if a source has changed. */
  build(): string {
    const isNewer = (file: string): boolean => !existsSync(file) || statSync(file).ctimeMs > this.#builtAt;
    if (this.#builtAt && !this.sources.some(isNewer)) return this.#folder;
    const startedAt = Date.now();
    this.#builtAt = 0;
    try {
      writeBundle(this.#wranglerFile, this.#folder, this.#entry);
    } catch (thrown) {
      // The fault may be in a file that no good build has had yet.
      const named = (thrown as Error).message.match(/\S.*?\.[cm]?[jt]sx?(?=:\d)/g) ?? [];
      this.sources.push(...named.map((file) => resolve(dirname(this.#wranglerFile), file)));
      throw thrown;
    }
    const names = readdirSync(this.#folder);
    this.ignoresSettings = !names.some(isSettingsModule);
    this.sources = [this.#wranglerFile, ...names.flatMap((name) => sourcesInMap(join(this.#folder, name)))];
    this.#builtAt = startedAt;
    return this.#folder;
  }
}

function sourcesInMap(file: string): string[] {
  if (!file.endsWith('.js.map')) return [];
  const { sources }: { sources: string[] } = JSON.parse(readFileSync(file, 'utf8'));
  // They are URLs, in which a space or an umlaut is escaped.
  const urls = sources.map((source) => new URL(source, pathToFileURL(file)));
  return urls
    .flatMap((url) => (url.protocol === 'file:' ? fileURLToPath(url) : []))
    .filter((source) => !source.includes('node_modules') && existsSync(source));
}
