import type { TimeWindow } from '../../model/columns.ts';
import { WeirError } from '../../model/error.ts';
import type { SeriesSource, SourceSeries, SourceValues } from '../../model/series-source.ts';
import { inOrder } from '../sources/fetch.ts';
import type { Followed } from './followed-table.ts';

/** A followed series, and the same as its source knows it. */
export interface Member {
  followed: Followed;
  series: SourceSeries;
}

/** One request to the server, for any window. */
export interface Query {
  members: Member[];
  isSingle: boolean;
  /** An answer for each member. One that is missing must be asked for singly. */
  send(window: TimeWindow): Promise<(SourceValues | undefined)[]>;
}

/** Turns series into requests to one source. */
export class Queries {
  readonly #source: SeriesSource;
  readonly #profile: unknown;

  constructor(source: SeriesSource, profile: unknown) {
    this.#source = source;
    this.#profile = profile;
  }

  /** As few as the source allows, the largest first. Those of one size keep the members' order. */
  for(members: Member[], onlyThese: boolean): Query[] {
    if (!members.length) return [];
    const rest = new Map(members.map((member) => [member.series, member]));
    const batches = this.#source.batches?.({ series: [...rest.keys()], profile: this.#profile, onlyThese }) ?? [];
    const queries = batches.map((batch): Query => {
      const own = batch.series.map((series) => rest.get(series));
      if (own.includes(undefined)) throw this.#fault('a batch with a series that was not asked for, or is in two');
      for (const series of batch.series) rest.delete(series);
      const send = async (window: TimeWindow): ReturnType<Query['send']> => {
        const answers = await batch.values(window);
        if (answers.length !== own.length) throw this.#fault(`${answers.length} answers for ${own.length} series`);
        return answers.map((answer) => answer && inOrder(answer, window, this.#source));
      };
      return { members: own as Member[], isSingle: false, send };
    });
    queries.sort((a, b) => b.members.length - a.members.length);
    return [...queries.filter((query) => query.members.length), ...rest.values().map((member) => this.single(member))];
  }

  single(member: Member): Query {
    const source = this.#source;
    const send = async (window: TimeWindow): ReturnType<Query['send']> => [
      inOrder(await source.values({ series: member.series, profile: this.#profile, window }), window, source),
    ];
    return { members: [member], isSingle: true, send };
  }

  #fault(what: string): WeirError {
    return new WeirError(502, 'UnreadableResponse', `The source "${this.#source.id}" gave ${what}.`);
  }
}
