import type { TimeWindow } from '../model/columns.ts';
import { SECOND } from '../model/durations.ts';
import { WeirError } from '../model/error.ts';
import type { ValuesRequest } from '../model/series-source.ts';
import { isOutage } from '../upstream/errors.ts';
import type { Answer, Selected } from './answer.ts';
import { type ObservationClient, targetOf, type When } from './observation-client.ts';
import { isPlain, periodOf, plainProfile, type SosProfile } from './profile.ts';
import { saysTooLarge } from './refusals.ts';
import { type Learnt, recall } from './series-memory.ts';
import { overlap } from './windows.ts';

const PROMPT_SECONDS = 5;
const ALL_TIME = { start: Number.NEGATIVE_INFINITY, end: Number.POSITIVE_INFINITY };

/** Asks for windows of one series, and again in another way where an answer is in doubt. */
export class SeriesQuery {
  readonly learnt: Learnt;
  requests = 0;
  readonly #observations: ObservationClient;
  readonly #request: ValuesRequest<SosProfile>;
  #hasTriedPlain = false;

  constructor(observations: ObservationClient, request: ValuesRequest<SosProfile>) {
    this.#observations = observations;
    this.#request = request;
    this.learnt = recall(request);
  }

  /** The service's profile, with what is known of this series. */
  get profile(): SosProfile {
    const { series, profile, resultTime } = this.#request;
    // Of a series that no probe has seen, only the service's longest period is known.
    const listed = series.lastValue ? periodOf(profile, series.phenomenon.identifier) : profile.quirks.periodSeconds;
    const periodSeconds = Math.max(listed ?? 0, this.learnt.periodSeconds ?? 0);
    // The compact formats merge observations, and so lose their result times.
    const base = this.learnt.needsPlain || resultTime !== undefined ? plainProfile(profile) : profile;
    return { ...base, quirks: { ...base.quirks, periodSeconds } };
  }

  /** `count` is the length of the whole answer, which is what a server's limits apply to. */
  async ask(window: TimeWindow): Promise<{ found: Selected | undefined; count: number }> {
    const { profile } = this;
    let answer = await this.#send(profile, window);
    if (!answer.count && !isPlain(profile) && this.#expectsValues(window)) {
      this.#hasTriedPlain = true;
      answer = (await unlessRefused(this.#send(plainProfile(profile), window))) ?? answer;
      if (answer.count) this.learnt.needsPlain = true;
    }
    if (answer.isPlainInstead) this.learnt.needsPlain = true;
    const isOthers = answer.lacksWantedNames && (await this.#hasOwnName());
    const found = isOthers ? undefined : answer.select(window);

    // `During` finds a value only if all of its period is in the window.
    const periodSeconds = (found?.periodMilliseconds ?? 0) / SECOND;
    if (periodSeconds <= (profile.quirks.periodSeconds ?? 0) * 1.125) return { found, count: answer.count };
    this.learnt.periodSeconds = periodSeconds;
    return this.ask(window);
  }

  /** The time of the series' newest value, where one request can tell. */
  async latestTime(): Promise<number | undefined> {
    const { quirks } = this.profile;
    if (!quirks.latestWithoutTime && !quirks.firstAndLatest) return undefined;
    const answer = await unlessRefused(this.#send(this.profile, 'latest'));
    return answer?.lacksWantedNames ? undefined : answer?.select(ALL_TIME)?.columns.times.at(-1);
  }

  /** Tells a server that is slow with much from one that hangs. */
  async answersPromptly(window: TimeWindow): Promise<boolean> {
    const timeoutSeconds = Math.min(PROMPT_SECONDS, this.#observations.client.config.limits.upstreamTimeoutSeconds / 3);
    try {
      await this.#send(this.profile, window, timeoutSeconds);
      return true;
    } catch (thrown) {
      if (thrown instanceof WeirError) return false;
      throw thrown;
    }
  }

  #send(profile: SosProfile, window: When, timeoutSeconds?: number): Promise<Answer> {
    const { series, resultTime } = this.#request;
    this.requests++;
    return this.#observations.ask(profile, targetOf(series), window, { resultTime, timeoutSeconds });
  }

  /** A gap within the extent is in doubt only until the series has given values. */
  #expectsValues(window: TimeWindow): boolean {
    const { extent, firstValue, lastValue } = this.#request.series;
    const isInside = (time = Number.NaN): boolean => window.start <= time && time <= window.end;
    if (isInside(firstValue?.timestamp) || isInside(lastValue?.timestamp)) return true;
    return !this.#hasTriedPlain && !this.learnt.spacing && !!extent && !!overlap(window, extent);
  }

  /**
   * A request for a procedure or a feature may bring the values of its parts, and in a gap nothing else. They are
   * told from a second name by what the series is called at the time of a known value.
   */
  async #hasOwnName(): Promise<boolean> {
    const { lastValue, extent } = this.#request.series;
    const time = lastValue?.timestamp ?? extent?.end;
    if (this.learnt.hasOwnName === undefined && time !== undefined) {
      const known = await unlessRefused(this.#send(this.profile, { start: time, end: time }));
      if (known?.count) this.learnt.hasOwnName = !known.lacksWantedNames;
    }
    return !!this.learnt.hasOwnName;
  }
}

function unlessRefused(answer: Promise<Answer>): Promise<Answer | undefined> {
  return answer.catch((thrown) => {
    if (thrown instanceof WeirError && !isOutage(thrown) && !saysTooLarge(thrown)) return undefined;
    throw thrown;
  });
}
