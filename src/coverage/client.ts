import type { CoverageConfig } from '../config/climate.ts';
import type { Limits } from '../config/limits.ts';
import type { Columns, TimeWindow } from '../model/columns.ts';
import { quote, WeirError } from '../model/error.ts';
import { listed } from '../model/text.ts';
import type { Connections } from '../upstream/connections.ts';
import { isOutage } from '../upstream/errors.ts';
import { Upstream } from '../upstream/upstream.ts';
import { isInReach, sampleOfCell } from './cell.ts';
import type { Box, Variable } from './description.ts';
import { inSomeFormat, inWindowOrWhole } from './edr-trials.ts';
import type { Profile } from './profile.ts';
import { ALL_TIME, PROTOCOLS } from './protocols.ts';
import { hasStatus, isAboutFormat, isOutsideGrid, outsideGrid, withCause } from './refusals.ts';
import { type CellSample, type Position, wktOf } from './sample.ts';
import { asShortFloats, unpacked } from './unpack.ts';
import { noteOddities } from './warnings.ts';

/** Packing spreads values over the range of an integer type, so some are at least this large. */
const PACKED_MAGNITUDE = 100;

/** One configured coverage, on a THREDDS or an EDR server. Its methods add what they learn to the profile. */
export class CoverageClient {
  readonly coverage: CoverageConfig;
  readonly #upstream: Upstream;
  readonly #maxValues: number;

  constructor(
    coverage: CoverageConfig,
    config: { limits: Limits; secrets: readonly string[] },
    connections?: Connections,
  ) {
    this.coverage = coverage;
    this.#upstream = new Upstream(`Coverage "${coverage.id}"`, coverage, config, { connections });
    this.#maxValues = config.limits.valuesPerRequest;
  }

  /** Throws 400 for a point outside the configured box. */
  checkPosition(position: Position): void {
    const { id, bbox } = this.coverage;
    if (bbox && !isWithin(position, bbox)) throw outsideGrid(id, position, `It spans ${bbox.join(', ')} (W, S, E, N).`);
  }

  /** What the server is asked for when this window is wanted. */
  windowFor(window: TimeWindow, profile: Profile): TimeWindow {
    return this.coverage.type === 'ncss' || profile.times === 'all' ? ALL_TIME : window;
  }

  /** The answer may reach beyond the window. */
  sample(position: Position, window: TimeWindow, profile: Profile): Promise<CellSample> {
    return this.#upstream.reportingFaults(this.#sample(position, window, profile));
  }

  async #sample(position: Position, window: TimeWindow, profile: Profile): Promise<CellSample> {
    this.checkPosition(position);
    const sample = await this.#ofCell(position, window, profile).catch(async (thrown) => {
      if (!hasStatus(thrown, 400) || !(await this.#findsVariable(profile))) throw this.#explained(thrown);
      return this.#ofCell(position, window, profile).catch((again) => Promise.reject(this.#explained(again)));
    });
    const stored = asShortFloats(sample.columns);
    const packing = await this.#packingOf(stored, profile);
    noteOddities(this.coverage, { ...sample, columns: stored }, packing?.fills ?? [], profile);
    if (sample.unit) profile.unit = sample.unit;
    return {
      ...sample,
      columns: packing ? unpacked(stored, packing) : stored,
      unit: this.coverage.unit ?? sample.unit,
    };
  }

  /** Resolves to all of the dataset's variables. */
  async describe(profile: Profile): Promise<Variable[]> {
    const { id, type, variable: configured } = this.coverage;
    const protocol = PROTOCOLS[type];
    const { variables, ...rest } = await this.#upstream.read(
      protocol.descriptionRequest(this.#upstream.endpoint.url),
      async (response) => protocol.readDescription(await response.text()),
    );
    const [only] = configured === id && variables.length === 1 ? variables : [];
    const variable = variables.find(({ name }) => name === configured) ?? only;
    profile.description = { ...rest, variable };
    profile.describedAt = Date.now();
    return variables;
  }

  async #ofCell(position: Position, window: TimeWindow, profile: Profile): Promise<CellSample> {
    const { id, type, cellDegrees } = this.coverage;
    const cells: Position[] = [];
    let hasAsked = false;
    const ask = async (at: Position): Promise<CellSample | undefined> => {
      const isFirst = !hasAsked;
      hasAsked = true;
      const sample = await this.#atPoint(at, window, profile).catch((thrown) =>
        // A server may take the points of the check for mistakes, such as a longitude of 290.
        isOutsideGrid(thrown) || (!isFirst && hasStatus(thrown, 400, 404, 422)) ? undefined : Promise.reject(thrown),
      );
      if (sample?.cell) cells.push(sample.cell);
      return isFirst || sample?.cell ? sample : undefined;
    };
    if (type === 'edr') {
      const sample = await sampleOfCell(position, ask, profile, cellDegrees);
      if (sample) return sample;
    } else {
      // THREDDS reads longitudes in either range and refuses what is outside, so a rough check is enough.
      const sample = await ask(position);
      if (sample && (!sample.cell || isInReach(sample.cell, position, cellDegrees))) return sample;
    }
    const [cell] = cells.map(([x, y]): Position => [Number(x.toFixed(4)), Number(y.toFixed(4))]);
    throw outsideGrid(id, position, cell && `The server offered its cell at ${wktOf(cell)}.`);
  }

  #atPoint(position: Position, window: TimeWindow, profile: Profile): Promise<CellSample> {
    const { type, level, format, noDataValues } = this.coverage;
    const { accept, url, read } = PROTOCOLS[type];
    const variable = profile.variable ?? this.coverage.variable;
    const request = (window: TimeWindow, format: string): Promise<CellSample> =>
      this.#upstream.read(
        {
          url: url(this.#upstream.endpoint.url, { position, window, variable, level, format }),
          headers: { Accept: accept },
        },
        (response) => read(response, { variable, noDataValues, maxValues: this.#maxValues }, position),
      );
    if (type === 'ncss') return request(ALL_TIME, '');
    const ask = (asked: TimeWindow): Promise<CellSample> =>
      format ? request(asked, format) : inSomeFormat((tried) => request(asked, tried), profile);
    return inWindowOrWhole(ask, window, profile);
  }

  /** After a refusal: whether another variable is worth asking for. Throws if the dataset lacks the one configured. */
  async #findsVariable(profile: Profile): Promise<boolean> {
    const asked = profile.variable ?? this.coverage.variable;
    const variables = await this.describe(profile).catch((): Variable[] => []);
    if (!variables.length || variables.some(({ name }) => name === asked)) return false;
    const found = profile.description?.variable;
    if (found) {
      profile.variable = found.name;
      return true;
    }
    const names = this.#upstream.endpoint.redact(listed(variables.map(({ name }) => quote(name))));
    const message = `${this.#upstream.name}: The dataset has no variable ${quote(asked)}, only ${names}.`;
    throw new WeirError(502, 'UnknownVariable', message, { hints: ['Set the coverage\'s "variable" to one of them.'] });
  }

  /** THREDDS 4 hands out packed values as they are stored. Only its description says so. */
  async #packingOf({ values }: Columns, profile: Profile): Promise<Variable['packing']> {
    const { type, scale, offset } = this.coverage;
    if ((scale ?? offset) !== undefined) return { scale: scale ?? 1, offset: offset ?? 0, fills: [] };
    if (type !== 'ncss' || values.some((value) => Math.abs(value % 1) > 0)) return undefined;
    if (!profile.description && values.some((value) => Math.abs(value) >= PACKED_MAGNITUDE)) {
      await this.describe(profile).catch((thrown) => (isOutage(thrown) ? Promise.reject(thrown) : undefined));
    }
    return profile.description?.variable?.packing;
  }

  #explained(thrown: unknown): unknown {
    const { type, bbox, format } = this.coverage;
    if (hasStatus(thrown, 500) && type === 'ncss' && !bbox) {
      thrown.message += ' THREDDS 5 may also answer so for a point outside the grid.';
    }
    if (format && thrown instanceof WeirError && isAboutFormat(thrown)) {
      thrown.details.hints = ['Remove the coverage\'s "format", and one that the server takes is found by trial.'];
    }
    return withCause(thrown);
  }
}

/** A box whose west is greater than its east crosses the antimeridian. */
function isWithin([x, y]: Position, [west, south, east, north]: Box): boolean {
  return y >= south && y <= north && (west <= east ? x >= west && x <= east : x >= west || x <= east);
}
