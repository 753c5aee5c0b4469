import type { Config } from '../config/schema.ts';
import type { TimeWindow } from '../model/columns.ts';
import { derived } from '../model/derived.ts';
import { HOUR, SECOND } from '../model/durations.ts';
import { invalidParameter, WeirError } from '../model/error.ts';
import type { SourceSeries } from '../model/series-source.ts';
import { withQuery } from '../upstream/endpoint.ts';
import { MemoryBudget } from '../upstream/memory-budget.ts';
import { OwsError } from '../xml/ows.ts';
import { Answer, type Target } from './answer.ts';
import { filtersOf, type Planned } from './batches/plan.ts';
import { hasComma, type Route, type SosClient } from './client.ts';
import { nilValueFinder } from './declared-nil-values.ts';
import type { Finding } from './first-last-search.ts';
import { readObservations } from './observations/index.ts';
import { learntNaming, type Naming } from './observations/names.ts';
import { OfferingExtents } from './offering-extents.ts';
import { featureOf, isPlain, periodOf, plainProfile, requestedProcedure, type SosProfile } from './profile.ts';
import { looksCapped, saysNoData, saysTooLarge } from './refusals.ts';
import { kvpQuery } from './requests/kvp.ts';
import type { Filter, GetObservation } from './requests/model.ts';
import { widened } from './windows.ts';

export type When = NonNullable<GetObservation['time']>;

interface AskOptions {
  resultTime?: number | undefined;
  maxLength?: number | undefined;
  /** Tests the profile as it is: a refusal is not worked around. */
  isTrial?: boolean | undefined;
  isBatch?: boolean | undefined;
  timeoutSeconds?: number | undefined;
  /** Default: what the profile has learnt. */
  naming?: Naming | undefined;
}

const LARGEST_OFFSET = 14 * HOUR;

const nothing = (wanted: Target): Answer =>
  new Answer({ series: [], records: 0 }, { wanted, asked: {}, naming: learntNaming({}) });

export function targetOf({ offering, procedure, phenomenon, feature }: SourceSeries): Target {
  return {
    offering: offering.identifier,
    procedure: procedure.identifier,
    phenomenon: phenomenon.identifier,
    feature: feature.identifier,
  };
}

/** GetObservation, in the way that a profile says. */
export class ObservationClient {
  readonly client: SosClient;
  readonly #extents: OfferingExtents;

  constructor(client: SosClient) {
    this.client = client;
    this.#extents = new OfferingExtents(client);
  }

  /** The answer holds the window's values, and may hold some around it. */
  async ask(profile: SosProfile, target: Target, when: When, options: AskOptions = {}): Promise<Answer> {
    const time = await this.#timeFor(
      profile,
      target.offering,
      when,
      profile.quirks.periodSeconds ?? 0,
      options.timeoutSeconds,
    );
    if (!time) return nothing(target);
    const request = requestOf(profile, target, time);
    // Without XML a comma may have cut an identifier in two. The reader can do the filtering instead.
    const mayBeCut = hasComma(request) && profile.binding === 'kvp' && !profile.otherBindings.length;
    const mayFallBack = !isPlain(profile) && !options.isTrial;
    const plainInstead = async (): Promise<Answer> =>
      Object.assign(await this.ask(plainProfile(profile), target, when, options), { isPlainInstead: true });
    try {
      const answer = await this.#send(profile, target, request, options);
      // Merging drops what tells the values of one time apart: their depths, or their result times.
      if (mayFallBack && answer.repeatsTime)
        return await plainInstead().catch((thrown) =>
          thrown instanceof OwsError && !saysTooLarge(thrown) ? answer : Promise.reject(thrown),
        );
      if (answer.count || !mayBeCut) return answer;
    } catch (thrown) {
      if (!(thrown instanceof OwsError) || saysTooLarge(thrown)) throw thrown;
      // A compact format may be unable to hold this one series.
      if (mayFallBack) return plainInstead();
      if (!mayBeCut) throw thrown;
    }
    return this.#send(profile, target, withoutCommas(request), options);
  }

  /** One request for all the series of a batch. */
  async askBatch(profile: SosProfile, batch: Planned<Target>, when: When): Promise<Answer> {
    const { offering, procedure, phenomenon, feature: features } = filtersOf(batch);
    const first = batch.members[0] as Target;
    const period = batch.members.reduce((most, each) => Math.max(most, periodOf(profile, each.phenomenon)), 0);
    const time = await this.#timeFor(profile, offering?.[0] ?? first.offering, when, period);
    if (!time) return nothing(first);
    const procedures = procedure?.map((each) => requestedProcedure(profile, each));
    const request = { ...requestOf(profile, first, time), offering, procedure: procedures, phenomenon, features };
    return this.#send({ ...profile, binding: batch.form.binding, otherBindings: [] }, first, request, {
      isBatch: true,
    });
  }

  /** A small question, which is dropped if its answer is large or may be cut short. */
  async look(
    profile: SosProfile,
    target: Target,
    when: When,
    options: AskOptions = {},
  ): Promise<Finding[] | 'too many'> {
    // Widened by another phenomenon's yearly totals, no window of a dense series would be small.
    const periodSeconds = Math.min(periodOf(profile, target.phenomenon), profile.quirks.periodSeconds ?? 0);
    try {
      const answer = await this.ask({ ...profile, quirks: { ...profile.quirks, periodSeconds } }, target, when, {
        ...options,
        maxLength: this.client.settings.probes.bytes,
      });
      const isCut = looksCapped(answer.count) || answer.count >= (profile.quirks.maxValues ?? Number.POSITIVE_INFINITY);
      const hasFeatures = !profile.quirks.stationIsProcedure && featureOf(profile, target) === target.feature;
      return isCut && !answer.ignoresTime ? 'too many' : answer.findings(hasFeatures);
    } catch (thrown) {
      if (saysTooLarge(thrown) || (thrown instanceof WeirError && thrown.code === 'UpstreamTooLarge'))
        return 'too many';
      throw thrown;
    }
  }

  /** In milliseconds: the longest that stays within the server's limit once it is widened. */
  longestWindow({ quirks: { maxWindowHours, periodSeconds = 0 } }: SosProfile): number {
    if (!maxWindowHours) return Number.POSITIVE_INFINITY;
    const limit = maxWindowHours * HOUR;
    const zone = this.client.timezone === 'UTC' ? 0 : LARGEST_OFFSET;
    return Math.floor(Math.max(limit - 2 * SECOND - periodSeconds * SECOND * 2.25 - zone, limit / 4));
  }

  async publicUrl(profile: SosProfile, target: Target, window: TimeWindow | undefined): Promise<string> {
    const { name, endpoint } = this.client.upstream;
    if (profile.binding !== 'kvp' && !profile.otherBindings.includes('kvp')) {
      throw invalidParameter('url', `${name} is asked by POST, so its series have no GetObservation URL.`);
    }
    // Older servers cannot read a fraction of a second.
    const margin = profile.version === '2.0.0' ? 1 : SECOND;
    // `During` excludes both ends, which a timespan includes. A server that needs clamping includes them too.
    const time = profile.quirks.clampToOffering
      ? window && ((await this.#extents.clamp(routeOf(profile), target.offering, window)) ?? window)
      : window && { start: window.start - margin, end: window.end + margin };
    // A process expects one column of values.
    const request = { ...requestOf(plainProfile(profile), target, time), qualityIndex: false };
    return withQuery(endpoint.publicUrl, kvpQuery(profile.version, request));
  }

  /** Nothing if the server can have no value then. */
  async #timeFor(
    profile: SosProfile,
    offering: string,
    when: When,
    periodSeconds: number,
    timeoutSeconds?: number,
  ): Promise<When | undefined> {
    if (typeof when !== 'object') return when;
    const time = widened(when, periodSeconds * SECOND, this.client.timezone);
    return time && profile.quirks.clampToOffering
      ? this.#extents.clamp(routeOf(profile), offering, time, timeoutSeconds)
      : time;
  }

  async #send(profile: SosProfile, target: Target, request: GetObservation, options: AskOptions): Promise<Answer> {
    const {
      timezone,
      settings: { noDataValues, qualityCodes },
    } = this.client;
    const declaredNilValues = nilValueFinder(profile, options.isBatch ? undefined : target);
    const { maxLength, resultTime, timeoutSeconds, naming = learntNaming(profile.quirks) } = options;
    const window = typeof request.time === 'object' ? request.time : undefined;
    const maxValues = this.client.config.limits.valuesPerRequest;
    try {
      return await this.client.send(
        routeOf(profile),
        request,
        async (response) => {
          const reading = {
            timezone,
            noDataValues,
            declaredNilValues,
            qualityCodes,
            resultTime,
            maxValues,
            maxLength,
            window,
          };
          const found = await response.holding(budgetOf(this.client.config), (reserveMemory) =>
            readObservations(response.textChunks(), { ...reading, reserveMemory }),
          );
          const asked = {
            procedure: request.procedure?.toString(),
            phenomenon: request.phenomenon?.toString(),
            feature: request.features?.[0],
          };
          return new Answer(
            found,
            { wanted: { ...target, feature: featureOf(profile, target) }, asked, naming },
            window,
          );
        },
        timeoutSeconds,
      );
    } catch (thrown) {
      if (saysNoData(thrown)) return nothing(target);
      throw thrown;
    }
  }
}

/** One for all servers, since the stores of many series may share an isolate. */
const budgetOf = derived(({ limits }: Config) => new MemoryBudget(limits));

function routeOf({ version, binding, otherBindings, quirks }: SosProfile): Route {
  return { version, bindings: [binding, ...otherBindings], bindingInPath: quirks.bindingInPath };
}

function requestOf(profile: SosProfile, target: Target, time: When | undefined): GetObservation {
  const { offering, procedure, phenomenon } = target;
  const { noOfferingFilter, noFeatureFilter, mergeIntoArray, gmlEventTime } = profile.quirks;
  const feature = featureOf(profile, target);
  return {
    operation: 'GetObservation',
    offering: noOfferingFilter ? undefined : offering,
    procedure: requestedProcedure(profile, procedure),
    phenomenon,
    features: feature === undefined || noFeatureFilter ? [] : [feature],
    time: time === 'latest' && profile.quirks.latestWithoutTime ? undefined : time,
    qualityIndex: profile.quirks.qualityIndex,
    responseFormat: profile.responseFormat,
    asObservation: profile.resultModel === 'om:Observation',
    mergeIntoArray,
    gmlEventTime,
  };
}

function withoutCommas(request: GetObservation): GetObservation {
  const kept = (identifier: Filter['offering']): Filter['offering'] =>
    String(identifier).includes(',') ? undefined : identifier;
  const { offering, procedure, phenomenon, features } = request;
  return {
    ...request,
    offering: kept(offering),
    procedure: kept(procedure),
    phenomenon: kept(phenomenon),
    features: features?.filter(kept),
  };
}
