import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import type { CoverageConfig } from '../config/climate.ts';
import { logFailure } from '../model/log.ts';
import type { Profile } from './profile.ts';

interface Held {
  profile: Profile;
  savedAt: number;
  /** As KV has it, to tell whether it has changed. */
  text: string;
  checkedAt: number;
}

/** Part of every key, so that records in another format are never found. */
const FORMAT = 1;
const RECHECK_MILLISECONDS = 30_000;
/** Servers change, so in the end everything is found out anew. */
const KEEP_SECONDS = 30 * 86_400;

/** Profiles in KV, since most requests meet a new isolate. Any of it can be learnt again, so KV's faults fail nothing. */
export class ProfileStore {
  readonly #namespace: Pick<KVNamespace, 'get' | 'put'>;
  readonly #held = new Map<CoverageConfig, Held>();

  constructor(namespace: Pick<KVNamespace, 'get' | 'put'>) {
    this.#namespace = namespace;
  }

  /** The caller may add to it, and then calls `save`. */
  async of(coverage: CoverageConfig): Promise<Profile> {
    const recent = this.#held.get(coverage);
    if (recent && Date.now() < recent.checkedAt + RECHECK_MILLISECONDS) return recent.profile;
    const stored = await this.#namespace
      .get<Pick<Held, 'profile' | 'savedAt'>>(keyOf(coverage), 'json')
      .catch((thrown) => logFailure('coverage-profile-failed', thrown));
    let held = this.#held.get(coverage) ?? { profile: {}, savedAt: 0, text: '{}', checkedAt: 0 };
    // KV may still answer with an older record than this isolate has written.
    if (stored && stored.savedAt > held.savedAt) held = { ...held, ...stored, text: JSON.stringify(stored.profile) };
    held.checkedAt = Date.now();
    this.#held.set(coverage, held);
    return held.profile;
  }

  /** Writes only what has changed, since writes are what KV rations. */
  async save(coverage: CoverageConfig): Promise<void> {
    const held = this.#held.get(coverage);
    if (!held || held.text === JSON.stringify(held.profile)) return;
    const { profile } = Object.assign(held, { text: JSON.stringify(held.profile), savedAt: Date.now() });
    const record = JSON.stringify({ profile, savedAt: held.savedAt });
    await this.#namespace.put(keyOf(coverage), record, { expirationTtl: KEEP_SECONDS }).catch((thrown) => {
      held.text = '';
      logFailure('coverage-profile-failed', thrown);
    });
  }

  async forget(coverage: CoverageConfig): Promise<void> {
    this.#held.set(coverage, { profile: {}, savedAt: 0, text: '', checkedAt: Date.now() });
    await this.save(coverage);
  }
}

/** The settings that decide which values a coverage has. They may hold credentials. */
export function sourceOf(coverage: CoverageConfig): unknown[] {
  const { type, url, headers, variable, level, format, noDataValues, scale, offset, unit, cellDegrees } = coverage;
  return [type, url, headers, variable, level, format, noDataValues, scale, offset, unit, cellDegrees];
}

function keyOf(coverage: CoverageConfig): string {
  const source = bytesToHex(sha256(utf8ToBytes(JSON.stringify(sourceOf(coverage)))));
  return `coverage-profile:${FORMAT}:${coverage.id}:${source}`;
}
