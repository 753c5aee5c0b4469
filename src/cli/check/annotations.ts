import { distance } from 'fastest-levenshtein';
import type { Config } from '../../config/schema.ts';
import type { SeriesMatch } from '../../config/series-api.ts';
import { quote } from '../../model/error.ts';
import { annotationsOf, matches } from '../../series/annotations.ts';
import { readableEnd } from '../../series/build-catalogue.ts';
import type { Series, Service } from '../../series/catalogue.ts';
import { stableId } from '../../series/ids.ts';

interface Candidate {
  id: string;
  identifier: string;
  label?: string | undefined;
}

/** What in `timeseries` and `labels` fits nothing that these services hold, and so has no effect. */
export function unusedSettings(config: Config, services: Service[]): string[] {
  const all = services.flatMap((service) => service.series);
  const unchecked = config.sos.filter(({ id }) => !services.some((service) => service.id === id));
  const checkMatch = (match: SeriesMatch, field: string): string[] => {
    const mayFitElsewhere = unchecked.some(({ id }) => (match.service ?? id) === id);
    return mayFitElsewhere || all.some((series) => matches(series, match)) ? [] : [whyUnmatched(match, field, all)];
  };
  const rules = config.timeseries.flatMap(({ match, referenceValues = [] }, at) => [
    ...checkMatch(match, `timeseries[${at}].match`),
    ...referenceValues.flatMap(({ series }, index) =>
      series ? checkMatch(series, `timeseries[${at}].referenceValues[${index}].series`) : [],
    ),
  ]);
  return unchecked.length ? rules : [...rules, ...unusedLabels(config, services)];
}

function whyUnmatched(match: SeriesMatch, field: string, all: Series[]): string {
  for (const [condition, name] of Object.entries(match) as [keyof SeriesMatch, string][]) {
    if (all.some((series) => matches(series, { [condition]: name }))) continue;
    const named = all.map((series) =>
      condition === 'id' ? { id: series.id, identifier: series.id } : series[condition],
    );
    return `${field}.${condition} ${quote(name, 200)} fits no series, so the entry has no effect.${suggestion(name, named)}`;
  }
  return `No series meets all the conditions of ${field} at once, so the entry has no effect.`;
}

function unusedLabels(config: Config, services: Service[]): string[] {
  const references = config.timeseries.flatMap(({ referenceValues = [] }) => referenceValues.map(({ label }) => label));
  const named = services.flatMap((service): Candidate[] => {
    const { timeseries, procedures, ...others } = service.entities;
    const parents = [...procedures.values()].flatMap(({ parents = [] }) => parents);
    return [
      service,
      ...[procedures, ...Object.values(others), annotationsOf(config).categoriesOf(service)].flatMap((each) => [
        ...each.values(),
      ]),
      ...parents.map((parent) => ({ ...parent, id: stableId('pro', service.id, parent.identifier) })),
      ...timeseries.keys().map((id) => ({ id, identifier: id })),
    ];
  });
  named.push(...references.map((label) => ({ id: label, identifier: label })));
  const known = new Set(named.flatMap(({ id, identifier }) => [id, identifier]));
  return Object.keys(config.labels)
    .filter((key) => !known.has(key) && !(key.startsWith('ref_') && references.length))
    .map((key) => `The key ${quote(key, 200)} of labels fits nothing.${suggestion(key, named)}`);
}

/** People also write a label, or only the end of an identifier. */
function suggestion(typed: string, candidates: Candidate[]): string {
  let best = { name: '', away: Math.max(2, readableEnd(typed).length / 3) + 1 };
  for (const { id, identifier, label = identifier } of new Set(candidates)) {
    for (const spelling of [identifier, id, readableEnd(identifier), label]) {
      const away = distance(typed.toLowerCase(), spelling.toLowerCase());
      if (away < best.away) best = { name: spelling === id ? id : identifier, away };
    }
  }
  return best.name && ` Did you mean ${quote(best.name, 200)}?`;
}
