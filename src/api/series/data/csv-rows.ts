import { offsets, zoneName } from '../../../analysis/calendar.ts';
import { writeDetectionLimit } from '../../../model/censored.ts';
import { DECIMAL } from '../../../model/text.ts';
import type { Labels } from '../../labels.ts';
import { type Detailing, membersOf } from './details.ts';
import type { SeriesData } from './read.ts';

export interface TableOptions extends Detailing {
  labels: Labels;
  timezone?: string | undefined;
}

const DETAILS = ['timestart', 'timeend', 'quality', 'qualityCode', 'count', 'missing'];

/** A row for each value, one series after the other. The first row is the header. */
export function* longRows(all: readonly SeriesData[], options: TableOptions): Generator<string[]> {
  const { labels, details, timezone } = options;
  const writeTime = timeWriter(timezone);
  yield ['station', 'phenomenon', 'uom', dateHeading(timezone), 'value', ...(details ? DETAILS : [])];
  for (const data of all) {
    const { series, uom = '', columns } = data;
    const names = [labels.of(series.station), labels.of(series.phenomenon), uom].map(asText);
    const cellsAt = cellWriter(data, options);
    for (let at = 0; at < columns.times.length; at++) {
      yield [...names, writeTime(columns.times[at] as number), ...cellsAt(at)];
    }
  }
}

/** A row for each time that any series has, and a column for each series. The first row is the header. */
export function* wideRows(all: readonly SeriesData[], options: TableOptions): Generator<string[]> {
  const { details, timezone } = options;
  const writeTime = timeWriter(timezone);
  const parts = details ? DETAILS : [];
  yield [
    dateHeading(timezone),
    ...headings(all, options.labels).flatMap((name) => [name, ...parts.map((part) => `${name} ${part}`)]),
  ];
  const empty = ['', ...parts.map(() => '')];
  const cursors = all.map((data) => ({ times: data.columns.times, cellsAt: cellWriter(data, options), at: 0 }));
  for (;;) {
    const time = Math.min(...cursors.map(({ times, at }) => times[at] ?? Infinity));
    if (time === Infinity) return;
    const cells = cursors.flatMap((cursor) => (cursor.times[cursor.at] === time ? cursor.cellsAt(cursor.at++) : empty));
    yield [writeTime(time), ...cells];
  }
}

/** Series of one name are told apart by their ids. */
function headings(all: readonly SeriesData[], labels: Labels): string[] {
  const names = all.map(
    ({ series, uom }) => `${labels.of(series.station)}: ${labels.of(series.phenomenon)}${uom ? ` [${uom}]` : ''}`,
  );
  return names.map((name, index) =>
    asText(names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} ${all[index]?.series.id}`),
  );
}

/** The value at an index, and its details if they are asked for. */
function cellWriter(data: SeriesData, options: TableOptions): (index: number) => string[] {
  const mark = decimalMark(options.labels.locale);
  const number = (value: number): string => (Number.isFinite(value) ? String(value).replace('.', mark) : '');
  const writeTime = timeWriter(options.timezone);
  const membersAt = membersOf(data, options);
  return (index) => {
    const members = membersAt?.(index);
    const limit = members?.detectionLimit;
    const value = limit ? writeDetectionLimit(limit).replace('.', mark) : number(data.columns.values[index] as number);
    if (!options.details) return [value];
    const { timestart, timeend, quality = '', qualityCode: code = '', count = '', missing = '' } = members ?? {};
    const period = [timestart, timeend].map((time) => (time === undefined ? '' : writeTime(time)));
    return [value, ...period, quality, DECIMAL.test(code) ? code : asText(code), String(count), String(missing)];
  };
}

function dateHeading(timezone: string | undefined): string {
  return timezone === undefined ? 'date' : `date (${zoneName(timezone)})`;
}

/** With a zone, times are written as its clocks show them, in the form that spreadsheets read. */
function timeWriter(timezone: string | undefined): (time: number) => string {
  if (timezone === undefined) return (time) => new Date(time).toISOString();
  const steadyAt = offsets(timezone);
  return (time) =>
    new Date(time + steadyAt(time).offset)
      .toISOString()
      .replace('T', ' ')
      .replace(/(\.000)?Z$/, '');
}

/** Keeps a spreadsheet from running a label as a formula. */
function asText(label: string): string {
  return /^[=+\-@\t\r]/.test(label) ? `'${label}` : label;
}

function decimalMark(locale: string): string {
  const parts = new Intl.NumberFormat([locale, 'en'], { numberingSystem: 'latn' }).formatToParts(0.5);
  return parts.find(({ type }) => type === 'decimal')?.value ?? '.';
}
