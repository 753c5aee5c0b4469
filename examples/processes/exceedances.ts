import { complex, defineProcess, invalidInput, json, literal, timeSeries } from 'weir-gateway';
import * as z from 'zod';

interface Spell {
  start: Date;
  end: Date;
  peak: number;
}

export const exceedances = defineProcess({
  id: 'exceedances',
  version: '1.0.0',
  title: 'Exceedances',
  abstract: 'The spells in which a series is beyond a threshold. A missing value does not end one.',
  inputs: {
    series: complex(timeSeries, { title: 'Time series', maximumMegaBytes: 2 }),
    threshold: literal(z.number(), { title: 'Threshold', abstract: 'In the unit of the series.' }),
    direction: literal(z.enum(['above', 'below']).default('above'), { title: 'Direction' }),
  },
  outputs: {
    count: literal(z.int(), { title: 'Number of spells' }),
    spells: complex(json, { title: 'Start, end and peak of each spell' }),
  },
  execute({ series: { times, values }, threshold, direction }) {
    if (!values.length) throw invalidInput('series', 'has no values');
    const isBeyond = (value: number, limit: number) => (direction === 'above' ? value > limit : value < limit);
    const spells: Spell[] = [];
    let open: Spell | undefined;
    for (const [at, milliseconds] of times.entries()) {
      const [time, value = Number.NaN] = [new Date(milliseconds), values[at]];
      if (Number.isNaN(value)) continue;
      if (!isBeyond(value, threshold)) open = undefined;
      else if (open) Object.assign(open, { end: time, peak: isBeyond(value, open.peak) ? value : open.peak });
      else {
        open = { start: time, end: time, peak: value };
        spells.push(open);
      }
    }
    return { count: spells.length, spells };
  },
});
