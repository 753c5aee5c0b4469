import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clientAddress, trustedProxies } from '../../../src/cli/serve/client-address.ts';

const proxies = trustedProxies(['127.0.0.1, 10.0.0.0/8', '::1']);

test.each([
  ['192.0.2.1', '198.51.100.7', '192.0.2.1'],
  ['::ffff:192.0.2.1', '', '192.0.2.1'],
  ['127.0.0.1', '', '127.0.0.1'],
  ['::ffff:127.0.0.1', '198.51.100.7', '198.51.100.7'],
  ['::1', '192.0.2.9, 198.51.100.7, 10.1.2.3', '198.51.100.7'],
  ['127.0.0.1', '198.51.100.7:5521', '198.51.100.7'],
  ['127.0.0.1', '[2001:db8::1]:5521', '2001:db8::1'],
  ['127.0.0.1', '192.0.2.9, unknown', '127.0.0.1'],
])('from %s, forwarded for "%s", the client is %s', (peer, forwardedFor, client) => {
  expect(clientAddress(peer, forwardedFor, proxies)).toBe(client);
});

test('nothing that a client sends ahead of its own address counts', () => {
  const claims = fc.array(fc.oneof(fc.ipV4(), fc.ipV6(), fc.string()));
  const holds = (claimed) => clientAddress('127.0.0.1', [...claimed, '192.0.2.1'].join(), proxies) === '192.0.2.1';
  fc.assert(fc.property(claims, holds), { seed: 1 });
});

test.each(['nginx', '', '10.0.0.0/33', '10.0.0.0/', '*'])('"%s" is no proxy', (entry) => {
  expect(() => trustedProxies([entry])).toThrow('--trust-proxy');
});
