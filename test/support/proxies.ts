import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { vi } from 'vitest';

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Unlike `fetch`, this sends `Host` as it is given, adds no header, and leaves the body compressed. */
export async function send(url, { body, ...options } = {}) {
  const [response] = await once(request(url, { agent: false, ...options }).end(body), 'response');
  const bytes = await buffer(response);
  return { status: response.statusCode, headers: response.headers, bytes, text: String(bytes) };
}

async function startProxy(port, configuration, commandFor) {
  const folder = mkdtempSync(join(tmpdir(), 'weir-proxy-'));
  chmodSync(folder, 0o755);
  const file = join(folder, 'configuration');
  writeFileSync(file, configuration(folder));
  const [program, ...args] = commandFor(file, folder);
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  let printed = '';
  child.stderr.on('data', (text) => (printed += text));
  const ended = once(child, 'close');
  const listens = async () => {
    const socket = connect(port, '127.0.0.1');
    await once(socket, 'connect').finally(() => socket.destroy());
  };
  await Promise.race([vi.waitFor(listens, 60_000), ended.then(() => Promise.reject(new Error(printed)))]);
  return {
    url: `http://127.0.0.1:${port}`,
    async stop() {
      child.kill();
      await ended;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export function startVarnish(port, vcl) {
  return startProxy(
    port,
    () => vcl,
    (file, folder) => {
      const flags = ['-F', '-j', 'none', '-T', 'none', '-s', 'malloc,32m', '-p', 'thread_pool_min=10'];
      return ['/usr/sbin/varnishd', ...flags, '-a', `127.0.0.1:${port}`, '-f', file, '-n', join(folder, 'work')];
    },
  );
}

/** `http` is what a file in /etc/nginx/conf.d would hold. */
export function startNginx(port, http) {
  const temporary = (folder) =>
    ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
      .map((name) => `${name}_temp_path ${folder}/${name};`)
      .join(' ');
  return startProxy(
    port,
    (folder) => `daemon off; pid ${folder}/pid; events {} http { access_log off; ${temporary(folder)} ${http} }`,
    (file) => ['/usr/sbin/nginx', '-e', 'stderr', '-c', file],
  );
}
