import type { Harvest, Named } from '../../model/series-source.ts';
import { isOutage } from '../../upstream/errors.ts';
import type { UpstreamResponse } from '../../upstream/response.ts';
import { type Capabilities, mayHave, type Offering } from '../metadata/capabilities.ts';
import type { Naming } from '../observations/names.ts';
import type { Observer } from '../observer.ts';
import { profileOf, type SosProfile } from '../profile.ts';
import type { SosRequest } from '../requests/model.ts';
import { Asker } from './asker.ts';
import { Draft } from './draft.ts';
import { listedNaming } from './naming.ts';
import type { Negotiated } from './negotiate.ts';

/** What the stages of one harvest share. */
export class Survey {
  readonly observer: Observer;
  readonly harvest: Harvest;
  readonly capabilities: Capabilities;
  readonly draft = new Draft();
  /** The start of the harvest, the same after a restart. */
  readonly now: number;
  readonly naming: Naming;
  /** That of the last harvest, if it spoke the same version. */
  readonly previousProfile: SosProfile | undefined;
  profile: SosProfile;
  readonly #negotiated: Negotiated;
  readonly #askers: Asker[] = [];
  readonly #byProcedure = new Map<string, Offering[]>();

  constructor(observer: Observer, harvest: Harvest, negotiated: Negotiated, now: number) {
    this.observer = observer;
    this.harvest = harvest;
    this.#negotiated = negotiated;
    this.capabilities = negotiated.capabilities;
    this.now = now;
    this.profile = profileOf(this.capabilities, negotiated.bindingsOf('GetObservation'), observer.client.settings);
    const before = harvest.previousProfile as SosProfile | undefined;
    this.previousProfile = before?.version === this.profile.version ? before : undefined;
    // A harvest that finds nothing new makes hardly any probe to learn these from.
    const { ignoredFilters, renamed } = this.previousProfile?.quirks ?? {};
    this.profile.quirks = {
      ...(ignoredFilters && { ignoredFilters }),
      ...(renamed && { renamed }),
      ...this.profile.quirks,
    };
    this.naming = listedNaming(this);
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

  has(operation: string): boolean {
    return mayHave(this.capabilities, operation);
  }

  send<T>(request: SosRequest, read: (answer: UpstreamResponse) => Promise<T>): Promise<T> {
    const route = { version: this.capabilities.version, bindings: this.#negotiated.bindingsOf(request.operation) };
    return this.observer.client.send(route, request, read);
  }

  /** `kind` must be unique within the harvest. */
  asker(kind: string, budget?: number): Asker {
    const route = { version: this.capabilities.version, bindings: [this.#negotiated.binding] };
    const assertAlive = (): Promise<void> =>
      this.observer.client
        .send(route, { operation: 'GetCapabilities' }, async () => {})
        .catch((thrown) => {
          if (isOutage(thrown)) throw thrown;
        });
    const asker = new Asker(this.harvest, kind, assertAlive, budget);
    this.#askers.push(asker);
    return asker;
  }

  get outage(): string | undefined {
    return this.#askers.find(({ outage }) => outage)?.outage;
  }
}
