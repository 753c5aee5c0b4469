import { readDetectionLimit } from '../../../model/censored.ts';
import { ColumnsBuilder, type TimeSeries } from '../../../model/columns.ts';
import { quote } from '../../../model/error.ts';
import { type DetectionLimit, noteOf, QUALITIES } from '../../../model/notes.ts';
import { spanOf } from '../../../model/periods.ts';
import { parseInstant } from '../../../model/timespan.ts';

/** What a `Date` can hold. */
const LATEST = 8.64e15;

/** Reads `{"values": [{"timestamp", "value"}]}`, the same with pairs, the bare list, or one series under its id. */
export function readTvp(text: string): TimeSeries {
  const document = Object(JSON.parse(text));
  const [only, other] = Array.isArray(document) ? [] : Object.values(document);
  const { values = document, uom } = Object('values' in document || other ? document : only);
  const points = Array.isArray(document) ? document : values;
  if (!Array.isArray(points)) throw new SyntaxError('It must be one series, with a list of "values".');
  const columns = new ColumnsBuilder();
  for (const [index, point] of points.entries()) {
    const needs = addPoint(columns, Array.isArray(point) ? { timestamp: point[0], value: point[1] } : Object(point));
    if (needs) throw new SyntaxError(`Value ${index + 1} needs ${needs}: ${quote(JSON.stringify(point))}.`);
  }
  if (points.length && points.every((point) => looksLikeSeconds(point[0] ?? point.timestamp ?? point.timeend))) {
    throw new SyntaxError('Its timestamps look like seconds. Write milliseconds, or ISO 8601 times.');
  }
  return { ...columns.build(), uom: typeof uom === 'string' ? uom : undefined };
}

/** A point may have the details that the Series API gives. Returns what it lacks, if it cannot be added. */
function addPoint(columns: ColumnsBuilder, point: Record<string, unknown>): string | undefined {
  const { value, qualityCode } = point;
  const [time, start, end] = [point.timestamp ?? point.timeend, point.timestart, point.timeend].map(timeOf);
  const detectionLimit = typeof value === 'string' ? readDetectionLimit(value) : limitOf(point.detectionLimit);
  if (time === undefined || Number.isNaN(time) || !(value === null || Number.isFinite(value) || detectionLimit)) {
    return 'a timestamp in milliseconds, and a number or null';
  }
  if (!((start ?? end ?? 0) <= (end ?? start ?? 0))) return 'a timestart that is not after its timeend';
  const quality = QUALITIES.find((word) => word === point.quality);
  const { span, periodShift } = spanOf(time, start, end);
  const isMeasured = typeof value === 'number' && !detectionLimit && quality !== 'missing';
  const code = typeof qualityCode === 'string' ? qualityCode : undefined;
  columns.push(
    time,
    isMeasured ? value : Number.NaN,
    span,
    noteOf({ quality, qualityCode: code, detectionLimit, periodShift }),
  );
  return undefined;
}

/** NaN for what is no time. */
function timeOf(written: unknown): number | undefined {
  if (written === undefined || written === null) return undefined;
  const time = typeof written === 'string' ? parseInstant(written, Date.now())?.epochMilliseconds : written;
  return typeof time === 'number' && Number.isInteger(time) && Math.abs(time) <= LATEST ? time : Number.NaN;
}

function limitOf(written: unknown): DetectionLimit | undefined {
  const { flag, detectionLimit } = Object(written);
  return (flag === -1 || flag === 1) && Number.isFinite(detectionLimit) ? { flag, detectionLimit } : undefined;
}

/** As milliseconds these are early in 1970; as seconds, from 1973 to 2096. */
function looksLikeSeconds(timestamp: unknown): boolean {
  return typeof timestamp === 'number' && timestamp >= 1e8 && timestamp < 4e9;
}
