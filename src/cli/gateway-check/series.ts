import { counted, type Report, timeOf } from '../check/report.ts';
import { type Answer, type GatewayClient, jsonOf, Problem } from './client.ts';

const PNG_SIGNATURE = '89504e470d0a1a0a';

interface Series {
  id: string;
  lastValue?: { timestamp: number; value: unknown } | null;
}

/** A series' path, and the query for its last day. */
interface Window {
  path: string;
  query: string;
}

/** Gives a series to try the rest with. */
export async function checkList(client: GatewayClient, report: Report): Promise<Series | undefined> {
  const answer = await client.ask('/api/v1/timeseries?expanded=true&limit=50');
  const list = jsonOf<Series[]>(answer);
  report.fact('List', `${counted(list.length, 'series', 'series')} in ${answer.milliseconds} ms`);
  const missing = answer.headers.get('Weir-Missing-Services');
  if (missing) report.warn(`The list lacks the services ${missing}, which have not been harvested. See /health.`);
  if (!list.length) report.warn('There are no series, so values and charts are not tried. Add an SOS to weir.json.');
  return list.find(({ lastValue }) => typeof lastValue?.value === 'number') ?? list[0];
}

export async function checkValues(client: GatewayClient, report: Report, series: Series): Promise<Window> {
  const path = `/api/v1/timeseries/${encodeURIComponent(series.id)}`;
  const last = series.lastValue ?? jsonOf<Series>(await client.ask(path)).lastValue;
  const query = `timespan=P1D/${timeOf(last?.timestamp ?? Date.now())}`;
  const first = await client.ask(`${path}/getData?${query}`);
  const second = await client.ask(`${path}/getData?${query}`);
  const { length } = jsonOf<{ values: unknown[] }>(first).values;
  const took = (answer: Answer): string => `${answer.milliseconds} ms (${sourceOf(answer)})`;
  report.fact('Values', `${counted(length, 'value')} of ${series.id} in ${took(first)}, then in ${took(second)}`);

  const isPublic = second.headers.get('Cache-Control')?.startsWith('public');
  if (last && !length) throw new Problem('The day of its last value is empty.', 'Run `weir check` without a URL.');
  if (second.headers.has('Weir-Stale')) report.warn('The answer is stale: its server is slow or down. See /health.');
  else if (sourceOf(second) === 'from the server')
    report.warn('The second request was no cache hit. Raise `cache.recentSeconds`, if it is near 0.');
  else if (isPublic && second.headers.has('CF-Ray') && !second.headers.has('CF-Cache-Status'))
    report.warn('Workers Cache is off. Add `cache = { enabled = true }` to wrangler.toml, above its first [table].');
  return { path, query };
}

function sourceOf({ headers }: Answer): string {
  // A shared cache repeats the Cache-Status of the answer that it kept.
  const isShared = headers.get('CF-Cache-Status') === 'HIT' || Number(headers.get('Age')) > 0;
  if (isShared || /^\d+ \d+$/.test(headers.get('X-Varnish') ?? '')) return 'hit in the shared cache';
  const status = headers.get('Cache-Status') ?? '';
  if (status.includes('detail=store')) return 'hit in the store';
  return /Weir; hit/.test(status) ? 'hit in memory' : 'from the server';
}

export async function checkPng(client: GatewayClient, report: Report, { path, query }: Window): Promise<void> {
  // The title keeps any cache from answering, since drawing is what may fail.
  const title = encodeURIComponent(`weir check ${new Date().toISOString()}`);
  const { bytes, headers, milliseconds } = await client.ask(`${path}/getData.png?${query}&title=${title}`);
  if (bytes.toString('hex', 0, 8) !== PNG_SIGNATURE)
    throw new Problem(`The answer is ${headers.get('Content-Type')}, not a PNG.`, 'Let no proxy rewrite images.');
  report.fact('PNG', `${bytes.readUInt32BE(16)} × ${bytes.readUInt32BE(20)} pixels in ${milliseconds} ms`);
}

export async function checkPurge(client: GatewayClient, report: Report, id: string, adminKey: string): Promise<void> {
  const init = { method: 'DELETE', headers: { Authorization: `Bearer ${adminKey}` } };
  const { headers, milliseconds } = await client.ask(`/admin/cache/timeseries/${encodeURIComponent(id)}`, init);
  const shared = headers.get('Weir-Shared-Cache');
  if (shared === 'failed')
    throw new Problem(
      'Workers Cache refused it.',
      "The log's `shared-cache-purge-failed` says why. Purges are rate-limited.",
    );
  report.fact('Purge', `${id} in ${milliseconds} ms${shared === 'purged' ? ', in Workers Cache too' : ''}`);
}
