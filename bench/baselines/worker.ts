import { XMLParser } from 'fast-xml-parser';
import { Hono } from 'hono';
import { SaxesParser } from 'saxes';
import { lttb } from '../../src/analysis/generalise.ts';
import type { Columns } from '../../src/model/columns.ts';
import { log } from '../../src/model/log.ts';
import { plainLttb } from './lttb.ts';

// wrangler.toml asks every entry for these.
export { Harvester, Job, ValueStore } from '../../src/worker.ts';

const app = new Hono();
let sameBytes = new ArrayBuffer(0);
let million: Columns | undefined;

app.put('/same', async (c) => {
  sameBytes = await c.req.arrayBuffer();
  return c.body(null, 204);
});
app.get('/same', (c) => c.body(sameBytes, 200, { 'Content-Type': 'application/json;charset=UTF-8' }));
/** What a log line for each request costs, which Weir writes and bare Hono does not. */
app.get('/same-logged', (c) => {
  log('request', { id: crypto.randomUUID(), method: 'GET', path: c.req.path, status: 200, milliseconds: 0 });
  return c.body(sameBytes, 200, { 'Content-Type': 'application/json;charset=UTF-8' });
});

app.get('/fast-xml-parser', async (c) => {
  const text = await (await fetch(c.req.query('url') as string)).text();
  return c.json(Object.keys(new XMLParser({ ignoreAttributes: false }).parse(text)));
});

/** The fastest way to run saxes: no namespaces, large reads, and a handler that only counts. */
app.get('/saxes', async (c) => {
  const { body } = await fetch(c.req.query('url') as string);
  const reader = (body as ReadableStream).getReader({ mode: 'byob' });
  const decoder = new TextDecoder();
  const parser = new SaxesParser({ position: false });
  let elements = 0;
  parser.on('opentag', () => elements++);
  parser.on('text', () => {});
  for (;;) {
    const { value, done } = await reader.readAtLeast(65_536, new Uint8Array(65_536));
    parser.write(decoder.decode(value, { stream: !done }));
    if (done) break;
  }
  parser.close();
  return c.json(elements);
});

app.get('/lttb/:kind', (c) => {
  million ??= {
    times: Float64Array.from({ length: 1e6 }, (_, i) => 1.6e12 + i * 60_000),
    values: Float64Array.from({ length: 1e6 }, (_, i) => Math.sin(i / 977) + Math.sin(i * i) / 10),
  };
  const reduce = c.req.param('kind') === 'wasm' ? lttb : plainLttb;
  let kept = million;
  for (let run = 0; run < 50; run++) kept = reduce(million, { threshold: 1000, noDataGapThreshold: 0.2 });
  return c.json([...kept.times]);
});

export default app;
