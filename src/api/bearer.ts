import { sha256 } from '@noble/hashes/sha2.js';
import { utf8ToBytes } from '@noble/hashes/utils.js';
import { WeirError } from '../model/error.ts';

/** A set of keys. Digests are compared, in constant time, so that neither a key's length nor its start can be timed. */
export class KeyRing {
  readonly #digests: Uint8Array[];

  constructor(keys: readonly string[]) {
    this.#digests = keys.map((key) => sha256(utf8ToBytes(key)));
  }

  opens(request: Request): boolean {
    const offered = /^Bearer +(\S+)$/i.exec(request.headers.get('Authorization') ?? '')?.[1];
    if (offered === undefined) return false;
    const digest = sha256(utf8ToBytes(offered));
    return this.#digests.filter((known) => crypto.subtle.timingSafeEqual(known, digest)).length > 0;
  }

  /** `kind` names the key in the 401, such as `an API key`. */
  require(request: Request, kind: string): void {
    if (this.opens(request)) return;
    throw new WeirError(401, 'Unauthorized', `This request needs ${kind}, sent as "Authorization: Bearer KEY".`);
  }
}
