import type { Order } from './order.ts';
import { type Inputs, type Outputs, Refusal } from './process.ts';

const MAX_JOBS = 1000;

export interface Job {
  id: string;
  order: Order;
  status: 'Accepted' | 'Running' | 'Succeeded' | 'Failed' | 'Dismissed';
  percent?: number;
  outputs: Outputs;
  failure?: Refusal;
  stop: AbortController;
}

/** The latest jobs, in memory. */
export class Jobs {
  readonly #jobs = new Map<string, Job>();

  accept(order: Order): Job {
    const job: Job = { id: crypto.randomUUID(), order, status: 'Accepted', outputs: {}, stop: new AbortController() };
    this.#jobs.set(job.id, job);
    const [oldest] = this.#jobs.keys();
    if (this.#jobs.size > MAX_JOBS) this.dismiss(oldest);
    return job;
  }

  find(id: string | undefined): Job {
    const job = this.#jobs.get(id ?? '');
    if (!job) throw new Refusal('NoSuchJob', id, 'No job has this identifier.');
    return job;
  }

  dismiss(id: string | undefined): Job {
    const job = this.find(id);
    this.#jobs.delete(job.id);
    job.stop.abort();
    return { ...job, status: 'Dismissed' };
  }
}

/** Never rejects: a failure is kept with the job. */
export async function runJob(job: Job, ownOrigin: string): Promise<void> {
  const { signal } = job.stop;
  const fetchText = async (url: string, locator: string): Promise<string> => {
    const refuse = (message: string): Refusal => new Refusal('DataNotAccessible', locator, message);
    if (URL.parse(url)?.origin !== ownOrigin) throw refuse(`The demo fetches only from its own origin, ${ownOrigin}.`);
    const response = await fetch(url, { signal, redirect: 'error' }).catch(() => undefined);
    if (!response?.ok) throw refuse(`The URL could not be fetched (HTTP status ${response?.status ?? 'none'}).`);
    return response.text();
  };
  const progress = (percent: number): void => {
    job.percent = percent;
  };
  job.status = 'Running';
  try {
    const inputs: Inputs = {};
    for (const { id, text, isReference } of job.order.inputs) {
      inputs[id] = [...(inputs[id] ?? []), isReference ? await fetchText(text, id) : text];
    }
    job.outputs = await job.order.process.execute(inputs, { fetchText, progress, signal });
    job.status = 'Succeeded';
  } catch (thrown) {
    job.failure = thrown instanceof Refusal ? thrown : new Refusal('NoApplicableCode', undefined, String(thrown));
    job.status = 'Failed';
  }
}
