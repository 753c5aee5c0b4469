import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { OFFLINE } from '../../src/cli/wrangler.ts';

/** The checkout's `weir`, before its arguments. */
export const WEIR = [process.execPath, resolve('src/cli/main.ts')];

/** A folder outside the checkout that holds these files, until the test ends. */
export function scratchFolder(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'weir test ö ')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Starts a command as a user's shell would: without what npm and Vitest add to the environment. */
export function startCommand([program, ...args], cwd, variables = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD|VITEST|NODE_ENV)/.test(name));
  const env = { ...Object.fromEntries(inherited), ...OFFLINE, NO_COLOR: '1', ...variables };
  const child = spawn(program, args, { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const printed = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => (printed[stream] += text));
  }
  const ended = once(child, 'close');
  const stop = async () => {
    // The whole group, since npm does not pass the signal on.
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGINT');
    await ended;
  };
  onTestFinished(stop);
  const all = () => printed.stdout + printed.stderr;
  const prints = (pattern) =>
    Promise.race([
      vi.waitFor(() => pattern.exec(all()) ?? Promise.reject(new Error(`No ${pattern} in:\n${all()}`)), 60_000),
      ended.then(() => pattern.exec(all()) ?? Promise.reject(new Error(`It ended with:\n${all()}`))),
    ]);
  return { pid: child.pid, stdout: child.stdout, printed, prints, ended, stop };
}

export async function runCommand(command, cwd, variables = {}) {
  const { printed, ended } = startCommand(command, cwd, variables);
  const [status] = await ended;
  return { status, ...printed };
}

/** Starts `weir dev` in some form, and waits until it is ready. */
export async function startDev(command, cwd, variables = {}) {
  const { printed, prints, stop } = startCommand(command, cwd, variables);
  const [, url] = await prints(/Weir is ready at ([^\s,]+)/);
  return { url, printed, prints, stop, json: async (path) => (await fetch(url + path)).json() };
}
