// The checks that need no series.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { UpstreamHealth } from '../../api/operator/health.ts';
import { WeirError } from '../../model/error.ts';
import { counted, type Report } from '../check/report.ts';
import { type GatewayClient, jsonOf, Problem, successful, TIMEOUT_MILLISECONDS } from './client.ts';

export async function checkHealth(client: GatewayClient, report: Report): Promise<UpstreamHealth[]> {
  const answer = await client.ask('/health');
  const { status, upstreams = [] } = jsonOf<{ status: string; upstreams?: UpstreamHealth[] }>(answer);
  if (status !== 'ok' && status !== 'degraded') throw new Error('The answer is not that of a Weir gateway.');
  report.fact('Health', `${status}, in ${answer.milliseconds} ms`);
  for (const { id, type, state, error, following } of upstreams) {
    const advice = 'Run `weir check` without a URL. If that passes, the server cannot be reached from the gateway.';
    if (state === 'down') report.fail(new WeirError(502, 'Down', `The ${type} ${id} is down: ${error}`), advice);
    if (state === 'degraded')
      report.warn(`The ${type} ${id} is degraded: ${error ?? 'see /health for what it lacks.'}`);
    if (following) reportFollowing(id, following, report);
  }
  return upstreams;
}

function reportFollowing(id: string, following: NonNullable<UpstreamHealth['following']>, report: Report): void {
  const { follow, series, behind, behindSeconds, onDemand, error } = following;
  const lag = behind ? `${behind} behind by up to ${Math.round(behindSeconds)} s` : 'none behind';
  const state = series ? `${counted(series, 'series', 'series')}, ${lag}` : 'no series yet';
  report.fact('Following', `${id}: ${follow === 'none' ? 'off' : state}`);
  if (error) report.warn(`Following ${id} fails: ${error}`);
  else if (onDemand || behindSeconds > 60)
    report.warn(`Following ${id} does not keep up. Raise its \`followRequests\`, or \`cache.recentSeconds\`.`);
}

/** /health knows nothing of a WPS that has not been asked yet. This runs no process. */
export async function checkProcesses(client: GatewayClient, report: Report, serviceId: string): Promise<void> {
  const { milliseconds } = await client.ask(`/ogc/${encodeURIComponent(serviceId)}/processes?limit=1`);
  report.fact('Processes', `${serviceId}: listed in ${milliseconds} ms, perhaps from a stored copy`);
}

export async function checkCompression(client: GatewayClient, report: Report): Promise<void> {
  const { headers } = await client.ask('/openapi.json', { headers: { 'Accept-Encoding': 'gzip, br' } });
  const encoding = headers.get('Content-Encoding');
  if (encoding) return report.fact('Compressed', `JSON, with ${encoding}`);
  const advice = 'Run `weir serve` rather than `weir dev`, and let any proxy pass on Accept-Encoding.';
  throw new Problem('JSON is sent uncompressed.', advice);
}

export async function checkLinks(client: GatewayClient, report: Report): Promise<void> {
  const base = jsonOf<{ servers: { url: string }[] }>(await client.ask('/openapi.json')).servers[0]?.url;
  if (base === client.base) return report.fact('Links', `start with ${base}`);
  report.warn(`Links start with ${base}. If clients use ${client.base}, set \`externalUrl\` to that.`);
}

export async function checkWebSocket(client: GatewayClient, report: Report, id: string | undefined): Promise<void> {
  // Whatever is asked for here is followed for a day, so it is one series.
  const path = `/api/v1/latest?${id ? `timeseries=${encodeURIComponent(id)}` : 'limit=1'}`;
  const plain = await client.send(path);
  if (plain.status === 404) return report.fact('WebSocket', 'not offered by this version of the gateway');
  successful(plain);

  const start = performance.now();
  const socket = new WebSocket(client.base.replace(/^http/, 'ws') + path, { headers: client.authorization });
  const message = await new Promise<string | undefined>((resolve) => {
    socket.onmessage = ({ data }) => resolve(String(data));
    socket.onclose = socket.onerror = () => resolve(undefined);
    setTimeout(() => resolve(undefined), TIMEOUT_MILLISECONDS).unref();
  });
  socket.close();
  if (!message?.includes('"FeatureCollection"')) {
    const advice = 'Let the proxy pass on the headers Upgrade and Connection, over HTTP/1.1.';
    throw new Problem('/api/v1/latest sent no values over a WebSocket.', advice);
  }
  report.fact('WebSocket', `the latest values in ${Math.round(performance.now() - start)} ms`);
}

/** `echo` runs in the gateway itself. As a job, it needs a Durable Object and its alarm. */
export async function checkJob(client: GatewayClient, report: Report): Promise<void> {
  const start = performance.now();
  const text = randomUUID();
  const accepted = await client.send('/ogc/local/processes/echo/execution', {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', Prefer: 'respond-async' },
    body: JSON.stringify({ inputs: { literalInput: text }, response: 'document' }),
  });
  if (accepted.status === 404) return report.fact('Job', 'not tried: `local.processes` leaves out echo');
  if (accepted.status === 401 && !client.authorization.Authorization)
    return report.warn('No job was tried, since that needs one of `apiKeys`. Give it with --key.');
  let job = jsonOf<{ jobID: string; status: string; message?: string }>(successful(accepted));
  const path = `/ogc/local/jobs/${encodeURIComponent(job.jobID)}`;
  while (['accepted', 'running'].includes(job.status) && performance.now() - start < TIMEOUT_MILLISECONDS) {
    await sleep(200);
    job = jsonOf(await client.ask(path));
  }
  const advice = "See the gateway's log, and check that wrangler.toml binds WEIR_JOBS to the class Job.";
  if (job.status !== 'successful') throw new Problem(`It is ${job.status}. ${job.message ?? ''}`, advice);
  if (!(await client.ask(`${path}/results`)).bytes.includes(text)) throw new Problem('Its result is wrong.', advice);
  report.fact('Job', `echo ran in ${Math.round(performance.now() - start)} ms`);
  await client.send(path, { method: 'DELETE' });
}
