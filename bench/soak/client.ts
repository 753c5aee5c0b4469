import { isDeepStrictEqual } from 'node:util';
import { type Dataset, MINUTE, type Series, valuesOf } from '../../demo/data/dataset.ts';
import { get } from '../measure.ts';

/** A request, and whether the body of a 200 to it is right. */
interface Question {
  path: string;
  isRight(body: Buffer): boolean;
}

interface Job {
  url: string;
  text: string;
}

const PROCESSES = '/tamis-rest/api/v1/services';

/** Asks as apps do, and holds each answer against the dataset itself. */
export class Client {
  readonly statuses = new Map<number | 'no connection', number>();
  readonly wrong: string[] = [];
  readonly jobs: Job[] = [];
  stale = 0;
  readonly #base: string;
  readonly #random: () => number;
  readonly #series: { id: string; truth: Series }[] = [];
  /** What the gateway said before anything failed. */
  readonly #settled: Question[] = [];

  constructor(base: string, random: () => number) {
    this.#base = base;
    this.#random = random;
  }

  async prepare(dataset: Dataset): Promise<void> {
    for (const truth of dataset.series) {
      const label = `${truth.phenomenon.label}@${truth.station.label}`;
      const listed: { id: string; label: string }[] = JSON.parse(String(await get(`${this.#base}/api/v1/timeseries`)));
      this.#series.push({ id: listed.find((each) => each.label === label)?.id ?? '', truth });
    }
    const charts = this.#series.map(
      ({ id }) => `/api/v1/timeseries/${id}/getData.png?timespan=2020-01-02/P1D&width=400&height=250`,
    );
    for (const path of ['/api/v1/stations', '/api/v1/timeseries', `${PROCESSES}/1/processes`, ...charts]) {
      const right = await get(this.#base + path);
      this.#settled.push({ path, isRight: (body) => body.equals(right) });
    }
  }

  async askOnce(): Promise<void> {
    const dice = this.#random();
    if (dice < 0.03) return this.#startJob(dice < 0.015 ? 'local' : '1');
    const { path, isRight } = dice < 0.2 ? this.#pick(this.#settled) : this.#dataQuestion(dice < 0.3);
    const answer = await this.#send(path);
    if (answer?.response.status !== 200) return;
    if (answer.response.headers.has('Weir-Stale')) this.stale++;
    if (!isRight(answer.body)) this.wrong.push(path);
  }

  /** `failed` is a job that says why; `lost` is one that is unknown. */
  async fateOf({ url, text }: Job): Promise<'right' | 'wrong' | 'failed' | 'lost' | 'open'> {
    const status = await fetch(url);
    if (!status.ok) return status.status === 404 ? 'lost' : 'open';
    const { StatusInfo } = (await status.json()) as { StatusInfo: { Status: string } };
    if (StatusInfo.Status === 'Failed') return 'failed';
    if (StatusInfo.Status !== 'Successful') return 'open';
    return JSON.parse(String(await get(`${url}/outputs`))).result[0].value === text ? 'right' : 'wrong';
  }

  #pick<T>(list: T[]): T {
    return list[Math.floor(this.#random() * list.length)] as T;
  }

  #dataQuestion(asCsv: boolean): Question {
    const { id, truth } = this.#pick(this.#series);
    const start = truth.start + Math.floor(this.#random() * 20_000) * MINUTE;
    const window = { start, end: start + Math.floor(this.#random() * 1000) * MINUTE };
    const timespan = [window.start, window.end].map((time) => new Date(time).toISOString()).join('/');
    const pairsOf = (body: string): unknown => {
      if (!asCsv) return JSON.parse(body).values;
      const rows = body
        .trim()
        .split('\n')
        .slice(1)
        .map((row) => row.split(';'));
      return rows.map(([, , , date = '', value]) => [Date.parse(date), Number(value)]);
    };
    return {
      path: `/api/v1/timeseries/${id}/getData${asCsv ? '.csv?' : '?format=flot&'}timespan=${timespan}`,
      isRight: (body) => isDeepStrictEqual(pairsOf(String(body)), valuesOf(truth, window)),
    };
  }

  async #startJob(service: string): Promise<void> {
    const text = `job ${this.#random()}`;
    const [input, output] = service === 'local' ? ['literalInput', 'literalOutput'] : ['text', 'text'];
    const delay = service === 'local' ? [{ id: 'duration', value: 2000 }] : [];
    const answer = await this.#send(`${PROCESSES}/${service}/processes/echo`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify({ inputs: [{ id: input, value: text }, ...delay], outputs: [{ id: output }] }),
    });
    const url = answer?.response.headers.get('Location');
    if (url) this.jobs.push({ url, text });
  }

  async #send(path: string, init?: RequestInit): Promise<{ response: Response; body: Buffer } | undefined> {
    const answer = await fetch(this.#base + path, init)
      .then(async (response) => ({ response, body: Buffer.from(await response.arrayBuffer()) }))
      .catch(() => undefined);
    const status = answer?.response.status ?? 'no connection';
    this.statuses.set(status, (this.statuses.get(status) ?? 0) + 1);
    return answer;
  }
}
