import { NO_COLUMNS, type TimeWindow } from '../model/columns.ts';
import { encodeQuery, withQuery } from '../upstream/endpoint.ts';
import type { UpstreamResponse } from '../upstream/response.ts';
import { readCoverageJson } from './covjson.ts';
import { type Description, readEdrDescription, readNcssDescription } from './description.ts';
import { csvChunks, isMarkup, refuseMarkup } from './markup.ts';
import { readNcssCsv } from './ncss-csv.ts';
import { type CellSample, decimal, type Position, type ReadOptions, wktOf } from './sample.ts';

export interface PointQuery {
  position: Position;
  /** An open end is infinite. */
  window: TimeWindow;
  variable: string;
  level: number | undefined;
  /** EDR's `f`. If it is empty, the Accept header alone asks for CoverageJSON. */
  format: string;
}

interface Protocol {
  accept: string;
  url(base: string, query: PointQuery): string;
  read(response: UpstreamResponse, options: ReadOptions, position: Position): Promise<CellSample>;
  descriptionRequest(base: string): { url: string; headers?: Record<string, string> };
  readDescription(text: string): Description;
}

export const ALL_TIME: TimeWindow = { start: -Infinity, end: Infinity };

const ncss: Protocol = {
  accept: 'text/csv, text/plain, */*;q=0.5',
  // Always every time: a range must overlap the dataset and be valid in its calendar, which we do not know.
  url: (base, { variable, level, position: [longitude, latitude] }) =>
    withQuery(
      base,
      encodeQuery({
        var: variable,
        latitude: decimal(latitude),
        longitude: decimal(longitude),
        vertCoord: level?.toString(),
        accept: 'CSV',
        // THREDDS 4 refuses `time=all`.
        temporal: 'all',
      }),
    ),
  read(response, options) {
    const isUnframed = !response.headers.has('Content-Length') && !response.headers.has('Transfer-Encoding');
    return readNcssCsv(csvChunks(response.textChunks()), { ...options, isUnframed });
  },
  descriptionRequest: (base) => ({ url: below(base, 'dataset.xml') }),
  readDescription: readNcssDescription,
};

const edr: Protocol = {
  accept: 'application/vnd.cov+json, application/prs.coverage+json, application/json;q=0.9, */*;q=0.5',
  url(base, { position, window, variable, level, format }) {
    const written = (seconds: number): string =>
      Number.isFinite(seconds) ? new Date(seconds * 1000).toISOString().replace('.000', '') : '..';
    // In whole seconds, since pygeoapi reads no fraction in a model's calendar.
    const [start, end] = [Math.floor(window.start / 1000), Math.ceil(window.end / 1000)];
    const datetime = start === end ? written(start) : `${written(start)}/${written(end)}`;
    const query = encodeQuery({
      coords: wktOf(position),
      'parameter-name': variable,
      datetime: datetime === '../..' ? undefined : datetime,
      z: level?.toString(),
      f: format || undefined,
    });
    return withQuery(below(base, 'position'), query);
  },
  async read(response, options, position) {
    if (response.status === 204) return { columns: NO_COLUMNS, unit: undefined };
    const text = await response.text();
    if (isMarkup(text)) refuseMarkup(text);
    return readCoverageJson(text, options, position);
  },
  descriptionRequest: (url) => ({ url, headers: { Accept: 'application/json' } }),
  readDescription: readEdrDescription,
};

export const PROTOCOLS = { ncss, edr };

function below(base: string, name: string): string {
  return base.replace(/\/?(?=\?|$)/, `/${name}`);
}
