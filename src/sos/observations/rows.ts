import { quote, unreadable, type WeirError } from '../../model/error.ts';
import { spanOf } from '../../model/periods.ts';
import type { XmlElement } from '../../xml/element.ts';
import type { Field } from './field.ts';
import { inWrittenOrder } from './istsos.ts';
import type { Marks } from './marks.ts';
import type { NilValues } from './nil-values.ts';
import type { Observation } from './observation.ts';
import { RowMarks } from './row-marks.ts';
import { readFieldTime } from './row-time.ts';
import type { SeriesBuilder } from './series-builder.ts';

const SEVERAL_SENSORS = 'The result holds the values of several sensors for the same time.';

/** A value field while its rows are read. */
interface Column {
  field: Field;
  nilValues: NilValues | undefined;
  /** Those of its description, if that has any. */
  marks: Marks | undefined;
  /** The feature of its previous row. */
  feature: string | undefined;
  builder: SeriesBuilder | undefined;
  token: string;
}

/** Turns the rows of one SWE result into values. */
export class Rows {
  readonly #observation: Observation;
  #fields: Field[];
  readonly #marks: RowMarks;
  readonly #decimalMark: string;
  readonly #columns = new Map<Field, Column>();
  readonly #resultTime: number;
  readonly #stations: Map<string, string>;
  /** Unknown until the first row: some servers describe a quality that they do not send. */
  #hasQuality: boolean | undefined;
  #tokens: string[] = [];
  #next = 0;
  #row: Row = emptyRow();

  constructor(observation: Observation, fields: Field[], result: XmlElement | undefined, decimalMark = '.') {
    this.#observation = observation;
    this.#fields = fields;
    this.#marks = new RowMarks(observation, result, decimalMark);
    this.#decimalMark = decimalMark;
    this.#resultTime = observation.seriesResultTime();
    this.#stations = fields.some(({ items }) => items) ? stationsBySensor(result) : new Map();
  }

  /** Whether the tokens so far make a whole row, where no separator says so. */
  isWhole(tokens: string[]): boolean {
    return endOf(this.#fields, tokens, 0) <= tokens.length;
  }

  /** Reads one row, which has a token for each field. Only a row of text has tokens for qualities. */
  add(tokens: string[], isText = false): void {
    const { collector, subject } = this.#observation;
    if (this.#hasQuality === undefined) {
      if (isText) this.#fields = inWrittenOrder(this.#fields, tokens, subject.feature?.point?.coordinates);
      this.#hasQuality = isText && endOf(this.#fields, tokens, 0) <= tokens.length;
    }
    this.#marks.clear();
    const row = emptyRow();
    this.#tokens = tokens;
    this.#next = 0;
    this.#row = row;
    this.#read(this.#fields);
    // Some servers end a row with a separator.
    for (let at = this.#next; at < tokens.length; at++) if (tokens[at]?.trim()) throw this.#misfit('more');
    collector.records++;
    // An empty row costs only itself.
    if (row.time === '' && row.columns.every(({ token }) => !token)) return;

    const resultTime = row.resultTime
      ? this.#timeIn(row.resultTime, row.resultTimeField, undefined, collector.readResultTime)
      : this.#resultTime;
    let period: RowPeriod | undefined;
    for (const column of row.columns) {
      const builder = this.#builderOf(column, row.feature);
      period ??= this.#period(row, builder.lastTime);
      const { time, span, periodShift } = period;
      // One sensor may take over from another, but two that cover the same time are two series.
      if (time <= builder.lastTime && row.sensor !== builder.lastSensor) builder.fault ??= SEVERAL_SENSORS;
      builder.lastSensor = row.sensor;
      const text = this.#decimalMark === '.' ? column.token : column.token.replace(this.#decimalMark, '.');
      collector.add(builder, time, text, {
        resultTime: resultTime === time ? Number.NaN : resultTime,
        span,
        periodShift,
        marks: this.#marks.of(column.field, column.marks),
        nilValues: column.nilValues,
      });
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
      if (field.isOptional) {
        const flag = this.#tokens[this.#next]?.trim();
        if (flag === 'Y' || flag === 'N') this.#next++;
        if (flag === 'N') continue;
      }
      if (field.members) {
        this.#read(field.members);
        continue;
      }
      let token = this.#take();
      if (isHalfOfRange(field, token)) token += `/${this.#take()}`;
      if (field.marker) this.#marks.note(field, token);
      if (this.#hasQuality && field.qualityTokens.length)
        for (const marker of field.qualityTokens) this.#marks.noteQuality(field, marker, this.#take());
      if (field.role === 'value') row.columns.push(this.#columnOf(field, token));
      else if (field.role === 'choice') {
        const item = field.items?.get(token);
        if (!item) throw unreadable(`A row of the result names the undeclared item ${quote(token)}.`);
        row.feature ??= this.#stations.get(token);
        this.#read(item);
      } else if (field.role !== 'other' && field.role !== 'group' && field.role !== 'level') row[field.role] = token;
      if (field.role === 'time') row.timeField = field;
      else if (field.role === 'resultTime') row.resultTimeField = field;
      else if (field.role === 'start' || field.role === 'end') row.boundField = field;
    }
  }

  #columnOf(field: Field, token: string): Column {
    let column = this.#columns.get(field);
    if (!column) {
      const marks = this.#observation.marksWith(field.component);
      column = {
        field,
        nilValues: undefined,
        marks: marks === this.#observation.marks ? undefined : marks,
        feature: undefined,
        builder: undefined,
        token,
      };
      this.#columns.set(field, column);
    }
    column.token = token;
    return column;
  }

  #builderOf(column: Column, identifier: string | undefined): SeriesBuilder {
    if (!column.builder || column.feature !== identifier) {
      const { name, component, definition, uom, nonNumeric } = column.field;
      const { subject, references } = this.#observation;
      const feature = identifier
        ? (subject.features.find((each) => each.identifier === identifier) ?? references.mention(identifier))
        : undefined;
      column.feature = identifier;
      column.builder = this.#observation.builderFor({
        feature: feature ?? (identifier ? { identifier } : undefined),
        observedProperty: definition ?? name,
        field: name,
        uom,
        nonNumeric,
      });
      // A builder is looked up again at each change of feature, which may be in every row.
      column.nilValues ??= this.#observation.nilValuesOf(column.builder, component, this.#decimalMark);
      if (!component) column.builder.fault ??= `The response only links to what its field ${quote(name)} is.`;
    }
    return column.builder;
  }

  #period(row: Row, previous: number): RowPeriod {
    if (row.time === undefined) {
      const own = this.#observation.time(previous);
      if (!own || own.end === previous) throw unreadable('The rows of the result have no time.');
      return { time: own.end, ...spanOf(own.end, own.start) };
    }
    const slash = row.time.indexOf('/');
    if (slash < 0 && !row.boundField) {
      return { time: this.#timeIn(row.time, row.timeField, previous), span: 0, periodShift: 0 };
    }
    const [from, field] = slash < 0 ? [row.start, row.boundField] : [row.time.slice(0, slash), row.timeField];
    const start = from ? this.#timeIn(from, field) : undefined;
    const end = row.end ? this.#timeIn(row.end, row.boundField) : undefined;
    const time = this.#timeIn(slash < 0 ? row.time : row.time.slice(slash + 1), row.timeField, previous);
    return { time, ...spanOf(time, start, end) };
  }

  #timeIn(
    token: string,
    field: Field | undefined,
    previous?: number,
    read = this.#observation.collector.readTime,
  ): number {
    const text = this.#decimalMark === '.' ? token : token.replace(this.#decimalMark, '.');
    return readFieldTime(text, field, read, previous);
  }

  #misfit(amount: string): WeirError {
    return unreadable(`The row ${quote(this.#tokens.join(' | '))} has ${amount} values than the result has fields.`);
  }
}

/** A row's timestamp, and the period that its values are for. */
interface RowPeriod {
  time: number;
  span: number;
  periodShift: number;
}

interface Row {
  columns: Column[];
  time: string | undefined;
  timeField: Field | undefined;
  start: string | undefined;
  end: string | undefined;
  boundField: Field | undefined;
  resultTime: string | undefined;
  resultTimeField: Field | undefined;
  feature: string | undefined;
  sensor: string | undefined;
}

function emptyRow(): Row {
  const none = undefined;
  return {
    columns: [],
    time: none,
    timeField: none,
    start: none,
    end: none,
    boundField: none,
    resultTime: none,
    resultTimeField: none,
    feature: none,
    sensor: none,
  };
}

/** The standard makes two tokens of a range; 52°North writes a period as one. */
function isHalfOfRange({ isRange, nonNumeric }: Field, token: string): boolean {
  return isRange && (nonNumeric !== undefined || !token.includes('/'));
}

/** Where the tokens of these fields end, qualities included; beyond the last token if some are lacking. */
function endOf(fields: Field[], tokens: string[], from: number): number {
  let at = from;
  for (const field of fields) {
    const flag = field.isOptional ? tokens[at]?.trim() : undefined;
    if (flag === 'Y' || flag === 'N') at++;
    if (flag === 'N') continue;
    if (field.members) at = endOf(field.members, tokens, at);
    else {
      const token = tokens[at]?.trim() ?? '';
      at += (isHalfOfRange(field, token) ? 2 : 1) + field.qualityTokens.length;
      if (field.items) at = endOf(field.items.get(token) ?? [], tokens, at);
    }
  }
  return at;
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
