import { boundingBox, complex, defineProcess, literal, type SeriesInfo } from 'weir-gateway';
import * as z from 'zod';
import { type Table, table } from './table.ts';

const CRS84 = 'http://www.opengis.net/def/crs/OGC/1.3/CRS84';

export const areaMaxima = defineProcess({
  id: 'area-maxima',
  version: '1.0.0',
  title: 'Maxima in an area',
  abstract: 'The highest value of each series whose station lies in a box.',
  inputs: {
    area: boundingBox({ title: 'Area', defaultCrs: CRS84 }),
    phenomenon: literal(z.string(), { title: 'Labels of the phenomena', maxOccurs: 10 }),
    timespan: literal(z.string().default('P1D/now'), { title: 'Timespan' }),
  },
  outputs: { maxima: complex(table, { title: 'Maxima' }) },
  async execute({ area, phenomenon, timespan }, { series, progress, signal }) {
    const [west = 0, south = 0] = area.lower;
    const [east = 0, north = 0] = area.upper;
    const isInside = ({ position: [x, y] = [Number.NaN, Number.NaN] }: SeriesInfo) =>
      y >= south && y <= north && (west <= east ? x >= west && x <= east : x >= west || x <= east);
    const chosen = (await series.list()).filter((one) => phenomenon.includes(one.phenomenon) && isInside(one));

    const maxima: Table = { columns: ['series', 'station', 'maximum', 'unit'], rows: [] };
    for (const [done, { id, station }] of chosen.entries()) {
      signal.throwIfAborted();
      progress((100 * done) / chosen.length, `Reading ${station}`);
      const { values, uom = '' } = await series.read(id, timespan);
      const highest = values.filter(Number.isFinite).sort().at(-1);
      if (highest !== undefined) maxima.rows.push([id, station, highest, uom]);
    }
    return { maxima };
  },
});
