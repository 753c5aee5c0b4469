import { setTimeout as sleep } from 'node:timers/promises';
import type { Question } from './questions.ts';
import { ROUND_SECONDS } from './world.ts';

type Fate = 'right' | 'wrong' | 'failed' | 'lost' | 'open';

interface Health {
  upstreams?: { id: string; following?: { lastRound?: { seconds: number } } }[];
}

const PROCESSES = '/tamis-rest/api/v1/services';
const JOB_PATIENCE_MILLISECONDS = 120_000;
const ANSWER_PATIENCE_MILLISECONDS = 90_000;

/** Asks as apps do, and keeps count of the answers. */
export class Client {
  readonly statuses = new Map<number | 'no connection', number>();
  readonly wrong: string[] = [];
  /** `failed` is a job that says why; `lost` is one that is unknown; `open` is one that never ended. */
  readonly fates: Record<Fate, number> = { right: 0, failed: 0, wrong: 0, lost: 0, open: 0 };
  readonly openJobs = new Set<Promise<unknown>>();
  stale = 0;
  /** Answers that are right only because the last round took longer than `ROUND_SECONDS`. */
  afterLongRound = 0;
  #longRound = { overrun: 0, seenAt: 0 };
  readonly #front: () => Promise<string>;

  /** `front` gives a URL of the gateway, as soon as one runs. */
  constructor(front: () => Promise<string>) {
    this.#front = front;
  }

  /** Whether there was an answer that is not stale. */
  async ask({ path, faultOf }: Question): Promise<boolean> {
    const answer = await this.#send(path);
    if (answer?.response.status !== 200) return false;
    const isStale = answer.response.headers.get('Weir-Stale')?.includes('values') ?? false;
    if (isStale) this.stale++;
    const moment = { askedAt: answer.askedAt, answeredAt: Date.now(), isStale };
    const fault = faultOf(answer.body, moment);
    if (!fault) return !isStale;
    if (faultOf(answer.body, { ...moment, askedAt: moment.askedAt - (await this.#overrun()) }))
      this.wrong.push(`${path}${isStale ? ' (stale)' : ''} ${fault}`);
    else this.afterLongRound++;
    return !isStale;
  }

  /** By how many milliseconds the live gauges' last round, with the gateway's margin of a quarter, passed `ROUND_SECONDS`. */
  async #overrun(): Promise<number> {
    const health = await this.#send('/health');
    const { upstreams = [] }: Health = JSON.parse(String(health?.body ?? '{}'));
    const seconds = upstreams.find(({ id }) => id === 'live')?.following?.lastRound?.seconds ?? 0;
    const overrun = 1000 * Math.max(0, 1.25 * seconds - ROUND_SECONDS);
    // The next round may have ended while the answer was on its way.
    if (overrun >= this.#longRound.overrun || Date.now() - this.#longRound.seenAt > 1000 * ROUND_SECONDS)
      this.#longRound = { overrun, seenAt: Date.now() };
    return this.#longRound.overrun;
  }

  /** Starts a job, and watches it in the background. */
  async startJob(service: string, text: string): Promise<void> {
    const [input, output] = service === 'local' ? ['literalInput', 'literalOutput'] : ['text', 'text'];
    const delay = service === 'local' ? [{ id: 'duration', value: 2000 }] : [];
    const answer = await this.#send(`${PROCESSES}/${service}/processes/echo`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify({ inputs: [{ id: input, value: text }, ...delay], outputs: [{ id: output }] }),
    });
    const url = answer?.response.headers.get('Location');
    if (!url) return;
    const watching = this.#watch(new URL(url).pathname, text).finally(() => this.openJobs.delete(watching));
    this.openJobs.add(watching);
  }

  async #watch(path: string, text: string): Promise<void> {
    let fate: Fate = 'open';
    for (const giveUp = Date.now() + JOB_PATIENCE_MILLISECONDS; fate === 'open' && Date.now() < giveUp; ) {
      await sleep(3000);
      fate = await this.#fateOf(path, text);
    }
    this.fates[fate]++;
  }

  async #fateOf(path: string, text: string): Promise<Fate> {
    const status = await this.#send(path);
    if (!status?.response.ok) return status?.response.status === 404 ? 'lost' : 'open';
    const { Status } = JSON.parse(String(status.body)).StatusInfo;
    if (Status !== 'Successful') return Status === 'Failed' ? 'failed' : 'open';
    const outputs = await this.#send(`${path}/outputs`);
    if (!outputs?.response.ok) return 'open';
    return JSON.parse(String(outputs.body)).result[0].value === text ? 'right' : 'wrong';
  }

  async #send(
    path: string,
    init?: RequestInit,
  ): Promise<{ response: Response; body: Buffer; askedAt: number } | undefined> {
    const front = await this.#front();
    const askedAt = Date.now();
    const signal = AbortSignal.timeout(ANSWER_PATIENCE_MILLISECONDS);
    const answer = await fetch(front + path, { ...init, signal })
      .then(async (response) => ({ response, body: Buffer.from(await response.arrayBuffer()), askedAt }))
      .catch(() => undefined);
    if (signal.aborted) throw new Error(`The gateway hangs: ${path} got no answer.`);
    const status = answer?.response.status ?? 'no connection';
    this.statuses.set(status, (this.statuses.get(status) ?? 0) + 1);
    return answer;
  }
}
