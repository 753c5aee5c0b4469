import { airTemperature } from '../../demo/data/climate.ts';

export const STATION = airTemperature.station.id;
export const VARIABLE = airTemperature.phenomenon.id;
export const HERE = 'POINT(7.45 51.15)';

const queryOf = (query) => new URLSearchParams(query).toString();

export const observationsPath = (query = {}, station = STATION, variable = VARIABLE) =>
  `/api/v2/observations/${encodeURIComponent(station)}/time-series/${encodeURIComponent(variable)}?${queryOf(query)}`;

export const coveragePath = (id, query = {}) =>
  `/api/v2/coverages/time-series/${id}?${queryOf({ coords: HERE, ...query })}`;

export const labelsOf = (rows) => [...new Set(rows.map(({ series }) => series))];

/** The `[date, value]` of one series. */
export const pairsOf = (rows, label) =>
  rows.filter(({ series }) => series === label).map(({ date, value }) => [date, value]);

export const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

export const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** The demo station's mean of a year, worked out apart from the gateway. */
export const yearlyMean = (year) => mean(range(0, 11).map((month) => airTemperature.value(Date.UTC(year, month))));

/** The status and the body of an answer that is an error. */
export async function refusal(gateway, path) {
  const response = await gateway.request(path);
  return { ...(await response.json()), status: response.status };
}

/** A series for the demo SOS from `[time, value]` pairs. Series of one `station` share it. */
export function seriesOf(
  station,
  pairs,
  { position = [11, 45], variable = 'tas', unit = 'degC', sensor = station, label = station } = {},
) {
  const values = new Map(pairs);
  const named = (id) => ({ id, label: id });
  return {
    station: { id: station, label, longitude: position[0], latitude: position[1] },
    phenomenon: { ...named(variable), unit },
    procedure: { ...named(`${sensor}-sensor`), offering: named(`${sensor}-offering`) },
    start: pairs[0][0],
    step: pairs[1][0] - pairs[0][0],
    times: [...values.keys()],
    value: (time) => values.get(time),
  };
}

/** `[time, value]` rows as THREDDS writes them. They name no cell, and so answer any point. */
export const ncssCsv = (rows, unit = 'degC') =>
  `time,latitude[unit="degrees_north"],longitude[unit="degrees_east"],tas[unit="${unit}"]\n${rows.map(([time, value]) => `${time},NaN,NaN,${value}\n`).join('')}`;

export const pointSeries = (rows) =>
  JSON.stringify({
    type: 'Coverage',
    domain: {
      type: 'Domain',
      axes: { t: { values: rows.map(([time]) => time) } },
    },
    parameters: { tas: { type: 'Parameter', unit: { symbol: 'K' } } },
    ranges: {
      tas: { type: 'NdArray', axisNames: ['t'], shape: [rows.length], values: rows.map(([, value]) => value) },
    },
  });
