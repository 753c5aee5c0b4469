import { afterAll, beforeAll, expect } from 'vitest';
import { startGateway } from './gateway.ts';
import { startWatchedDemo } from './watched-demo.ts';

export const HOUR = 3_600_000;
export const START = Date.UTC(2024, 0, 1);
/** Hourly values, to the end of April 2024. */
export const LAST_HOUR = 121 * 24 - 1;
export const at = (hour) => START + hour * HOUR;
export const span = (from, to) => `${new Date(at(from)).toISOString()}/${new Date(at(to)).toISOString()}`;

const named = (id, en, de = en) => ({ id: `urn:test:${id}`, label: { en, de } });
const network = { ...named('network', 'Network'), offering: named('all', 'Everything') };
const LEVEL = { ...named('level', 'Level', 'Wasserstand'), unit: 'cm' };
const RAIN = { ...named('rain', 'Rain', 'Regen'), unit: 'mm' };

/** `models` pairs each phenomenon with its value by hour. */
export function gauge(station, [longitude, latitude], models, parent = undefined) {
  const key = station.id.split(':').at(-1);
  const procedure = {
    ...named(`${key}-sensor`, `Sensor ${key}`),
    offering: named(`${key}-data`, `Data ${key}`),
    parent,
  };
  return models.map(([phenomenon, model]) => ({
    station: { ...station, longitude, latitude },
    procedure,
    phenomenon,
    start: START,
    end: at(LAST_HOUR),
    step: HOUR,
    value: (time) => model((time - START) / HOUR),
  }));
}

const SHAPE = [0, 0, 0, 9, 0, 1, 2, 3, null, null, null, 5, 5, 5];
const FLAWS = { 10: null, 11: -999, 12: -999.5, 13: 1234567.123456, 14: 1e-7 };

/** Five series whose every value can be worked out by hand. */
const valley = {
  title: 'Valley',
  series: [
    gauge(
      named('mill', 'Mill Weir', 'Mühlenwehr'),
      [7.1, 51.2],
      [
        [LEVEL, (hour) => 100.5 + hour],
        [RAIN, () => 0.1],
      ],
      network,
    ),
    gauge(named('bridge', 'alder bridge', 'Zollbrücke'), [7.3, 51.2], [[LEVEL, (hour) => SHAPE[hour % 14]]], network),
    gauge(named('summit', 'Summit'), [7.3, 51.33], [[RAIN, (hour) => hour % 24]]),
    gauge(named('dam', '=Dam; "north"'), [9, 48], [[LEVEL, (hour) => (hour in FLAWS ? FLAWS[hour] : hour)]]),
  ].flat(),
};

/** A second service, beside the antimeridian. Its one series runs up to the present. */
const coast = {
  title: 'Coast',
  series: gauge(
    named('harbour', 'Harbour'),
    [179.5, -17],
    [[{ ...named('tide', 'Tide'), unit: 'm' }, (hour) => hour]],
  ).map((series) => ({ ...series, end: undefined })),
};

/**
 * A gateway in front of both services for the length of a file or a `describe`. `id` holds every id under
 * `collection label`, and the series' under short names too.
 */
export function useValley(settings = {}, valleySettings = {}) {
  const api = {
    id: {},
    request: (path, init) => api.gateway.request(`/api/v1/${path}`, init),
    get: (path, init) => api.gateway.json(`/api/v1/${path}`, init),
    post: (path, body, headers) => api.gateway.post(`/api/v1/${path}`, body, headers),
    labels: async (path, init) => (await api.get(path, init)).map((item) => item.label ?? item.properties.label),
  };
  beforeAll(async () => {
    [api.valley, api.coast] = await Promise.all([valley, coast].map((dataset) => startWatchedDemo({ dataset })));
    const sos = [
      { id: 'valley', url: `${api.valley.url}/sos`, noDataValues: '-999.0,NO_DATA', ...valleySettings },
      { id: 'coast', url: `${api.coast.url}/sos`, name: 'Pacific coast' },
    ];
    api.gateway = await startGateway({ sos, ...settings });
    for (const name of ['stations', 'timeseries', 'categories', 'offerings', 'features', 'procedures', 'phenomena']) {
      for (const { id, label, properties } of await api.get(name)) api.id[`${name} ${label ?? properties.label}`] = id;
    }
    for (const { id, parameters } of await api.get('timeseries?expanded=true')) {
      const [station, phenomenon] = await Promise.all([
        api.get(`features/${parameters.feature.id}`),
        api.get(`phenomena/${parameters.phenomenon.id}`),
      ]);
      api.id[`${station.domainId}.${phenomenon.domainId}`.replaceAll('urn:test:', '')] = id;
    }
  });
  afterAll(() => Promise.all([api.gateway, api.valley, api.coast].map((server) => server?.stop())));
  return api;
}

/** The answer is an error in the Series API's shape, whose message holds `cause`. */
export async function expectError(answer, statusCode, cause) {
  const response = await answer;
  expect(response.headers.get('Content-Type')).toBe('application/json;charset=UTF-8');
  expect({ status: response.status, ...(await response.json()) }).toMatchObject({
    status: statusCode,
    statusCode,
    reason: expect.any(String),
    userMessage: expect.stringContaining(cause),
  });
}
