import { quote, unreadable, type WeirError } from '../../model/error.ts';
import { DECIMAL } from '../../model/text.ts';
import type { XmlElement } from '../../xml/element.ts';
import type { Field } from './fields.ts';
import type { NilValues } from './numbers.ts';
import type { Observation } from './observation.ts';
import type { Track } from './track.ts';

export const SEVERAL_LEVELS =
  'The result holds values at several depths or heights for one time, which is no time series.';
const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, min: 60_000, h: 3_600_000, d: 86_400_000 };

const SEVERAL_SENSORS = 'The result holds the values of several sensors for the same time.';

/** A value field while its rows are read. */
interface Column {
  field: Field;
  nilValues: NilValues;
  /** The feature of its previous row. */
  feature: string | undefined;
  track: Track | undefined;
  token: string;
}

/** Turns the rows of one SWE result into values. */
export class Rows {
  readonly #observation: Observation;
  readonly #fields: Field[];
  readonly #decimalMark: string;
  readonly #columns = new Map<Field, Column>();
  readonly #resultTime: number;
  readonly #stations: Map<string, string>;
  #tokens: string[] = [];
  #next = 0;
  #row: Row = emptyRow();

  constructor(observation: Observation, fields: Field[], result: XmlElement | undefined, decimalMark = '.') {
    this.#observation = observation;
    this.#fields = fields;
    this.#decimalMark = decimalMark;
    this.#resultTime = observation.seriesResultTime();
    this.#stations = fields.some(({ items }) => items) ? stationsBySensor(result) : new Map();
  }

  /** Reads one row, which has a token for each field. */
  add(tokens: string[]): void {
    const { collector } = this.#observation;
    const row = emptyRow();
    this.#tokens = tokens;
    this.#next = 0;
    this.#row = row;
    this.#read(this.#fields);
    // Some servers end a row with a separator.
    for (let at = this.#next; at < tokens.length; at++) if (tokens[at]?.trim()) throw this.#misfit('more');
    collector.records++;

    const resultTime = row.resultTime ? collector.readTime(row.resultTime) : this.#resultTime;
    let start = Number.NaN;
    let end = Number.NaN;
    for (const column of row.columns) {
      const track = this.#trackOf(column, row.feature);
      if (Number.isNaN(end)) [start, end] = this.#period(row, track.lastTime);
      // One sensor may take over from another, but two that cover the same time are two series.
      if (end <= track.lastTime && row.level !== track.lastLevel) track.fault ??= SEVERAL_LEVELS;
      if (end <= track.lastTime && row.sensor !== track.lastSensor) track.fault ??= SEVERAL_SENSORS;
      track.lastLevel = row.level;
      track.lastSensor = row.sensor;
      if (end - start > track.periodMilliseconds) track.periodMilliseconds = end - start;
      const text = this.#decimalMark === '.' ? column.token : column.token.replace(this.#decimalMark, '.');
      collector.add(track, end, text, resultTime === end ? Number.NaN : resultTime, column.nilValues);
    }
  }

  #take(): string {
    const token = this.#tokens[this.#next++];
    if (token === undefined) throw this.#misfit('fewer');
    return token.trim();
  }

  #read(fields: Field[]): void {
    const row = this.#row;
    for (const field of fields) {
      let token = this.#take();
      if (field.isOptional && token === 'N') continue;
      if (field.isOptional && token === 'Y') token = this.#take();
      // The standard makes two tokens of a range; 52°North writes one.
      if (field.component?.name.endsWith('Range') && !token.includes('/')) token += `/${this.#take()}`;
      if (field.role === 'value') row.columns.push(this.#columnOf(field, token));
      else if (field.role === 'choice') {
        const item = field.items?.get(token);
        if (!item) throw unreadable(`A row of the result names the undeclared item ${quote(token)}.`);
        row.feature ??= this.#stations.get(token);
        this.#read(item);
      } else if (field.role !== 'other') row[field.role] = token;
      if (field.role === 'time') row.timeField = field;
    }
  }

  #columnOf(field: Field, token: string): Column {
    let column = this.#columns.get(field);
    if (!column) {
      const declared = field.component?.descendants('nilValue').map(({ text }) => text.replace(this.#decimalMark, '.'));
      const nilValues = this.#observation.collector.nilValuesWith(declared ?? []);
      column = { field, nilValues, feature: undefined, track: undefined, token };
      this.#columns.set(field, column);
    }
    column.token = token;
    return column;
  }

  #trackOf(column: Column, identifier: string | undefined): Track {
    if (!column.track || column.feature !== identifier) {
      const { name, definition, uom, nonNumeric } = column.field;
      const { subject, references } = this.#observation;
      const feature = identifier
        ? (subject.features.find((each) => each.identifier === identifier) ?? references.mention(identifier))
        : undefined;
      column.feature = identifier;
      column.track = this.#observation.track({
        feature: feature ?? (identifier ? { identifier } : undefined),
        observedProperty: definition ?? name,
        field: name,
        uom,
        nonNumeric,
      });
    }
    return column.track;
  }

  #period({ time, timeField }: Row, previous: number): [start: number, end: number] {
    const { readTime } = this.#observation.collector;
    if (time === undefined) {
      const own = this.#observation.time(previous);
      if (!own || own.end === previous) throw unreadable('The rows of the result have no time.');
      return [own.start, own.end];
    }
    const unit = MILLISECONDS[timeField?.uom ?? ''];
    if (unit && DECIMAL.test(time)) {
      const origin = timeField?.component?.attribute('referenceTime');
      const counted = (origin ? readTime(origin) : 0) + Math.round(Number(time) * unit);
      return [counted, counted];
    }
    const slash = time.indexOf('/');
    const end = readTime(slash < 0 ? time : time.slice(slash + 1), previous);
    return [slash < 0 ? end : readTime(time.slice(0, slash)), end];
  }

  #misfit(amount: string): WeirError {
    return unreadable(`The row ${quote(this.#tokens.join(' | '))} has ${amount} values than the result has fields.`);
  }
}

interface Row {
  columns: Column[];
  time: string | undefined;
  timeField: Field | undefined;
  resultTime: string | undefined;
  feature: string | undefined;
  level: string | undefined;
  sensor: string | undefined;
}

function emptyRow(): Row {
  const none = undefined;
  return { columns: [], time: none, timeField: none, resultTime: none, feature: none, level: none, sensor: none };
}

/** The IOOS profile names a row's sensor, and lists each station's sensors before the array. */
function stationsBySensor(record: XmlElement | undefined): Map<string, string> {
  const stations = new Map<string, string>();
  for (const station of record?.descendants('DataRecord') ?? []) {
    const named = (name: string): XmlElement | undefined =>
      station.children('field').find((field) => field.attribute('name') === name);
    const id = named('stationID')?.textAt('*/value');
    for (const sensor of named('sensors')?.all('*/field') ?? [])
      if (id) stations.set(sensor.attribute('name') ?? '', id);
  }
  return stations;
}
