import {
  type Columns,
  clipColumns,
  concatColumns,
  NO_COLUMNS,
  sortColumns,
  type TimeWindow,
} from '../model/columns.ts';
import { outermostSample } from '../model/details.ts';
import { notNumeric, quote, unreadable, WeirError } from '../model/error.ts';
import { likelyFillers } from '../model/fill-values.ts';
import type { Finding } from './first-last-search.ts';
import { isNoFeature } from './metadata/capabilities.ts';
import type { Observations } from './observations/index.ts';
import { isSpellingOf, type Wanted } from './observations/names.ts';
import { ignoredFilters, type Question, selectSeries } from './observations/select.ts';
import type { ObservedSeries } from './observations/series-builder.ts';
import { spacingOf } from './pieces.ts';

/** What is asked for. Without a feature, it is every series of the procedure and phenomenon. */
export interface Target extends Wanted {
  offering: string;
  procedure: string;
}

export interface Selected {
  /** Sorted, and within the window. */
  columns: Columns;
  uom: string | undefined;
  periodMilliseconds: number;
}

/** The answer to one GetObservation, of which only a part may be wanted. */
export class Answer {
  /** Observations, rows and points, wanted or not. */
  readonly count: number;
  readonly series: ObservedSeries[];
  /** It was asked for in plain O&M, after the compact format had failed. */
  isPlainInstead = false;
  readonly #question: Question;
  readonly #window: TimeWindow | undefined;

  constructor({ series, records }: Omit<Observations, 'observationCount'>, question: Question, window?: TimeWindow) {
    this.count = records;
    this.series = series;
    this.#question = question;
    this.#window = window;
  }

  /** If so, a shorter window gives no shorter answer. */
  get ignoresTime(): boolean {
    const { start = -Infinity, end = Infinity } = this.#window ?? {};
    return this.series.some(({ columns }) => columns.times.some((time) => time < start || time > end));
  }

  /** One of its series has a time twice. */
  get repeatsTime(): boolean {
    return this.series.some(hasRepeats);
  }

  /** It holds series, but each is of another procedure or feature than the wanted one, by its name. */
  get lacksWantedNames(): boolean {
    const { wanted, naming } = this.#question;
    const isOther = (role: 'procedure' | 'feature', { [role]: named }: ObservedSeries): boolean => {
      const name = wanted[role];
      return !!name && !!named && ![named.identifier, named.label].some((each) => each && isSpellingOf(each, name));
    };
    const isInDoubt = (series: ObservedSeries): boolean =>
      (['procedure', 'feature'] as const).some(
        (role) => isOther(role, series) && !naming.isOther(role, series[role]?.identifier ?? ''),
      );
    return this.series.length > 0 && this.series.every(isInDoubt);
  }

  /** The one wanted series. Throws rather than mix several, or two units. */
  select(window: TimeWindow): Selected | undefined {
    const found = selectSeries(this.series, this.#question);
    if (!found.length) return undefined;
    const nonNumeric = found.find((series) => series.nonNumeric)?.nonNumeric;
    if (nonNumeric) throw notNumeric('The series', nonNumeric);
    const fault = found.find((series) => series.fault)?.fault;
    if (fault) throw unreadable(fault);
    assertOneSeries(found);

    const parts = found.map(({ columns, uom }) => ({ columns: clipColumns(sortColumns(columns), window), uom }));
    const filled = parts.filter(({ columns }) => columns.values.some((value) => !Number.isNaN(value)));
    const [uom, other] = new Set(filled.flatMap(({ uom }) => uom ?? []));
    if (uom && other) throw unitChanges(uom, other);
    const columns = parts.map((part) => part.columns);
    return {
      columns: columns.length === 1 ? (columns[0] as Columns) : sortColumns(concatColumns(columns)),
      uom,
      periodMilliseconds: Math.max(...found.map((series) => series.periodMilliseconds)),
    };
  }

  /** The same for two answers that give the same values; nothing if these cannot be read. */
  fingerprint(window: TimeWindow): string | undefined {
    try {
      return fingerprintOf(this.select(window)?.columns ?? NO_COLUMNS);
    } catch (thrown) {
      if (thrown instanceof WeirError) return undefined;
      throw thrown;
    }
  }

  /** With the answer to the same question about another window. */
  joinedWith(other: Answer): Answer {
    return new Answer({ series: [...this.series, ...other.series], records: this.count + other.count }, this.#question);
  }

  resultTimes(): number[] {
    return selectSeries(this.series, this.#question).flatMap((series) => series.resultTimes);
  }

  /** One for each procedure and feature that has the phenomenon. */
  findings(hasFeatures: boolean): Finding[] {
    const { wanted } = this.#question;
    const isOpen = wanted.feature === undefined && hasFeatures;
    const found = selectSeries(this.series, {
      ...this.#question,
      wanted: isOpen ? { ...wanted, procedure: undefined } : wanted,
    });
    const ignored = ignoredFilters(this.series, this.#question);
    const groups = Map.groupBy(found, ({ procedure, feature }) =>
      isOpen ? JSON.stringify([procedure?.identifier, feature?.identifier]) : '',
    );
    return [...groups.values()].map((group) => {
      const finding = { ...findingOf(group), ...(ignored.length > 0 && { ignoredFilters: ignored }) };
      const isPlaceholder = isOpen && isNoFeature(finding.feature ?? '');
      return hasFeatures && !isPlaceholder ? finding : { ...finding, feature: undefined, featureLabel: undefined };
    });
  }
}

export function hasRepeats({ columns }: ObservedSeries): boolean {
  return sortColumns(columns).times.length < columns.times.length;
}

export function fingerprintOf({ times, values }: Columns): string {
  let hash = 0;
  for (const [index, time] of times.entries()) {
    for (const character of `${time} ${values[index]};`) hash = (Math.imul(hash, 31) + character.charCodeAt(0)) | 0;
  }
  return `${times.length} ${hash}`;
}

export function unitChanges(from: string, to: string): WeirError {
  return unreadable(`The unit changes within the series, from ${quote(from)} to ${quote(to)}.`);
}

function assertOneSeries(found: ObservedSeries[]): void {
  const kinds: Record<string, (series: ObservedSeries) => string | undefined> = {
    columns: ({ observedProperty }) => observedProperty,
    fields: ({ field }) => field,
    features: ({ feature }) => feature?.identifier,
    'unresolved links': ({ dangling }) => dangling,
    procedures: ({ procedure }) => procedure?.identifier,
  };
  for (const [kind, nameOf] of Object.entries(kinds)) {
    const names = [...new Set(found.flatMap((series) => nameOf(series) ?? []))];
    if (names.length < 2) continue;
    const listed = names.slice(0, 5).map((name) => quote(name));
    throw unreadable(`The response holds several ${kind} that fit this series: ${listed.join(', ')}.`);
  }
}

function findingOf(group: ObservedSeries[]): Finding {
  const ends = group.map((series) => {
    const columns = sortColumns(series.columns);
    return {
      series,
      spacing: spacingOf(columns.times),
      first: outermostSample(columns, 'first'),
      last: outermostSample(columns, 'last'),
    };
  });
  const byTime = (end: 'first' | 'last'): typeof ends =>
    ends.filter((each) => each[end]).sort((a, b) => (a[end]?.timestamp ?? 0) - (b[end]?.timestamp ?? 0));
  const latestFirst = byTime('last').reverse();
  const { procedure, feature, nonNumeric } = latestFirst[0]?.series ?? (group[0] as ObservedSeries);
  // Values that cannot be told apart or trusted are not shown as a series' ends; reading them names the cause.
  const isSound =
    (['field', 'dangling'] as const).every((kind) => new Set(group.map((series) => series[kind])).size === 1) &&
    !group.some(({ fault }) => fault);
  const fillers = group.flatMap(({ columns }) => likelyFillers(columns.values));
  return {
    procedure: procedure?.identifier,
    feature: feature?.identifier,
    featureLabel: group.find((series) => series.feature?.label)?.feature?.label,
    point: group.find((series) => series.feature?.point)?.feature?.point,
    nonNumeric,
    periodMilliseconds: Math.max(...group.map((series) => series.periodMilliseconds)),
    ...(!isSound && { isUnsound: true as const }),
    ...(isSound && {
      uom: [...latestFirst, ...ends].find(({ series }) => series.uom)?.series.uom,
      spacing: latestFirst[0]?.spacing,
      ...(fillers.length > 0 && { fillers }),
      first: byTime('first')[0]?.first,
      last: latestFirst[0]?.last,
    }),
  };
}
