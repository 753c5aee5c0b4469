import { type Dataset, MINUTE, type Series } from './dataset.ts';
import { chance } from './hydrology.ts';

interface Size {
  stations: number;
  /** In all; they are dealt out to the stations in turn. */
  series: number;
  /** In each series, one a minute from the start of 2020. */
  values: number;
}

const START = Date.UTC(2020, 0, 1);

/** A synthetic dataset of any size, for benchmarks and scale tests. No value is held in memory. */
export function generateDataset(size: Size): Dataset {
  const series: Series[] = [];
  for (let site = 0; site < size.stations; site++) {
    const named = (kind: string): { id: string; label: string } => ({
      id: `${kind}-${site}`,
      label: `${kind} ${site}`,
    });
    const degrees = (from: number, salt: number): number => Number((from + 8 * chance(site, salt)).toFixed(5));
    const station = { ...named('station'), latitude: degrees(47, 1), longitude: degrees(6, 2) };
    const procedure = { ...named('sensor'), offering: named('offering') };
    for (let index = site; index < size.series; index += size.stations) {
      const kind = Math.floor(index / size.stations);
      series.push({
        station,
        procedure,
        phenomenon: { id: `phenomenon-${kind}`, label: `phenomenon ${kind}`, unit: 'm' },
        start: START,
        end: START + (size.values - 1) * MINUTE,
        step: MINUTE,
        value: (time) =>
          Math.round(5000 + 2000 * Math.sin(time / 1e8 + index) + 200 * chance(time / MINUTE, index)) / 100,
      });
    }
  }
  return { title: 'Generated network (synthetic data)', series };
}
