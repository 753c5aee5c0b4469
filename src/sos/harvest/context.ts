import { DAY } from '../../model/durations.ts';
import type { Harvest, Named } from '../../model/series-source.ts';
import { isOutage } from '../../upstream/errors.ts';
import type { UpstreamResponse } from '../../upstream/response.ts';
import type { Target } from '../answer.ts';
import type { Finding } from '../first-last-search.ts';
import { type Capabilities, mayHave, type Offering } from '../metadata/capabilities.ts';
import type { ObservationClient } from '../observation-client.ts';
import type { Naming } from '../observations/names.ts';
import { profileOf, type SosProfile } from '../profile.ts';
import type { SosRequest } from '../requests/model.ts';
import { Draft } from './draft.ts';
import { learnNaming, listedNaming } from './naming.ts';
import type { Negotiated } from './negotiate.ts';
import { RequestGroup } from './request-group.ts';

const TRIALS_LAST = 7 * DAY;

/** What the stages of one harvest share. */
export class HarvestContext {
  readonly observations: ObservationClient;
  readonly harvest: Harvest;
  readonly capabilities: Capabilities;
  readonly draft = new Draft();
  /** The start of the harvest, the same after a restart. */
  readonly now: number;
  readonly naming: Naming;
  /** That of the last harvest, if it spoke the same version. */
  readonly previousProfile: SosProfile | undefined;
  /** Whether this harvest makes the trials again whose results the others take over. */
  readonly isThorough: boolean;
  hasTriedWindows = false;
  profile: SosProfile;
  readonly #negotiated: Negotiated;
  readonly #groups: RequestGroup[] = [];
  readonly #byProcedure = new Map<string, Offering[]>();

  constructor(observations: ObservationClient, harvest: Harvest, negotiated: Negotiated, now: number) {
    this.observations = observations;
    this.harvest = harvest;
    this.#negotiated = negotiated;
    this.capabilities = negotiated.capabilities;
    this.now = now;
    this.profile = profileOf(this.capabilities, negotiated.bindingsOf('GetObservation'), observations.client.settings);
    const before = harvest.previousProfile as SosProfile | undefined;
    this.previousProfile = before?.version === this.profile.version ? before : undefined;
    // A harvest that finds nothing new makes hardly any probe to learn these from.
    const { ignoredFilters, renamed, periodSeconds } = this.previousProfile?.quirks ?? {};
    this.profile.quirks = {
      ...(ignoredFilters && { ignoredFilters }),
      ...(renamed && { renamed }),
      ...(periodSeconds && { periodSeconds }),
      ...this.profile.quirks,
    };
    if (observations.client.settings.quirks.periodSeconds === undefined) {
      this.profile.periods = this.previousProfile?.periods ?? {};
    }
    const { triedAt = 0, spacing, fillers } = this.previousProfile ?? {};
    this.isThorough = now - triedAt >= TRIALS_LAST;
    Object.assign(this.profile, this.isThorough ? { triedAt: now, spacing } : { triedAt, spacing, fillers });
    this.naming = listedNaming(this.draft, this.capabilities);
    for (const phenomenon of this.capabilities.phenomena) this.draft.phenomena.share(phenomenon);
    for (const offering of this.capabilities.offerings) {
      this.draft.offerings.share(offering);
      for (const procedure of offering.procedures) {
        this.#byProcedure.set(procedure, [...this.offeringsOf(procedure), offering]);
      }
    }
  }

  offeringsOf(procedure: string): Offering[] {
    return this.#byProcedure.get(procedure) ?? [];
  }

  phenomenaOf(offering: Offering): Named[] {
    return offering.phenomena.map((index) => this.capabilities.phenomena[index] as Named);
  }

  lists(offering: Offering, phenomenon: string): boolean {
    return offering.phenomena.some((index) => this.capabilities.phenomena[index]?.identifier === phenomenon);
  }

  learnNaming(target: Target, finding: Finding): void {
    learnNaming(this.profile.quirks, this.observations.client.settings.quirks, target, finding);
  }

  has(operation: string): boolean {
    return mayHave(this.capabilities, operation);
  }

  send<T>(request: SosRequest, read: (answer: UpstreamResponse) => Promise<T>): Promise<T> {
    const route = {
      version: this.capabilities.version,
      bindings: this.#negotiated.bindingsOf(request.operation),
      bindingInPath: this.profile.quirks.bindingInPath,
    };
    return this.observations.client.send(route, request, read);
  }

  /** `kind` must be unique within the harvest. */
  requestGroup(kind: string, budget?: number): RequestGroup {
    const route = { version: this.capabilities.version, bindings: [this.#negotiated.binding] };
    const assertAlive = (): Promise<void> =>
      this.observations.client
        .send(route, { operation: 'GetCapabilities' }, async () => {})
        .catch((thrown) => {
          if (isOutage(thrown)) throw thrown;
        });
    const requests = new RequestGroup(this.harvest, kind, assertAlive, budget);
    this.#groups.push(requests);
    return requests;
  }

  get outage(): string | undefined {
    return this.#groups.find(({ outage }) => outage)?.outage;
  }
}
