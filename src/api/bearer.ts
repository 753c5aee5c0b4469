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
    const bearer = /^Bearer +(\S+)$/i.exec(request.headers.get('Authorization') ?? '')?.slice(1) ?? [];
    // A browser cannot set a WebSocket's headers. A subprotocol cannot hold every sign, so it may be percent-encoded.
    const protocols = isUpgrade(request) ? subprotocolsOf(request).slice(0, 2) : [];
    return [...bearer, ...protocols, ...protocols.map(percentDecoded)].some((offered) => {
      const digest = sha256(utf8ToBytes(offered));
      return this.#digests.filter((known) => crypto.subtle.timingSafeEqual(known, digest)).length > 0;
    });
  }

  /** `kind` names the key in the 401, such as `an API key`. */
  require(request: Request, kind: string): void {
    if (this.opens(request)) return;
    throw new WeirError(401, 'Unauthorized', `This request needs ${kind}, sent as "Authorization: Bearer KEY".`);
  }
}

export function isUpgrade({ headers }: Request): boolean {
  return headers.get('Upgrade')?.toLowerCase() === 'websocket';
}

export function subprotocolsOf({ headers }: Request): string[] {
  return headers.get('Sec-WebSocket-Protocol')?.match(/[^\s,]+/g) ?? [];
}

/** Keys are ASCII. */
function percentDecoded(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}
