import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';

const sos = (more = {}) => ({ sos: [{ id: 'a', url: 'https://sos.example/s', ...more }] });
const saved =
  '{\r\n  // Flüsse\r\n  "sos": [{ "id": "a", "name": "Mühle", /* x */ "url": "https://sos.example/s", },],\r\n}';

test.each([
  ['comments, CRLF and trailing commas', Buffer.from(saved)],
  ['a byte-order mark', Buffer.from(`\ufeff${saved}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${saved}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${saved}`, 'utf16le').swap16()],
  ['UTF-16 without a mark', Buffer.from(saved, 'utf16le')],
])('reads a file with %s', (_, bytes) => {
  expect(loadConfig(bytes).sos).toMatchObject([{ id: 'a', name: 'Mühle', url: 'https://sos.example/s' }]);
});

test.each([
  ['https://x.example/ms?map=/a b.map&SERVICE=SOS&Request=GetCapabilities', 'https://x.example/ms?map=/a%20b.map'],
  [' https://x.example/s?service=SOS&amp;request=GetCapabilities&amp;AcceptVersions=2.0.0#top ', 'https://x.example/s'],
  ['https://x.example/s?db=1&request=GetObservation&offering=a&procedure=b', 'https://x.example/s?db=1'],
  ['https://x.example/s?identifier=mine', 'https://x.example/s?identifier=mine'],
  ['https://x.example/s?', 'https://x.example/s'],
])('a pasted URL keeps only its own query: %s', (url, kept) => expect(loadConfig(sos({ url })).sos[0].url).toBe(kept));

test.each([
  [sos({ noDataValue: [1] }), 'sos[0].noDataValue: unknown setting, did you mean "noDataValues"?'],
  [{ SOS: [] }, 'SOS: unknown setting, did you mean "sos"?'],
  [{ cache: { recentSecs: 1 } }, 'cache.recentSecs: unknown setting, did you mean "recentSeconds"?'],
  [{ cache: { zzz: 1 } }, 'cache.zzz: unknown setting, known here: metadataSeconds'],
  [{ sos: [{ id: 'a' }] }, 'sos[0].url: is required'],
  [sos({ url: 'sos.example' }), 'sos[0].url: must be an http:// or https:// URL'],
  [sos({ id: 'a/b' }), 'sos[0].id: may hold'],
  [sos({ timezone: 'Mars/Olympus' }), 'sos[0].timezone: must be a time zone'],
  [sos({ headers: { Authorization: '${TOKEN}' } }), 'sos[0].headers.Authorization: the secret TOKEN is not set'],
  [{ sos: [...sos().sos, ...sos().sos] }, 'sos[1].id: "a" is used twice'],
  [{ requestIntervalRestriction: '1 year' }, 'requestIntervalRestriction: must be an ISO 8601 period'],
  [{ limits: { upstreamTimeoutSeconds: '30' } }, 'limits.upstreamTimeoutSeconds: must be a number, without quotes'],
  [{ sos: sos().sos[0] }, 'sos: must be a list'],
  [{ seriesApis: ['other.example'] }, 'seriesApis[0]: must be an http:// or https:// URL'],
  [{ seriesApis: [{ ulr: 'a' }] }, 'seriesApis[0].ulr: unknown setting, did you mean "url"?'],
  [{ timeseries: [{}] }, 'timeseries[0].match: is required'],
  [{ noDataValues: [] }, 'noDataValues: unknown setting here, it belongs under "sos" or under "coverages"'],
  [sos({ apiKeys: [] }), 'sos[0].apiKeys: unknown setting here, it belongs at the top level'],
  [{ apiKeys: ['${APP-KEY}'] }, 'apiKeys[0]: a secret is written ${NAME}'],
  ['{ "apiKeys": ["a"],\n "apiKeys": [] }', 'apiKeys: is given again in line 2'],
  ['{ "sos": [{ "id": "a" }, { "id": "b", "id": "c" }] }', 'sos[1].id: is given again in line 1'],
  ['{ “sos”: [] }', 'line 1, column 3 (names and texts need straight double quotes)'],
  ['{ "apiKeys": [${KEY}] }', 'straight double quotes'],
  ['{\u00a0}', 'no-break space'],
  ['\r\n', 'weir.json is empty'],
  [{ protect: 'all' }, 'protect: "all" needs apiKeys'],
  ['{\n "sos": []\n "wps": [] }', 'comma expected at line 3, column 2'],
  [Buffer.from(saved, 'latin1'), 'line 2 that is not utf-8'],
])('names the field at fault: %#', (settings, message) => expect(() => loadConfig(settings)).toThrow(message));

test('WEIR_CONFIG is merged over the file: objects by key, arrays whole', () => {
  const WEIR_CONFIG = JSON.stringify({ sos: [], cache: { recentSeconds: 5 } });
  const config = loadConfig({ ...sos(), cache: { historySeconds: 7 } }, { WEIR_CONFIG });
  expect(config).toMatchObject({ sos: [], cache: { recentSeconds: 5, historySeconds: 7, metadataSeconds: 3600 } });
});

test('a secret is filled in as it is, and remembered', () => {
  const config = loadConfig(sos({ headers: { Authorization: 'Bearer ${T}' } }), { T: '$&"${T}' });
  expect([config.sos[0].headers.Authorization, config.secrets]).toEqual(['Bearer $&"${T}', ['$&"${T}']]);
});
