import { expect, test } from 'vitest';
import { allowedUrl, Endpoint } from '../../../src/upstream/endpoint.ts';

// Nothing here touches the network, so even a failing test calls nobody.
const ORIGINS = ['https://sos.example'];

test.each([
  'https://sos.example.evil.example/',
  'https://evilsos.example/',
  'https://a.sos.example/',
  'https://sos.example@evil.example/',
  'https://sos.example:x@evil.example/',
  'https://user@sos.example/',
  'https://evil.example\\@sos.example/',
  'https://evil.example#@sos.example/',
  'https://evil.example/../sos.example/',
  'https://sos.example%2eevil.example/',
  'https://sos.example%40evil.example/',
  'https://sоs.example/',
  'https://sos.example./',
  'https://sos.example:8443/',
  'http://sos.example/',
  '//evil.example/',
  '/\\evil.example/',
  '\t//evil.example/',
  'blob:https://sos.example/1',
  'file:///sos.example',
  'data:text/xml,<a/>',
])('%s is not allowed', (url) => expect(allowedUrl(url, ORIGINS, 'https://sos.example/service')).toBeUndefined());

test.each(['https://SOS.example:443/a', '/a', 'a', '../../a', '%2e%2e/a'])('%s is on the origin', (url) =>
  expect(allowedUrl(url, ORIGINS, 'https://sos.example/service')?.href).toBe('https://sos.example/a'),
);

test('credentials stay out of the public URL, of texts, and of requests to a second origin', () => {
  const settings = {
    url: 'https://ann:pass%20word@sos.example/service?map=a&api_key=key-1&t=from-secret',
    headers: { 'X-Token': 'token-1' },
    allowedOrigins: ['https://files.example'],
  };
  const endpoint = new Endpoint(settings, ['from-secret']);
  expect(endpoint.publicUrl).toBe('https://sos.example/service?map=a');
  expect(endpoint.redact('key-1 token-1 pass word pass%20word from-secret')).toBe('*** *** *** *** ***');
  expect(endpoint.headersFor(new URL(endpoint.url))).toEqual({
    'X-Token': 'token-1',
    Authorization: `Basic ${btoa('ann:pass word')}`,
  });
  const elsewhere = new URL('https://files.example/1?api_key=key-1&n=1');
  expect([endpoint.headersFor(elsewhere), endpoint.addressFor(elsewhere).search]).toEqual([{}, '?n=1']);
});
