import { NO_COLUMNS, type TimeWindow } from '../../model/columns.ts';
import { HOUR, SECOND } from '../../model/durations.ts';
import { WeirError } from '../../model/error.ts';
import type { Batch, BatchRequest, SourceSeries, SourceValues } from '../../model/series-source.ts';
import { isOutage } from '../../upstream/errors.ts';
import type { Answer, Target } from '../answer.ts';
import { type ObservationClient, targetOf } from '../observation-client.ts';
import { evenPieces } from '../pieces.ts';
import { periodOf, type SosProfile } from '../profile.ts';
import { looksCapped } from '../refusals.ts';
import { halves } from '../windows.ts';
import { type Planned, planBatches } from './plan.ts';
import { splitAnswer } from './split.ts';

export interface Member extends Target {
  series: SourceSeries;
}

export type Parts = (Answer | undefined)[];

/** Enough to find one series among hundreds for which the server refuses them all. */
const MAX_REQUESTS = 20;

export function memberOf(series: SourceSeries): Member {
  return { ...targetOf(series), series };
}

/** Reads many series at once. Whatever may be incomplete or mistaken is left to a request of its own. */
export class BatchReader {
  readonly #observations: ObservationClient;
  #longestAnswer = 0;

  constructor(observations: ObservationClient) {
    this.#observations = observations;
  }

  batches({ series, profile, onlyThese }: BatchRequest<SosProfile>): Batch[] {
    return plan(series.map(memberOf), profile, onlyThese).map((batch) => ({
      series: batch.members.map((member) => member.series),
      values: async (window) => {
        const parts = await this.parts(profile, batch, window);
        return batch.members.map((member, index) => valuesIn(parts[index], member, window, profile));
      },
    }));
  }

  /** Each member's part of an answer that was not cut short. A batch that is refused or cut is halved. */
  async parts(profile: SosProfile, whole: Planned<Member>, window: TimeWindow): Promise<Parts> {
    let requests = 0;
    const periodSeconds = Math.max(...whole.members.map(({ phenomenon }) => periodOf(profile, phenomenon)));
    const longest = this.#observations.longestWindow({ ...profile, quirks: { ...profile.quirks, periodSeconds } });
    const read = async (batch: Planned<Member>, period: TimeWindow): Promise<Parts> => {
      const { form, members } = batch;
      if (requests++ >= MAX_REQUESTS) return members.map(() => undefined);
      const isTooLong = period.end - period.start > longest;
      const answer = isTooLong ? undefined : await this.#uncut(profile, batch, period, longest);
      if (answer) return splitAnswer(answer, batch, profile);
      const periods = isTooLong ? evenPieces(period, longest) : form.brings ? halves(period) : undefined;
      if (periods && periods.length > MAX_REQUESTS) return members.map(() => undefined);
      if (periods) {
        let joined: Parts | undefined;
        for (const each of periods) {
          const parts = await read(batch, each);
          joined = joined?.map((part, index) => parts[index] && part?.joinedWith(parts[index])) ?? parts;
        }
        return joined as Parts;
      }
      if (form.brings || members.length < 3) return members.map(() => undefined);
      const middle = Math.ceil(members.length / 2);
      const first = await read({ form, members: members.slice(0, middle) }, period);
      return [...first, ...(await read({ form, members: members.slice(middle) }, period))];
    };
    return read(whole, window);
  }

  /** A server may cut answers off at any length without a word. Only a longer answer shows that this one is whole. */
  async #uncut(
    profile: SosProfile,
    batch: Planned<Member>,
    window: TimeWindow,
    longest: number,
  ): Promise<Answer | undefined> {
    const isProven = ({ count }: Answer): boolean =>
      !count || count < Math.max(this.#longestAnswer, profile.batching?.longestAnswer ?? 0);
    const ask = async (period: TimeWindow): Promise<Answer> => {
      const answer = await this.#observations.askBatch(profile, batch, period);
      this.#longestAnswer = Math.max(this.#longestAnswer, answer.count);
      return answer;
    };
    try {
      const answer = await ask(window);
      if (answer.count >= (profile.quirks.maxValues ?? Number.POSITIVE_INFINITY)) return undefined;
      if (isProven(answer)) return answer;
      const length = window.end - window.start;
      const margin = Math.floor(Math.min(Math.max(HOUR, length / 4), (longest - length) / 2));
      await ask({ start: window.start - margin, end: window.end + margin });
      // There may be no more values than these, which the halves will then show.
      return isProven(answer) ? answer : undefined;
    } catch (thrown) {
      if (!(thrown instanceof WeirError) || isOutage(thrown)) throw thrown;
      return undefined;
    }
  }
}

/** Values that stand for long periods need a longer window, which must not be asked for all the others. */
export function plan(members: Member[], profile: SosProfile, onlyThese = false): Planned<Member>[] {
  const kindOf = ({ phenomenon }: Member): number => Math.max(HOUR / SECOND, periodOf(profile, phenomenon));
  return profile.batching ? planBatches(members, profile.batching, { onlyThese, kindOf }) : [];
}

export function valuesIn(
  part: Answer | undefined,
  { series, phenomenon }: Member,
  window: TimeWindow,
  profile: SosProfile,
): SourceValues | undefined {
  // Some limits apply to each series.
  if (!part || looksCapped(part.count)) return undefined;
  try {
    const { columns = NO_COLUMNS, uom, periodMilliseconds = 0 } = part.select(window) ?? {};
    if (periodMilliseconds > periodOf(profile, phenomenon) * SECOND * 1.125) return undefined;
    const known = [series.firstValue, series.lastValue].flatMap((sample) => sample?.timestamp ?? []);
    const isLost = (time: number): boolean =>
      time >= window.start && time <= window.end && !columns.times.includes(time);
    const listedEnd =
      profile.catalogue === 'GetDataAvailability' && !columns.times.length ? series.extent?.end : undefined;
    return [...known, listedEnd ?? Number.NaN].some(isLost) ? undefined : { columns, uom };
  } catch (thrown) {
    // Its own request will name the fault.
    if (thrown instanceof WeirError) return undefined;
    throw thrown;
  }
}
