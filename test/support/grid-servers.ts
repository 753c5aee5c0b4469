// Imitations of pygeoapi's EDR and of THREDDS' subset service over synthetic grids, with the habits of each.

import { range } from './climate.ts';

export const axis = (first, last, step) => range(0, Math.round((last - first) / step)).map((at) => first + at * step);

export const days = (count) => range(1, count).map((day) => new Date(Date.UTC(2001, 0, day, 12)).toISOString());

const nearest = (centres, wanted) =>
  centres.reduce((best, centre) => (Math.abs(centre - wanted) < Math.abs(best - wanted) ? centre : best));

/** A value tells its cell, its time and its level. */
export const valueIn = (x, y, step = 0, level = 0) => Number((x + y / 100 + step / 10 + level).toFixed(3));

/** `grids` are `{ xs, ys, times, levels, variables, hasModelCalendar, value }` by collection. */
export const pygeoapi = (grids) => (request, response) => {
  const { pathname, searchParams: query } = request.url;
  const [, , id, operation] = pathname.split('/');
  const { xs, ys, times = days(3), levels = [0], variables = ['tas'], hasModelCalendar, value = valueIn } = grids[id];
  const send = (body, status = 200) => response.writeHead(status).end(JSON.stringify(body));
  const refuse = (description) => send({ code: 'InvalidParameterValue', description }, 400);
  if (!['json', null].includes(query.get('f'))) return refuse('Invalid format requested');
  const parameter = { observedProperty: { label: { id: 'tas', en: 'Air temperature' } }, unit: { symbol: 'degC' } };
  if (!operation) {
    const extent = {
      spatial: { bbox: [[xs[0], ys[0], xs.at(-1), ys.at(-1)]] },
      temporal: { interval: [[times[0], times.at(-1)]] },
    };
    const parameter_names = Object.fromEntries(variables.map((name) => [name, parameter]));
    return send({ id, title: `Grid ${id}`, extent, parameter_names });
  }

  const [start = '0', end] = query.get('datetime')?.split('/') ?? ['0', '9'];
  if (query.has('datetime') && (start < '2001' || end > '2004') && start !== '..') {
    return refuse('datetime parameter out of range');
  }
  const variable = query.get('parameter-name');
  if (!variables.includes(variable)) return refuse('Invalid parameter-name');
  if ([start, end].includes('..') || (hasModelCalendar && /\.\d+Z|-31T/.test(start + end))) {
    return response.writeHead(500).end('<!doctype html><title>500 Internal Server Error</title>');
  }
  const [longitude, latitude] = /\((.*)\)/.exec(query.get('coords'))[1].split(' ').map(Number);
  const [x, y] = [nearest(xs, longitude), nearest(ys, latitude)];
  const steps = [...times.keys()].filter((step) => end && times[step] >= start && times[step] <= end);
  const zs = query.has('z') ? [nearest(levels, Number(query.get('z')))] : levels;
  const values = steps.flatMap((step) => zs.map((z) => Math.fround(value(x, y, step, z))));
  const t = { values: steps.map((step) => times[step].replace('Z', '000000')) };
  send({
    type: 'Coverage',
    domain: { axes: { x: { values: [x] }, y: { values: [y] }, t } },
    parameters: { [variable]: parameter },
    ranges: { [variable]: { axisNames: ['t', 'y', 'x'], shape: [steps.length, 1, 1], values } },
  });
};

/** A grid of whole degrees from 10° to 12° east, whose file holds `stored` with a scale of 0.01 and an offset of 10. */
export const thredds = (version, stored) => (request, response) => {
  const { pathname, searchParams: query } = request.url;
  const refuse = (text) => response.writeHead(400).end(text);
  if (pathname.endsWith('/dataset.xml')) {
    return response.end(`<gridDataset><gridSet><grid name="tas" type="${version === 4 ? 'short' : 'float'}">
      <attribute name="units" value="degC"/><attribute name="_FillValue" type="short" value="-32767"/>
      <attribute name="scale_factor" type="float" value="0.01"/><attribute name="add_offset" type="float" value="10.0"/>
      </grid></gridSet><LatLonBox><west>9.5</west><east>12.5</east><south>44.5</south><north>47.5</north></LatLonBox>
      </gridDataset>`);
  }
  if (version === 4 && query.get('time') === 'all') return refuse('Wrong time');
  if (query.get('var') !== 'tas') return refuse('Variable is not contained in the requested dataset');
  const [x, y] = ['longitude', 'latitude'].map((name) => Math.round(Number(query.get(name))));
  if (x < 10 || x > 12) {
    return refuse(
      version === 4
        ? `Requested Lat/Lon Point (+${y}N ${x}E) is not contained in the Data.`
        : 'No coverage data found for parameters timeAll == true',
    );
  }
  const written = (number) => (version === 4 ? number.toFixed(1) : number === -32767 ? NaN : (number + 1000) / 100);
  const level = query.has('vertCoord') ? ['vertCoord[unit="hPa"],', '850.0,'] : ['', ''];
  const rows = days(query.get('temporal') === 'all' ? stored.length : 1).map(
    (time, step) => `${time},${y},${x},${level[1]}${written(stored[step])}\n`,
  );
  response.end(
    `time,latitude[unit="degrees_north"],longitude[unit="degrees_east"],${level[0]}tas[unit="degC"]\n${rows.join('')}`,
  );
};
