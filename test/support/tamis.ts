import { expect, vi } from 'vitest';

export const SERVICES = '/tamis-rest/api/v1/services';

/** `{a: 1, b: [2, 3]}` as TAMIS inputs; a list gives several occurrences. */
export function inputsOf(values) {
  return Object.entries(values).flatMap(([id, value]) => [value].flat().map((value) => ({ id, value })));
}

export const byId = ({ result }) => Object.fromEntries(result.map(({ ID, value }) => [ID, value]));

/** The status of an error response, beside the first exception of its report. */
export async function refusal(pending) {
  const response = await pending;
  const [{ Code, Locator, Text }] = (await response.json()).ExceptionReport.Exceptions;
  return { status: response.status, code: Code, locator: Locator, text: Text.join(' ') };
}

/** A client of one TAMIS service. `gateway` is a function, since tests start and restart theirs. */
export function tamisClient(gateway, serviceId) {
  const processes = `${SERVICES}/${serviceId}/processes`;
  const post = (process, values, sync, outputs?) =>
    gateway().post(`${processes}/${process}?sync-execute=${sync}`, { inputs: inputsOf(values), outputs });
  const status = async (job) => (await gateway().json(job)).StatusInfo;
  const until = (job, Status) =>
    vi.waitUntil(async () => ((info) => info.Status === Status && info)(await status(job)), { timeout: 30_000 });
  /** The path of the new job. */
  async function start(process, values = {}, outputs?) {
    const response = await post(process, values, false, outputs);
    const body = await response.text();
    expect([response.status, body], body).toEqual([201, '']);
    return new URL(response.headers.get('Location')).pathname;
  }
  async function run(mode, process, values = {}, outputs?) {
    if (mode === 'async') {
      const { Outputs } = await until(await start(process, values, outputs), 'Successful');
      return byId(await gateway().json(Outputs));
    }
    const response = await post(process, values, true, outputs);
    const body = await response.json();
    expect(response.status, JSON.stringify(body)).toBe(200);
    return byId(body);
  }
  return { processes, post, status, until, start, run };
}
