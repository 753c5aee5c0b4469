import { expect, vi } from 'vitest';

export const RELATION = 'http://www.opengis.net/def/rel/ogc/1.0/';
export const EXCEPTION = 'http://www.opengis.net/def/exceptions/ogcapi-processes-1/1.0/';
export const CRS84 = 'http://www.opengis.net/def/crs/OGC/1.3/CRS84';
export const EPSG = 'http://www.opengis.net/def/crs/EPSG/0/';

export const hrefOf = ({ links }, relation) => links.find(({ rel }) => rel === relation)?.href;

/** An error's body, which must agree with its status. */
export async function exception(pending) {
  const response = await pending;
  const body = await response.json();
  expect(body, JSON.stringify(body)).toMatchObject({ status: response.status, type: expect.any(String) });
  return body;
}

/** The parts of a multipart answer, by their Content-ID. */
export async function partsOf(response) {
  const [, boundary] = /^multipart\/related; boundary=([^;]+)/.exec(response.headers.get('Content-Type'));
  const pieces = `\r\n${Buffer.from(await response.bytes()).toString('latin1')}`.split(`\r\n--${boundary}`);
  expect([pieces.shift(), pieces.pop()]).toEqual(['', '--\r\n']);
  const parts = pieces.map((piece) => {
    const end = piece.indexOf('\r\n\r\n');
    const lines = piece.slice(2, end).split('\r\n');
    const headers = Object.fromEntries(lines.map((line) => line.split(/: (.*)/, 2)));
    return [headers['Content-ID'], { ...headers, body: Buffer.from(piece.slice(end + 4), 'latin1') }];
  });
  return Object.fromEntries(parts);
}

/** A client of one service. `gateway` is a function, since tests start theirs later. */
export function ogcClient(gateway, serviceId) {
  const root = `/ogc/${serviceId}`;
  const post = (process, body, mode = 'sync') =>
    gateway().post(`${root}/processes/${process}/execution`, body, mode === 'async' ? { Prefer: 'respond-async' } : {});
  const until = (job, status) =>
    vi.waitUntil(async () => ((info) => info.status === status && info)(await gateway().json(job)), {
      timeout: 45_000,
      interval: 150,
    });
  /** The URL of the new job. */
  async function start(process, body) {
    const response = await post(process, body, 'async');
    expect(response.status, await response.text()).toBe(201);
    return response.headers.get('Location');
  }
  /** The response that holds the results. */
  async function execute(mode, process, body) {
    if (mode === 'sync') return post(process, body);
    return gateway().request(hrefOf(await until(await start(process, body), 'successful'), `${RELATION}results`));
  }
  /** The results as a document. */
  async function run(mode, process, inputs, outputs?) {
    const response = await execute(mode, process, { inputs, outputs, response: 'document' });
    const body = await response.json();
    expect(response.status, JSON.stringify(body)).toBe(200);
    return body;
  }
  return { root, post, until, start, execute, run };
}
