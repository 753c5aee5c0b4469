import { PackedTable } from '../../storage/packed-tables.ts';
import type { FirstLastRow, Progress, SeriesRow, Structure } from './snapshot.ts';
import { decodeFirstLast } from './snapshot.ts';

/** A snapshot cut down to one series. */
export interface Excerpt {
  structure: Structure;
  progress: Progress;
}

const RESOURCES = ['offerings', 'procedures', 'phenomena', 'features'] as const;

/** Finds single series in a snapshot, and unpacks only the parts that hold them. */
export class SnapshotIndex {
  readonly profile: unknown;
  readonly #head: Pick<Structure, 'title' | 'version'> | undefined;
  readonly #series: PackedTable<SeriesRow>;
  readonly #ends: PackedTable<FirstLastRow>;
  readonly #resources: PackedTable<never>[];

  constructor(structure: string, progress: string) {
    this.#head = new PackedTable<Structure>(structure, 'head').at(0);
    this.profile = new PackedTable<Progress>(progress, 'head').at(0)?.profile;
    this.#series = new PackedTable(structure, 'series');
    this.#ends = new PackedTable(progress, 'ends');
    this.#resources = RESOURCES.map((name) => new PackedTable(structure, name));
  }

  *numericIds(): Generator<string> {
    for (let index = 0, row = this.#series.at(0); row; row = this.#series.at(++index)) {
      if (!row[6]) yield `ts_${row[0]}`;
    }
  }

  find(seriesId: string): Excerpt | undefined {
    const index = this.#indexOf(seriesId.slice('ts_'.length));
    const row = this.#series.at(index);
    if (!row || `ts_${row[0]}` !== seriesId) return undefined;
    const [digest, offering, procedure, phenomenon, feature, uom, nonNumeric] = row;
    const resources = [offering, procedure, phenomenon, feature].map((at, role) => [
      RESOURCES[role],
      [this.#resources[role]?.at(at)],
    ]);
    return {
      structure: { ...this.#head, ...Object.fromEntries(resources), series: [[digest, 0, 0, 0, 0, uom, nonNumeric]] },
      progress: { profile: this.profile, ends: [decodeFirstLast(this.#ends.at(index) as FirstLastRow)] },
    };
  }

  /** The rows are sorted by digest. */
  #indexOf(digest: string): number {
    let [low, high] = [0, this.#series.capacity];
    while (low < high) {
      const middle = (low + high) >>> 1;
      const row = this.#series.at(middle);
      if (row && row[0] < digest) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
