import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { afterAll } from 'vitest';

/**
 * Starts real MapServer (/sos) and PyWPS (/wps) until the end of the test file, and gives their origin. Files share
 * none, since PyWPS can give one id to two requests that arrive together, and then fails one of them.
 */
export async function startRealUpstreams() {
  const serve = spawn(process.env.WEIR_UPSTREAMS_SERVE ?? '../shared/upstreams/serve', ['--port', '0'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const ended = once(serve, 'exit');
  afterAll(async () => {
    serve.kill();
    await ended;
  });
  const [line] = await Promise.race([once(createInterface(serve.stdout), 'line'), ended]);
  if (!String(line).startsWith('ready ')) throw new Error('The real upstream servers did not start.');
  return line.slice('ready '.length);
}
