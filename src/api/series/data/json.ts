import type { Config } from '../../../config/schema.ts';
import type { Columns } from '../../../model/columns.ts';
import { enclosed } from '../../stream.ts';
import type { SeriesData, Surroundings } from './read.ts';

export type Layout = 'tvp' | 'flot' | 'wrappedFlot' | 'highcharts';

type Values = Pick<SeriesData, 'columns' | 'surroundings'>;

const POINTS_PER_PIECE = 1024;
const TVP = ['{"timestamp":', ',"value":', '}'] as const;
const PAIR = ['[', ',', ']'] as const;

export function layoutOf(format: string, { flotReferenceValues }: Config): Layout {
  if (/^flot(charts)?$/i.test(format)) return flotReferenceValues === 'wrapped' ? 'wrappedFlot' : 'flot';
  return /^highcharts?$/i.test(format) ? 'highcharts' : 'tvp';
}

/** One series on its own. */
export function writePlain(data: SeriesData, layout: Layout): Iterable<string> {
  if (layout === 'tvp') return tvp(data);
  return layout === 'highcharts' ? highcharts(data) : flot(data, layout === 'wrappedFlot');
}

/** Series under their ids; for Highcharts, an array in which reference series follow their own. */
export function writeKeyed(all: readonly SeriesData[], layout: Layout): Iterable<string> {
  if (layout !== 'highcharts') return enclosed('{}', all, (data) => member(data.series.id, writePlain(data, layout)));
  return enclosed('[]', all, function* (data) {
    yield* highcharts(data);
    for (const { id, columns } of data.surroundings?.references ?? []) {
      yield `,{"name":"${id}","data":`;
      yield* points(columns, PAIR);
      yield '}';
    }
  });
}

function* tvp({ columns, surroundings }: Values): Generator<string> {
  yield '{"values":';
  yield* points(columns, TVP);
  if (surroundings) {
    const { references, before = null, after = null } = surroundings;
    yield ',"extra":{"referenceValues":';
    yield* enclosed('{}', references, (reference) => member(reference.id, tvp(reference)));
    yield `,"valueBeforeTimespan":${JSON.stringify(before)},"valueAfterTimespan":${JSON.stringify(after)}}`;
  }
  yield '}';
}

function* flot({ columns, surroundings }: Values, wrapsReferences: boolean): Generator<string> {
  yield '{"values":';
  yield* points(columns, PAIR);
  if (surroundings) {
    yield ',"referenceValues":';
    yield* enclosed('{}', surroundings.references, ({ id, columns }) =>
      member(id, wrapsReferences ? flot({ columns }, false) : points(columns, PAIR)),
    );
  }
  yield `${neighbourPairs(surroundings)}}`;
}

function* highcharts({ series, columns, surroundings }: SeriesData): Generator<string> {
  yield `{"name":"${series.id}","data":`;
  yield* points(columns, PAIR);
  yield `${neighbourPairs(surroundings)}}`;
}

function neighbourPairs(surroundings: Surroundings | undefined): string {
  return Object.entries({ valueBeforeTimespan: surroundings?.before, valueAfterTimespan: surroundings?.after })
    .map(([name, sample]) => (sample ? `,"${name}":${JSON.stringify([sample.timestamp, sample.value])}` : ''))
    .join('');
}

/** Ids are Weir's own, and need no escaping. */
function* member(id: string, value: Iterable<string>): Generator<string> {
  yield `"${id}":`;
  yield* value;
}

function* points({ times, values }: Columns, [open, middle, close]: typeof TVP | typeof PAIR): Generator<string> {
  let text = '[';
  for (let at = 0; at < times.length; at++) {
    const value = values[at] as number;
    text += `${at ? ',' : ''}${open}${times[at]}${middle}${Number.isFinite(value) ? value : 'null'}${close}`;
    if ((at + 1) % POINTS_PER_PIECE) continue;
    yield text;
    text = '';
  }
  yield `${text}]`;
}
