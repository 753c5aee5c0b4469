import { startLocalGateway } from '../../src/cli/local-gateway.ts';

/** The real bundle in workerd, on a free port. Options: `variables`, `stateFolder`, `bundleFolder`, `port`, `rateLimits`. */
export async function startGateway(settings, options = {}) {
  const logs: string[] = [];
  const gateway = await startLocalGateway({
    settings: new TextEncoder().encode(JSON.stringify(settings)),
    variables: {},
    port: 0,
    rateLimits: {},
    onLog(line) {
      logs.push(line);
      if (process.env.WEIR_TEST_LOGS) console.log(line);
    },
    ...options,
  });
  // workerd closes an idle connection after five seconds, which on a busy machine races with its next use.
  const request = (path, init = {}) => {
    const send = () => fetch(new URL(path, gateway.url), { redirect: 'manual', ...init });
    return send().catch((thrown) => {
      if (thrown.cause?.code === 'UND_ERR_SOCKET' && thrown.cause.socket?.bytesRead && !init.method) return send();
      throw thrown;
    });
  };
  return {
    ...gateway,
    logs,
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
  };
}

export type TestGateway = Awaited<ReturnType<typeof startGateway>>;
