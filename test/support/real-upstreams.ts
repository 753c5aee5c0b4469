import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

declare module 'vitest' {
  interface ProvidedContext {
    /** The origin of real MapServer (/sos) and PyWPS (/wps). */
    realUpstreams: string;
  }
}

export default async function setup(project) {
  const serve = spawn(process.env.WEIR_UPSTREAMS_SERVE ?? '../shared/upstreams/serve', ['--port', '0'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const ended = once(serve, 'exit');
  const [line] = await Promise.race([once(createInterface(serve.stdout), 'line'), ended]);
  if (!String(line).startsWith('ready ')) throw new Error('The real upstream servers did not start.');
  project.provide('realUpstreams', line.slice('ready '.length));
  return async () => {
    serve.kill();
    await ended;
  };
}
