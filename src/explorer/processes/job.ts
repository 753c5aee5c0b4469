import { type Call, type Exchange, encode, json, pause } from '../client.ts';
import { type Child, fill, h } from '../dom.ts';
import { formatTenths } from '../format.ts';
import { failure, latestOnly, loading, show } from '../notices.ts';
import { receipt } from '../receipt.ts';
import { noteInAddress } from '../route.ts';
import { outputViews } from './outputs.ts';
import { formatsOf, keepDigits, type Process, type Status } from './shapes.ts';

const FIRST_PAUSE = 250;
const LONGEST_PAUSE = 4000;
const STATES = {
  accepted: 'Waiting',
  running: 'Running',
  successful: 'Finished',
  failed: 'Failed',
  dismissed: 'Cancelled',
};

export interface JobContext {
  /** The path of the service's API. */
  service: string;
  process: Process;
  /** Where the job is shown. */
  place: HTMLElement;
  signal: AbortSignal;
}

/** Settles once the job exists or is refused; the watching goes on. */
export async function runJob(context: JobContext, inputs: object): Promise<void> {
  const { service, process, place, signal } = context;
  // Data comes by reference, so that a large output cannot keep the others from being shown.
  const outputs = Object.entries(process.outputs ?? {}).map(([id, output]) => [
    id,
    { transmissionMode: formatsOf(output).length ? 'reference' : 'value' },
  ]);
  const call: Call = {
    path: `${service}/processes/${encode(process.id)}/execution`,
    method: 'POST',
    headers: { 'Content-Type': 'application/json', Prefer: 'respond-async' },
    body: JSON.stringify({ inputs, outputs: Object.fromEntries(outputs), response: 'document' }),
  };
  noteInAddress({});
  fill(place, loading('the job'));
  try {
    const [{ jobID }, exchange] = await json<Status>(call, signal);
    noteInAddress({ job: jobID });
    watchJob(context, jobID, exchange);
  } catch (thrown) {
    if (!signal.aborted) fill(place, failure(thrown));
  }
  place.scrollIntoView({ block: 'nearest', behavior: 'smooth' });
}

/** Follows a job to its end, and then shows its outputs. */
export function watchJob({ service, process, place, signal }: JobContext, jobId: string, execution?: Exchange): void {
  const path = `${service}/jobs/${encode(jobId)}`;
  const nextSignal = latestOnly(signal);
  const badge = h('span.badge', { role: 'status' }, STATES.accepted);
  const bar = h('progress', { max: 100, ariaLabel: 'Progress' });
  const note = h('p.hint');
  const cancel = h('button.small', { type: 'button', onclick: () => start(dismiss) }, 'Cancel');
  const ending = h('div.stack');

  function showStatus(job: Status): void {
    const isOver = job.status !== 'accepted' && job.status !== 'running';
    badge.className = `badge ${job.status}`;
    badge.textContent = STATES[job.status];
    if (job.progress !== undefined) bar.value = job.progress;
    bar.hidden = cancel.hidden = isOver;
    const seconds = (Date.parse(job.finished ?? '') - Date.parse(job.created ?? '')) / 1000;
    const progress = !isOver && job.progress !== undefined && `${job.progress} %`;
    const facts = [progress, seconds >= 0 && `Took ${formatTenths(seconds)} s`, !isOver && job.message];
    note.textContent = facts.filter(Boolean).join(' · ');
  }

  async function follow(latest: AbortSignal): Promise<Child[]> {
    for (let wait = FIRST_PAUSE; ; wait = Math.min(LONGEST_PAUSE, wait * 1.3)) {
      const [job, exchange] = await json<Status>({ path }, latest);
      showStatus(job);
      if (job.status === 'successful') return results(latest);
      if (job.status === 'failed') return [failure(job.message ?? 'The process failed.'), receipt(exchange)];
      if (job.status === 'dismissed') return [receipt(exchange)];
      await pause(wait, latest);
    }
  }

  async function results(latest: AbortSignal): Promise<Child[]> {
    const [values, exchange] = await json<Record<string, unknown>>({ path: `${path}/results` }, latest, keepDigits);
    return [
      h(
        'section.card.stack',
        {},
        h('h2', {}, 'Outputs'),
        h('div.outputs', {}, ...outputViews(process, values, latest)),
        receipt(exchange),
      ),
    ];
  }

  async function dismiss(latest: AbortSignal): Promise<Child[]> {
    const [job, exchange] = await json<Status>({ path, method: 'DELETE' }, latest);
    showStatus(job);
    noteInAddress({});
    return [receipt(exchange)];
  }

  async function start(work: (latest: AbortSignal) => Promise<Child[]>): Promise<void> {
    const latest = nextSignal();
    await show(ending, latest, () => work(latest));
    // After a failed request too, nothing moves any more.
    if (!latest.aborted) bar.hidden = true;
  }

  const head = h('div.row.spread', {}, h('div.row', {}, h('h2', {}, 'Job'), badge, note), cancel);
  fill(place, h('section.card.stack.job', {}, head, bar), ending, execution && receipt(execution));
  start(follow);
}
