import { BlockList, isIP } from 'node:net';
import { usageError } from '../usage.ts';

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

/** Reads the values of `--trust-proxy`: addresses and networks, with commas between them. */
export function trustedProxies(flags: readonly string[]): BlockList {
  const proxies = new BlockList();
  for (const entry of flags.flatMap((flag) => flag.split(','))) {
    const [, address = '', prefix] = /^([^/]+)(?:\/(\d+))?$/.exec(entry.trim()) ?? [];
    const bits = isIP(address) === 6 ? 128 : 32;
    if (!isIP(address) || Number(prefix) > bits)
      throw usageError(`--trust-proxy: "${entry}" is no IP address, nor a network such as 10.0.0.0/8.`);
    proxies.addSubnet(address, Number(prefix ?? bits), familyOf(address));
  }
  return proxies;
}

/**
 * Each proxy appends its own peer to `X-Forwarded-For`, so the list is read from its end for as long as the one who
 * wrote the entry is trusted. What stands further left is the client's own word.
 */
export function clientAddress(peer: string, forwardedFor: string, proxies: BlockList): string {
  const hops = forwardedFor.split(',');
  let client = plain(peer);
  while (isIP(client) && proxies.check(client, familyOf(client))) {
    const earlier = plain(hops.pop() ?? '');
    if (!isIP(earlier)) break;
    client = earlier;
  }
  return client;
}

/** Without the port that some proxies add, and without the prefix of an IPv4 peer on an IPv6 socket. */
function plain(written: string): string {
  const address = written.trim().replace(/^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');
  return address.replace(/^::ffff:(?=[\d.]+$)/i, '');
}
