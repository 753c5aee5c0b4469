import { execFileSync } from 'node:child_process';
import { vi } from 'vitest';
import { startCommand } from './command.ts';

const childrenOf = (pid) =>
  String(execFileSync('pgrep', ['-P', String(pid)]))
    .trim()
    .split('\n')
    .map(Number);
const nameOf = (pid) => String(execFileSync('ps', ['-o', 'args=', '-p', String(pid)]));

/** Starts `weir serve` in some form, and waits until it is ready. */
export async function startServe(command, cwd, variables = {}) {
  const running = startCommand(command, cwd, variables);
  const [, url] = await running.prints(/"event":"ready","url":"([^"]+)"/);
  const events = (name) =>
    running.printed.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line))
      .filter(({ event }) => event === name);
  const json = async (path, init) => {
    const response = await fetch(url + path, init);
    if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
    return response.json();
  };
  return {
    ...running,
    url,
    events,
    json,
    logs: (name, count = 1) => vi.waitUntil(() => events(name)[count - 1], 150_000),
    workerd() {
      const runtime = childrenOf(running.pid).find((pid) => nameOf(pid).includes('--as-runtime'));
      return childrenOf(runtime).find((pid) => nameOf(pid).includes('workerd'));
    },
  };
}

/** Starts a job through OGC API - Processes, and gives its path. */
export async function startJob(url, service, process, inputs) {
  const response = await fetch(`${url}/ogc/${service}/processes/${process}/execution`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', Prefer: 'respond-async' },
    body: JSON.stringify({ inputs, response: 'document' }),
  });
  if (response.status !== 201) throw new Error(`${response.status} ${await response.text()}`);
  return `/ogc/${service}/jobs/${(await response.json()).jobID}`;
}

export function resultsOf(gateway, job) {
  return vi.waitFor(() => gateway.json(`${job}/results`), { timeout: 120_000, interval: 300 });
}
