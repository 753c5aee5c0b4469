import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';

export type IdPrefix = 'ts' | 'sta' | 'foi' | 'off' | 'pro' | 'phe' | 'cat' | 'ref';

/** Clients store ids. This recipe must never change: 64 bits of SHA-256 over the parts as a JSON array. */
export function digestOf(...parts: string[]): string {
  return bytesToHex(sha256(utf8ToBytes(JSON.stringify(parts))).subarray(0, 8));
}

export function stableId(prefix: IdPrefix, serviceId: string, ...identifiers: string[]): string {
  return `${prefix}_${digestOf(serviceId, ...identifiers)}`;
}
