import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import { observatory } from './data/climate.ts';
import { monitoring } from './data/monitoring.ts';
import { ncss } from './ncss/index.ts';
import { createSos, type SosOptions } from './sos/index.ts';
import { createWps } from './wps/index.ts';

const HOST = '127.0.0.1';

export interface DemoOptions extends SosOptions {
  /** Default: any free one. */
  port?: number;
  /** Sees every request, and may read its body. To reset the connection, throw, or answer with a body that fails. */
  intercept?: (request: Request, answer: () => Promise<Response>) => Promise<Response>;
}

export interface Demo {
  /** The origin, without a trailing slash. */
  url: string;
  stop(): Promise<void>;
}

async function requestOf(incoming: IncomingMessage, signal: AbortSignal): Promise<Request> {
  const { method, headersDistinct, socket } = incoming;
  const headers = Object.entries(headersDistinct).map(([name, values = []]): [string, string] => [
    name,
    values.join(', '),
  ]);
  const body = method === 'GET' || method === 'HEAD' ? undefined : new Uint8Array(await buffer(incoming));
  return new Request(`http://${HOST}:${socket.localPort}${incoming.url}`, { method, headers, body, signal });
}

/** Lets other requests in between chunks, however fast this client reads. */
async function* takingTurns(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const chunk of body) {
    yield chunk;
    await setImmediate();
  }
}

async function send({ status, headers, body }: Response, outgoing: ServerResponse): Promise<void> {
  outgoing.writeHead(status, [...headers].flat());
  if (body && outgoing.req.method !== 'HEAD') {
    outgoing.flushHeaders();
    await pipeline(takingTurns(body), outgoing);
  } else {
    outgoing.end();
    await body?.cancel();
  }
}

/** Serves the demo's three SOS, its WPS and its NCSS on the loopback interface. */
export async function startDemo(options: DemoOptions = {}): Promise<Demo> {
  const { port = 0, intercept } = options;
  const sos = createSos(options);
  const observatorySos = createSos({ ...options, dataset: observatory });
  const monitoringSos = createSos({ ...options, dataset: monitoring });
  const wps = createWps();

  async function route(request: Request): Promise<Response> {
    const { pathname } = new URL(request.url);
    if (pathname === '/sos') return sos(request);
    if (pathname === '/observatory/sos') return observatorySos(request);
    if (pathname === '/monitoring/sos') return monitoringSos(request);
    if (pathname.startsWith('/ncss/grid/')) return ncss(request);
    if (pathname === '/wps' || pathname.startsWith('/wps/')) return wps(request);
    return new Response('The demo serves /sos, /observatory/sos, /monitoring/sos, /wps and /ncss/grid/.\n', {
      status: 404,
    });
  }

  const server = createServer(async (incoming, outgoing) => {
    const hangUp = new AbortController();
    outgoing.on('close', () => outgoing.writableFinished || hangUp.abort());
    try {
      const request = await requestOf(incoming, hangUp.signal);
      await send(
        await (intercept ? intercept(request.clone(), () => route(request.clone())) : route(request)),
        outgoing,
      );
    } catch {
      outgoing.destroy();
    }
  });
  // Longer than workerd keeps a connection, so that none is closed just as it is used again.
  server.keepAliveTimeout = 60_000;
  await once(server.listen(port, HOST), 'listening');

  return {
    url: `http://${HOST}:${(server.address() as AddressInfo).port}`,
    async stop(): Promise<void> {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}
