import { LRUCache } from 'lru-cache';
import { derived } from '../../../model/derived.ts';
import type { Catalogue } from '../../../series/catalogue.ts';
import { type Item, itemsOf, type Kind, labelOf, type View } from './kinds.ts';

/** Items and their ranks, over all kinds and languages: about 20 MB. */
const MAX_ORDERED_ITEMS = 400_000;

interface Order {
  items: Item[];
  ranks: Map<Item, number>;
}

const ordersOf = derived(
  (_catalogue: Catalogue) =>
    new LRUCache<string, Order>({ maxSize: MAX_ORDERED_ITEMS, sizeCalculation: ({ items }) => items.length + 100 }),
);

const sourceLanguages = derived(({ services }: Catalogue) => {
  const languages = new Set<string>();
  for (const { entities } of services) {
    for (const kind of ['features', 'offerings', 'procedures', 'phenomena'] as const) {
      for (const { labels } of entities[kind].values()) for (const language in labels) languages.add(language);
    }
  }
  return languages;
});

const configuredLanguages = derived(
  ({ labels }: View['config']) => new Set(Object.values(labels).flatMap((byLanguage) => Object.keys(byLanguage))),
);

/** By label, ignoring case, then by id. Without `subset`, every item of the kind. */
export function sorted(kind: Kind, view: View, subset?: Iterable<Item>): readonly Item[] {
  const { items, ranks } = orderOf(kind, view);
  if (!subset) return items;
  const places = Uint32Array.from(subset, (item) => ranks.get(item) as number).sort();
  return Array.from(places, (place) => items[place] as Item);
}

function orderOf(kind: Kind, { catalogue, config, labels }: View): Order {
  // Languages in which nothing is labelled share the default order, so that clients cannot make it be built anew.
  const languages = labels.languages.filter(
    (language) =>
      language === 'en' || sourceLanguages(catalogue).has(language) || configuredLanguages(config).has(language),
  );
  const key = `${kind} ${languages}`;
  let order = ordersOf(catalogue).get(key);
  if (!order) {
    const { compare } = new Intl.Collator(languages, { sensitivity: 'accent' });
    const items = catalogue.services
      .flatMap((service) => [...itemsOf(kind, service, config).values()])
      .map((item) => ({ item, label: labelOf(item, labels) }))
      .sort((a, b) => compare(a.label, b.label) || (a.item.id < b.item.id ? -1 : 1))
      .map(({ item }) => item);
    order = { items, ranks: new Map(items.map((item, rank) => [item, rank])) };
    ordersOf(catalogue).set(key, order);
  }
  return order;
}
