// Shows what reaches a Worker: the request's headers, a WebSocket's messages, and the cron trigger. It can also
// log without pause, and hang.

/** More in each 10 ms than the pipe from workerd holds. */
async function logUntilFired() {
  for (; !isFired; await scheduler.wait(10)) for (let line = 0; line < 400; line++) console.log('Busy');
}

let isFired = false;

export default {
  async fetch(request, env, context) {
    if (env.BUSY) context.waitUntil(logUntilFired());
    if (env.FAULT) return Response.json({ message: env.FAULT }, { status: 500 });
    const { pathname } = new URL(request.url);
    if (pathname === '/socket') {
      const [client, server] = Object.values(new WebSocketPair());
      server.accept();
      server.send(`Hello ${request.headers.get('CF-Connecting-IP')}`);
      server.addEventListener('message', ({ data }) => server.send(data));
      return new Response(null, { status: 101, webSocket: client });
    }
    if (pathname === '/log') for (let line = 0; line < 1000; line++) console.log('x'.repeat(1000));
    if (pathname === '/endless') for (;;);
    if (pathname === '/closed') return new Response('No key', { status: 401 });
    return Response.json({
      pathname,
      cf: request.cf,
      headers: Object.fromEntries(request.headers),
      body: await request.text(),
    });
  },
  scheduled({ cron }) {
    isFired = true;
    console.log(`Fired by ${cron}`);
  },
};

export class Harvester {}
export class ValueStore {}
export class Job {}
