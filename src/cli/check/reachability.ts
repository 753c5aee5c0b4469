import { lookup } from 'node:dns/promises';
import { BlockList, isIP } from 'node:net';
import type { Endpoint } from '../../upstream/endpoint.ts';

const PRIVATE_NAME = /^[^.]+$|\.(localhost|local|localdomain|internal|intranet|lan|corp|home|home\.arpa)$/;
const PRIVATE_NETWORKS = [
  ...['0.0.0.0/8', '10.0.0.0/8', '100.64.0.0/10', '127.0.0.0/8', '169.254.0.0/16', '172.16.0.0/12', '192.168.0.0/16'],
  ...['::/127', 'fc00::/7', 'fe80::/10'],
];

type Resolve = (host: string) => Promise<{ address: string }[]>;

const resolveAll: Resolve = (host) => lookup(host, { all: true });
const hostOf = (url: string): string => new URL(url).hostname.replace(/^\[|\]$|\.$/g, '');
const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

function isPrivate(address: string): boolean {
  const networks = new BlockList();
  for (const network of PRIVATE_NETWORKS) {
    const [start = '', bits] = network.split('/');
    networks.addSubnet(start, Number(bits), familyOf(start));
  }
  return networks.check(address, familyOf(address));
}

/** What works on this machine, but will not, or not safely, from a deployed Worker. */
export async function cloudflareWarnings(endpoint: Endpoint, resolve = resolveAll): Promise<string[]> {
  const hosts = new Set(endpoint.origins.map(hostOf));
  const warnings = (await Promise.all([...hosts].map((host) => hostWarning(host, resolve)))).flat();
  return [...warnings, ...plainTextWarning(endpoint)];
}

/** A gateway on one's own machine may well reach private hosts, and send them keys by plain HTTP. */
export async function selfHostedWarnings(endpoint: Endpoint, resolve = resolveAll): Promise<string[]> {
  const host = hostOf(endpoint.url);
  if (!isIP(host) && PRIVATE_NAME.test(host)) return [];
  const addresses = isIP(host) ? [{ address: host }] : await resolve(host).catch(() => []);
  return addresses.length && addresses.every(({ address }) => isPrivate(address)) ? [] : plainTextWarning(endpoint);
}

function plainTextWarning(endpoint: Endpoint): string[] {
  const url = new URL(endpoint.url);
  const hasKeys = Object.keys(endpoint.headersFor(url)).length || endpoint.url !== endpoint.publicUrl;
  if (url.protocol !== 'http:' || !hasKeys) return [];
  return [`Headers and keys would reach ${url.host} unencrypted, across the internet. Use https://.`];
}

async function hostWarning(host: string, resolve: Resolve): Promise<string[]> {
  const publish =
    'which a Worker on Cloudflare cannot reach. Give the server a public host name, or check with --self-hosted if you will use `weir serve`.';
  if (isIP(host)) {
    if (isPrivate(host)) return [`${host} is a private address, ${publish}`];
    return [`${host} is a raw IP address, which a Worker on Cloudflare cannot fetch. Give it a host name in DNS.`];
  }
  if (PRIVATE_NAME.test(host)) return [`${host} is a private host name, ${publish}`];
  const addresses = (await resolve(host).catch(() => [])).map(({ address }) => address);
  if (!addresses.length || !addresses.every(isPrivate)) return [];
  return [`${host} is at the private address ${addresses[0]} here. On Cloudflare it works only if public DNS differs.`];
}
