import { coldTime } from './cold.ts';
import {
  cpuMilliseconds,
  medians,
  megabytes,
  milliseconds,
  newestWorkerd,
  peakGrowth,
  ratioRow,
  residentBytes,
} from './measure.ts';
import { FIRST_RELEASE, releasedBundle } from './release.ts';
import { NotMeasured, type Row, whole } from './report.ts';
import { type Rig, withRig } from './rig.ts';

const FORMATS = [
  ['om2', 'O&M 2.0', 100_000],
  ['array', 'array', 400_000],
  ['waterml2', 'WaterML', 200_000],
] as const;

/** Measures cold requests to the gateway that was started last. */
function metersOf(rig: Rig, count: number): Record<'time' | 'memory', () => Promise<number>> {
  const pid = newestWorkerd();
  const read = (): Promise<number> => coldTime(rig, rig.dataUrl(0, count));
  return {
    async time() {
      const before = cpuMilliseconds(pid);
      await read();
      return cpuMilliseconds(pid) - before;
    },
    memory: async () => residentBytes(pid) + (await peakGrowth(pid, read)),
  };
}

export async function plainValues(): Promise<Row[]> {
  if (process.platform !== 'linux') throw new NotMeasured('CPU time is read from /proc, which only Linux has.');
  const rows: Row[] = [];
  for (const [format, name, count] of FORMATS) {
    await withRig([format], (rig) => {
      const weir = metersOf(rig, count);
      const compare = async (releasedRig: Rig): Promise<void> => {
        const released = metersOf(releasedRig, count);
        for (const [what, rounds, shown] of [
          ['time', 15, milliseconds],
          ['memory', 5, megabytes],
        ] as const) {
          const { own, old } = await medians(rounds, { own: weir[what], old: released[what] });
          const work = `Cold ${whole(count)} values, ${name}: ${what}`;
          rows.push(ratioRow(work, shown(own), `${FIRST_RELEASE}, ${shown(old)}`, own / old, ['≤', 1.1]));
        }
      };
      return withRig([format], compare, releasedBundle());
    });
  }
  return rows;
}
