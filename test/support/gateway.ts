import { startLocalGateway } from '../../src/cli/local-gateway.ts';
import { startIsolates, tripsOf } from './isolates.ts';

function clientOf(url) {
  // workerd closes an idle connection after five seconds, which on a busy machine races with its next use.
  const request = (path, init = {}) => {
    const send = () => fetch(new URL(path, url), { redirect: 'manual', ...init });
    return send().catch((thrown) => {
      if (thrown.cause?.code === 'UND_ERR_SOCKET' && thrown.cause.socket?.bytesRead && !init.method) return send();
      throw thrown;
    });
  };
  return {
    url,
    request,
    post: (path, body, headers = {}) =>
      request(path, {
        method: 'POST',
        headers: { 'Content-Type': 'application/json', ...headers },
        body: JSON.stringify(body),
      }),
    /** The body of a GET that must succeed. */
    async json(path, init = {}) {
      const response = await request(path, init);
      if (!response.ok) throw new Error(`GET ${path}: ${response.status} ${await response.text()}`);
      return response.json();
    },
    trips: (path) => tripsOf(new URL(path, url)),
  };
}

/**
 * The real bundle in workerd, on a free port, with the options of `startIsolates`. With `isOneIsolate`, requests and
 * Durable Objects share an isolate, as under `weir dev`.
 */
export async function startGateway(settings, { isOneIsolate = false, ...options } = {}) {
  const logs: string[] = [];
  const onLog = (line) => {
    logs.push(line);
    if (process.env.WEIR_TEST_LOGS) console.log(line);
  };
  const common = { variables: {}, port: 0, rateLimits: {}, onLog, ...options };
  const gateway = isOneIsolate
    ? await startLocalGateway({ ...common, settings: Buffer.from(JSON.stringify(settings)) })
    : await startIsolates({ ...common, settings });
  const unused = gateway.urls?.slice(1) ?? [];
  return {
    ...gateway,
    ...clientOf(gateway.url),
    logs,
    /** A front that has never served a request. */
    newFront() {
      if (!unused.length) throw new Error('No front is left: start the gateway with more `fronts`.');
      return clientOf(unused.shift());
    },
  };
}

export type TestGateway = Awaited<ReturnType<typeof startGateway>>;
