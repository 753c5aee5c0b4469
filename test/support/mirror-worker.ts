// Shows what reaches a Worker: the request's headers, a WebSocket's messages, and the cron trigger.

export default {
  async fetch(request, env) {
    if (env.FAULT) return Response.json({ message: env.FAULT }, { status: 500 });
    const { pathname } = new URL(request.url);
    if (pathname === '/socket') {
      const [client, server] = Object.values(new WebSocketPair());
      server.accept();
      server.send(`Hello ${request.headers.get('CF-Connecting-IP')}`);
      server.addEventListener('message', ({ data }) => server.send(data));
      return new Response(null, { status: 101, webSocket: client });
    }
    if (pathname === '/closed') return new Response('No key', { status: 401 });
    return Response.json({
      pathname,
      cf: request.cf,
      headers: Object.fromEntries(request.headers),
      body: await request.text(),
    });
  },
  scheduled({ cron }) {
    console.log(`Fired by ${cron}`);
  },
};

export class Harvester {}
export class ValueStore {}
export class Job {}
