import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { vi } from 'vitest';
import { startCommand, WEIR } from './command.ts';

export const SERVE = [...WEIR, 'serve', '--port', '0'];

const childrenOf = (pid) =>
  String(execFileSync('pgrep', ['-P', String(pid)]))
    .trim()
    .split('\n')
    .map(Number);
const nameOf = (pid) => String(execFileSync('ps', ['-o', 'args=', '-p', String(pid)]));

export const runtimeOf = (server) => childrenOf(server).find((pid) => nameOf(pid).includes('--as-runtime'));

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
    workerd: () => childrenOf(runtimeOf(running.pid)).find((pid) => nameOf(pid).includes('workerd')),
  };
}

/** Serves mirror-worker.ts, with the settings and state in that folder. */
export const mirror = (folder) => [
  ...SERVE,
  '--entry',
  'test/support/mirror-worker.ts',
  '--config',
  join(folder, 'weir.json'),
];
export const serveMirror = (folder, ...flags) => startServe([...mirror(folder), ...flags], '.');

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
