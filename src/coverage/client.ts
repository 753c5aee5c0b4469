import type { CoverageConfig } from '../config/climate.ts';
import type { Limits } from '../config/limits.ts';
import { NO_COLUMNS, type TimeWindow } from '../model/columns.ts';
import { quote, WeirError } from '../model/error.ts';
import { collapseSpace } from '../model/text.ts';
import type { Connections } from '../upstream/connections.ts';
import { encodeQuery, withQuery } from '../upstream/endpoint.ts';
import { HttpStatusError } from '../upstream/errors.ts';
import type { UpstreamResponse } from '../upstream/response.ts';
import { Upstream } from '../upstream/upstream.ts';
import { beforeStackTrace, OwsError } from '../xml/ows.ts';
import { readCoverageJson } from './covjson.ts';
import { csvChunks, isMarkup, refuseMarkup } from './markup.ts';
import { readNcssCsv } from './ncss-csv.ts';
import { type CoverageSample, decimal, type Position, type ReadOptions, wktOf } from './sample.ts';

interface Protocol {
  accept: string;
  /** An open end of the window is infinite. */
  url(coverage: CoverageConfig, base: string, position: Position, window: TimeWindow): string;
  read(response: UpstreamResponse, options: ReadOptions): Promise<CoverageSample>;
}

const ncss: Protocol = {
  accept: 'text/csv, text/plain, */*;q=0.5',
  // Always every time: a range must overlap the dataset and be valid in its calendar, which we do not know.
  url: ({ variable, level }, base, [longitude, latitude]) =>
    withQuery(
      base,
      encodeQuery({
        var: variable,
        latitude: decimal(latitude),
        longitude: decimal(longitude),
        vertCoord: level?.toString(),
        accept: 'CSV',
        time: 'all',
      }),
    ),
  read(response, options) {
    const isUnframed = !response.headers.has('Content-Length') && !response.headers.has('Transfer-Encoding');
    return readNcssCsv(csvChunks(response.textChunks()), { ...options, isUnframed });
  },
};

const edr: Protocol = {
  accept: 'application/vnd.cov+json, application/prs.coverage+json, application/json;q=0.9, */*;q=0.5',
  url({ variable, level, format }, base, position, { start, end }) {
    const written = (time: number): string =>
      Number.isFinite(time) ? new Date(time).toISOString().replace('.000', '') : '..';
    const datetime = start === end ? written(start) : `${written(start)}/${written(end)}`;
    const query = encodeQuery({
      coords: wktOf(position),
      'parameter-name': variable,
      datetime: datetime === '../..' ? undefined : datetime,
      z: level?.toString(),
      f: format,
    });
    return withQuery(base.replace(/\/?(?=\?|$)/, '/position'), query);
  },
  async read(response, options) {
    if (response.status === 204) return { columns: NO_COLUMNS, unit: undefined };
    const text = await response.text();
    if (isMarkup(text)) refuseMarkup(text);
    return readCoverageJson(text, options);
  },
};

/** How THREDDS 4, THREDDS 5 and EDR servers say that they have no cell at a point. */
const OUTSIDE_GRID =
  /Point .{0,80}not contained in the Data|not in axis (?!time)|\b(point|coord\w*|position|location|lat\w*|lon\w*)\b.{0,80}\b(outside|out of (bounds|range)|not within)\b/i;

/** One configured coverage, on a THREDDS or an EDR server. */
export class CoverageClient {
  readonly coverage: CoverageConfig;
  readonly #upstream: Upstream;
  readonly #protocol: Protocol;
  readonly #maxValues: number;

  constructor(
    coverage: CoverageConfig,
    config: { limits: Limits; secrets: readonly string[] },
    connections?: Connections,
  ) {
    this.coverage = coverage;
    this.#upstream = new Upstream(`Coverage "${coverage.id}"`, coverage, config, { connections });
    this.#protocol = { ncss, edr }[coverage.type];
    this.#maxValues = config.limits.valuesPerRequest;
  }

  /** Two questions with the same URL have the same answer. Throws 400 for a point outside the configured box. */
  urlFor(position: Position, window: TimeWindow): string {
    const { bbox } = this.coverage;
    if (bbox && !isWithin(position, bbox)) throw this.#outside(position, `It spans ${bbox.join(', ')} (W, S, E, N).`);
    return this.#protocol.url(this.coverage, this.#upstream.endpoint.url, position, window);
  }

  /** The answer may reach beyond the window. */
  async sample(position: Position, window: TimeWindow): Promise<CoverageSample> {
    const { variable, noDataValues } = this.coverage;
    const request = { url: this.urlFor(position, window), headers: { Accept: this.#protocol.accept } };
    try {
      return await this.#upstream.read(request, (response) =>
        this.#protocol.read(response, { variable, noDataValues, maxValues: this.#maxValues }),
      );
    } catch (thrown) {
      throw this.#explained(thrown, position);
    }
  }

  #explained(thrown: unknown, position: Position): unknown {
    if (thrown instanceof OwsError && OUTSIDE_GRID.test(thrown.message)) return this.#outside(position);
    if (!(thrown instanceof HttpStatusError)) return thrown;
    const status = thrown.upstreamStatus;
    const said = collapseSpace(beforeStackTrace(thrown.details.detail ?? ''));
    if ([400, 404, 422, 500].includes(status) && OUTSIDE_GRID.test(said)) return this.#outside(position);
    if (status === 400 && said && !said.startsWith('<')) thrown.message += ` It said ${quote(said, 200)}.`;
    if (status === 500 && this.coverage.type === 'ncss' && !this.coverage.bbox) {
      thrown.message += ' THREDDS 5 may also answer so for a point outside the grid.';
    }
    return thrown;
  }

  #outside(position: Position, extent?: string): WeirError {
    const message = `${wktOf(position)} is outside the grid of the coverage "${this.coverage.id}".`;
    const hints = ['Longitude comes first, then latitude.'];
    return new WeirError(400, 'PointOutsideGrid', extent ? `${message} ${extent}` : message, {
      locator: 'coords',
      hints,
    });
  }
}

/** A box whose west is greater than its east crosses the antimeridian. */
function isWithin([x, y]: Position, [west, south, east, north]: NonNullable<CoverageConfig['bbox']>): boolean {
  return y >= south && y <= north && (west <= east ? x >= west && x <= east : x >= west || x <= east);
}
