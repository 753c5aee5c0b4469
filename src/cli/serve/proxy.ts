import { randomUUID } from 'node:crypto';
import {
  Agent,
  type ClientRequest,
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  request,
  type Server,
  ServerResponse,
} from 'node:http';
import { type BlockList, Socket } from 'node:net';
import { type Duplex, pipeline } from 'node:stream';
import { clientAddress } from './client-address.ts';
import { compressorFor } from './compression.ts';
import { logEvent } from './log.ts';
import { RESTARTING, type Refusal, type Supervisor } from './supervisor.ts';

/** How long requests may take to finish at a stop. systemd waits 90 seconds. */
const STOP_MILLISECONDS = 60_000;
const HOP_BY_HOP = /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|expect)$/;
/** What the Worker or Miniflare would take for the platform's word. */
const RESERVED = /^(cf-|mf-|x-forwarded-|forwarded$|x-real-ip$|true-client-ip$)/;
const BAD_TARGET: Refusal = { status: 400, code: 'BadRequest', message: 'The request needs a path and a valid Host.' };

/** The public server. It stays up while the runtime behind it is replaced. */
export function createProxy(supervisor: Supervisor, proxies: BlockList): { server: Server; close(): Promise<void> } {
  // workerd closes an idle connection after five seconds, and must not do so just as it is used again.
  const agent = new Agent({ keepAlive: true, timeout: 2000 });
  agent.createConnection = ({ port }) => new RuntimeSocket().setNoDelay().connect(Number(port), '127.0.0.1');
  const webSockets = new Set<Duplex>();

  async function forward(incoming: IncomingMessage, outgoing: ServerResponse, head?: Buffer): Promise<void> {
    const { method, url: path = '', socket } = incoming;
    if (!path.startsWith('/') || !isHost(incoming.headers.host)) return refuse(outgoing, BAD_TARGET);
    const runtime = await supervisor.admit();
    if ('status' in runtime) return refuse(outgoing, runtime);
    if (socket.destroyed) return runtime.release();

    const headers = without(incoming.headers, HOP_BY_HOP, RESERVED);
    const forwardedFor = String(incoming.headers['x-forwarded-for'] ?? '');
    headers['cf-connecting-ip'] = clientAddress(socket.remoteAddress ?? '', forwardedFor, proxies);
    if (incoming.headers['transfer-encoding']) headers['transfer-encoding'] = 'chunked';
    if (head) Object.assign(headers, { connection: 'upgrade', upgrade: 'websocket' });
    const call = request({ host: '127.0.0.1', port: runtime.port, method, path, headers, agent });
    outgoing.on('close', () => {
      runtime.release();
      if (!outgoing.writableFinished) call.destroy();
    });
    // Once the answer has begun, its own stream reports a failure.
    call.on('error', () => outgoing.headersSent || socket.destroyed || refuse(outgoing, RESTARTING));
    call.on('response', (answer) => relay(answer, outgoing, call));
    call.on('upgrade', (answer, inner, innerHead) => {
      runtime.release();
      webSockets.add(socket.on('close', () => webSockets.delete(socket)));
      const lines = Object.entries(answer.headers).map(([name, value]) => `${name}: ${value}\r\n`);
      socket.write(`HTTP/1.1 101 Switching Protocols\r\n${lines.join('')}\r\n`);
      socket.write(innerHead);
      inner.setTimeout(0).write(head ?? '');
      pipeline(socket, inner, socket, () => inner.destroy());
    });
    // What the Worker leaves of a body is dropped, which lets the client go on to read the answer.
    call.on('close', () => head || incoming.unpipe(call).resume());
    if (head) call.end();
    else incoming.pipe(call);
  }

  function relay(answer: IncomingMessage, outgoing: ServerResponse, call: ClientRequest): void {
    const { statusCode = 502 } = answer;
    const headers = without(answer.headers, HOP_BY_HOP);
    const compressor = compressorFor(outgoing.req, statusCode, headers);
    if (!server.listening) outgoing.shouldKeepAlive = false;
    outgoing.writeHead(statusCode, headers);
    pipeline([answer, ...(compressor ? [compressor] : []), outgoing], () => call.writableEnded || call.destroy());
  }

  const server = createServer(
    {
      // Longer than a proxy in front keeps its connections.
      keepAliveTimeout: 75_000,
      keepAlive: true,
      shouldUpgradeCallback: ({ headers }) => headers.upgrade?.toLowerCase() === 'websocket',
    },
    forward,
  );
  server.on('upgrade', (incoming: IncomingMessage, socket: Socket, head: Buffer) => {
    // For the case that the Worker refuses, and answers as to any request.
    const outgoing = new ServerResponse(incoming);
    outgoing.shouldKeepAlive = false;
    outgoing.assignSocket(socket.on('error', () => socket.destroy()));
    outgoing.on('finish', () => socket.destroySoon());
    void forward(incoming, outgoing, head);
  });

  async function close(): Promise<void> {
    const closed = new Promise((resolve) => server.close(resolve));
    const deadline = Date.now() + STOP_MILLISECONDS;
    const timer = setInterval(() => {
      for (const socket of webSockets) socket.destroy();
      if (Date.now() > deadline) server.closeAllConnections();
      else server.closeIdleConnections();
    }, 100);
    await closed;
    clearInterval(timer);
  }

  return { server, close };
}

/**
 * The Worker may answer without reading the body, as with 401 or 413, and workerd then hangs up. A plain socket would
 * be destroyed by the next write, with that answer unread. This one fails only when there is nothing left to read.
 */
class RuntimeSocket extends Socket {
  override _write(chunk: unknown, encoding: BufferEncoding, done: () => void): void {
    super._write(chunk, encoding, () => done());
  }

  override _writev(chunks: { chunk: unknown; encoding: BufferEncoding }[], done: () => void): void {
    super._writev?.(chunks, () => done());
  }
}

function isHost(text = ''): boolean {
  return /^[\w.:[\]-]+$/.test(text) && URL.canParse(`http://${text}`);
}

function without(headers: IncomingHttpHeaders, ...patterns: RegExp[]): IncomingHttpHeaders {
  return Object.fromEntries(
    Object.entries(headers).filter(([name]) => !patterns.some((pattern) => pattern.test(name))),
  );
}

/** Answers, and logs, a request that does not reach the Worker. */
function refuse(outgoing: ServerResponse, refusal: Refusal): void {
  const { status, code, message, retryAfterSeconds } = refusal;
  const { method, url = '' } = outgoing.req;
  const id = randomUUID();
  outgoing.writeHead(status, {
    'Content-Type': 'application/json;charset=UTF-8',
    'Cache-Control': 'no-store',
    'Access-Control-Allow-Origin': '*',
    'X-Request-Id': id,
    ...(retryAfterSeconds && { 'Retry-After': retryAfterSeconds }),
  });
  outgoing.end(JSON.stringify({ status, code, message }));
  outgoing.req.resume();
  // As in the Worker's own lines, without the query and most of a job's id.
  const path = url.replace(/\?.*/, '').replace(/(\/jobs\/[^/]{8})[^/]+/, '$1…');
  logEvent('request', { id, method, path, status, error: { code, message } });
}
