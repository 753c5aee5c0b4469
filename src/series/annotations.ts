import type { Config } from '../config/schema.ts';
import type { SeriesMatch, SeriesRule } from '../config/series-api.ts';
import { derived } from '../model/derived.ts';
import type { Entity, Series, Service } from './catalogue.ts';
import { stableId } from './ids.ts';

/** What the configuration adds to one series. */
export type SeriesSettings = Omit<SeriesRule, 'match'>;

/** The most specific first. Each outweighs all that follow it. */
const CONDITIONS = ['id', 'station', 'procedure', 'offering', 'phenomenon', 'service'] as const;
type Condition = (typeof CONDITIONS)[number];

function namesOf(series: Series, condition: Condition): string[] {
  if (condition === 'id') return [series.id];
  const { id, identifier } = series[condition];
  return condition === 'station' ? [id, identifier, series.feature.id] : [id, identifier];
}

export function matches(series: Series, match: SeriesMatch): boolean {
  return CONDITIONS.every((condition) => {
    const name = match[condition];
    return name === undefined || namesOf(series, condition).includes(name);
  });
}

function specificity({ match }: SeriesRule): number {
  return CONDITIONS.reduce((sum, condition) => 2 * sum + Number(match[condition] !== undefined), 0);
}

interface RankedRule {
  /** Of two rules, the one with the higher rank wins. */
  rank: number;
  match: SeriesMatch;
  settings: SeriesSettings;
}

interface Categories {
  byId: Map<string, Entity>;
  byIdentifier: Map<string, Entity>;
}

class Annotations {
  readonly #config: Config;
  /** By the name in their most specific condition, so that a series meets only the rules that may be for it. */
  readonly #rules: Map<string, RankedRule[]>;
  readonly #categories = derived((service: Service) => this.#categorise(service));

  constructor(config: Config) {
    this.#config = config;
    const ranked = config.timeseries
      .toSorted((a, b) => specificity(a) - specificity(b))
      .map(({ match, ...settings }, rank): RankedRule => ({ rank, match, settings }));
    this.#rules = Map.groupBy(ranked, ({ match }) => CONDITIONS.map((key) => match[key]).find(Boolean) ?? '');
  }

  of(series: Series): SeriesSettings {
    const names = this.#rules.size ? CONDITIONS.flatMap((condition) => namesOf(series, condition)) : [];
    return this.#merge(series.service, names, (match) => matches(series, match));
  }

  /** What holds for all of a service. */
  ofService(service: Service): SeriesSettings {
    const isForAll = (match: SeriesMatch): boolean => CONDITIONS.every((key) => key === 'service' || !match[key]);
    return this.#merge(service, [service.id], isForAll);
  }

  categoriesOf(service: Service): ReadonlyMap<string, Entity> {
    return this.#categories(service).byId;
  }

  categoryOf(series: Series): Entity {
    const identifier = this.of(series).category ?? series.phenomenon.identifier;
    return this.#categories(series.service).byIdentifier.get(identifier) as Entity;
  }

  #merge(service: Service, names: string[], applies: (match: SeriesMatch) => boolean): SeriesSettings {
    const { license, sos } = this.#config;
    const merged: SeriesSettings = { license, resultTimes: sos.find(({ id }) => id === service.id)?.resultTimes };
    const rules = ['', ...names].flatMap((name) => this.#rules.get(name) ?? []).filter(({ match }) => applies(match));
    return Object.assign(merged, ...rules.sort((a, b) => a.rank - b.rank).map(({ settings }) => settings));
  }

  #categorise(service: Service): Categories {
    const categories: Categories = { byId: new Map(), byIdentifier: new Map() };
    for (const series of service.series) {
      const name = this.of(series).category;
      const { identifier, label, labels } = name ? { identifier: name, label: name, labels: {} } : series.phenomenon;
      let category = categories.byIdentifier.get(identifier);
      if (!category) {
        category = { id: stableId('cat', service.id, identifier), identifier, label, labels, service, series: [] };
        categories.byIdentifier.set(identifier, category);
        categories.byId.set(category.id, category);
      }
      category.series.push(series);
    }
    return categories;
  }
}

/** The configuration's `timeseries` entries, resolved: `annotationsOf(config).of(series).renderingHints`. */
export const annotationsOf = derived((config: Config) => new Annotations(config));
