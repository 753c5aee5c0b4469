import { isDeepStrictEqual } from 'node:util';
import { MINUTE, type Period, type Series, valuesOf } from '../../demo/data/dataset.ts';
import { get } from '../measure.ts';
import { harvested } from '../phones/phone.ts';
import type { Answered, Logger } from './loggers.ts';

export type Moment = Pick<Answered, 'askedAt' | 'answeredAt' | 'isStale'>;

/** A request, and what is wrong with the body of a 200 to it. */
export interface Question {
  path: string;
  faultOf(body: Buffer, moment: Moment): string | undefined;
}

const SERIES = '/api/v1/timeseries';
const timespanOf = ({ start, end }: Period): string =>
  [start, end].map((time) => new Date(time).toISOString()).join('/');

/** Each front writes its own into links. */
const withoutOrigin = (body: Buffer): string => body.toString('latin1').replaceAll(/http:\/\/127\.0\.0\.1:\d+/g, '');

function csvPairs(body: string): unknown {
  const rows = body.trim().split('\n').slice(1);
  return rows.map((row) => row.split(';')).map(([, , , date = '', value]) => [Date.parse(date), Number(value)]);
}

/** What apps ask of the service `archive`, whose values never change, and of the service `live`. */
export class Questions {
  readonly #random: () => number;
  readonly #archive: [id: string, truth: Series][] = [];
  readonly #live: [id: string, logger: Logger][] = [];
  /** What the gateway said before anything failed. */
  readonly #settled: Question[] = [];

  constructor(random: () => number) {
    this.#random = random;
  }

  async prepare(base: string, archive: readonly Series[], loggers: Logger[]): Promise<void> {
    const idsOf = async (service: string): Promise<(series: Series) => string> => {
      const listed = await harvested(base, `&service=${service}`);
      const ids = new Map(listed.map(({ id, label }) => [label, id]));
      return ({ phenomenon, station }) => ids.get(`${phenomenon.label}@${station.label}`) as string;
    };
    const [archiveId, liveId] = [await idsOf('archive'), await idsOf('live')];
    for (const series of archive) this.#archive.push([archiveId(series), series]);
    for (const logger of loggers) this.#live.push([liveId(logger.series), logger]);
    const charts = this.#archive.map(
      ([id]) => `${SERIES}/${id}/getData.png?timespan=2020-01-02/P1D&width=400&height=250`,
    );
    const lists = ['/api/v1/stations', `${SERIES}?service=archive`, '/tamis-rest/api/v1/services/1/processes'];
    for (const path of [...lists, ...charts]) {
      const right = withoutOrigin(await get(base + path));
      this.#settled.push({ path, faultOf: (body) => (withoutOrigin(body) === right ? undefined : 'has changed') });
    }
  }

  next(): Question {
    const dice = this.#random();
    if (dice < 0.15) return this.#pick(this.#settled);
    if (dice < 0.45) return this.#archiveValues(dice < 0.25);
    if (dice < 0.5) return this.#lastValues();
    const [id, logger] = this.#pick(this.#live);
    if (dice < 0.6)
      return {
        path: `${SERIES}/${id}`,
        faultOf: (body, moment) => lastValueFault(logger, JSON.parse(String(body)), moment),
      };
    // Most windows reach to the present, as a phone's do.
    const end = Date.now() + Math.round(dice < 0.9 ? MINUTE : -5 * MINUTE * this.#random());
    return liveValues(id, logger, { start: end - MINUTE - Math.round(30 * MINUTE * this.#random() ** 3), end });
  }

  /** All values of every live series. */
  everyLiveSeries(): Question[] {
    return this.#live.map(([id, logger]) => liveValues(id, logger, { start: logger.series.start, end: Date.now() }));
  }

  #pick<T>(list: T[]): T {
    return list[Math.floor(this.#random() * list.length)] as T;
  }

  #archiveValues(asCsv: boolean): Question {
    const [id, truth] = this.#pick(this.#archive);
    const start = truth.start + Math.floor(this.#random() * 20_000) * MINUTE;
    const window = { start, end: start + Math.floor(this.#random() * 1000) * MINUTE };
    return {
      path: `${SERIES}/${id}/getData${asCsv ? '.csv?' : '?format=flot&'}timespan=${timespanOf(window)}`,
      faultOf(body) {
        const pairs = asCsv ? csvPairs(String(body)) : JSON.parse(String(body)).values;
        return isDeepStrictEqual(pairs, valuesOf(truth, window)) ? undefined : 'differs from the dataset';
      },
    };
  }

  #lastValues(): Question {
    return {
      path: `${SERIES}?service=live&force_latest_values=true`,
      faultOf: (body, moment) => {
        const items = new Map((JSON.parse(String(body)) as Item[]).map((item) => [item.id, item]));
        return this.#live.map(([id, logger]) => lastValueFault(logger, items.get(id), moment)).find(Boolean);
      },
    };
  }
}

interface Item {
  id: string;
  lastValue?: { timestamp: number; value: number };
}

function lastValueFault(logger: Logger, item: Item | undefined, moment: Moment): string | undefined {
  if (!item?.lastValue) return 'lacks a last value';
  const { timestamp, value } = item.lastValue;
  const fault = logger.faultOf({ ...moment, window: { start: timestamp, end: Infinity }, pairs: [[timestamp, value]] });
  return fault && `of ${item.id} ${fault}`;
}

function liveValues(id: string, logger: Logger, window: Period): Question {
  return {
    path: `${SERIES}/${id}/getData?format=flot&timespan=${timespanOf(window)}`,
    faultOf: (body, moment) => logger.faultOf({ ...moment, window, pairs: JSON.parse(String(body)).values }),
  };
}
