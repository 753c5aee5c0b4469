import { setTimeout as sleep } from 'node:timers/promises';
import type { Dataset } from '../../demo/data/dataset.ts';
import { type Demo, startDemo } from '../../demo/server.ts';

type Fault = (answer: () => Promise<Response>, random: () => number) => Promise<Response>;

const REPORT = '<ExceptionReport><Exception exceptionCode="NoApplicableCode"/></ExceptionReport>';
/** Longer than the gateway's patience in the soak. */
const STALL_MILLISECONDS = 3000;

const reset = (): Promise<never> => Promise.reject(new Error('reset'));

/** A random part of the right answer, and then whatever `end` does. */
function part(end: () => Promise<void>): Fault {
  return async (answer, random) => {
    const whole = await (await answer()).bytes();
    async function* body(): AsyncGenerator<Uint8Array> {
      yield whole.subarray(0, random() * (whole.length - 20));
      await end();
    }
    return new Response(ReadableStream.from(body()));
  };
}

const FAULTS: Fault[] = [
  reset,
  () => sleep(STALL_MILLISECONDS).then(reset),
  part(async () => {}),
  part(reset),
  part(() => sleep(STALL_MILLISECONDS)),
  async () => new Response('<html><title>Maintenance</title></html>'),
  async () => new Response(REPORT),
  async () => new Response(null, { status: 503, headers: { 'Retry-After': '1' } }),
  async () => new Response(null, { status: 429 }),
];

export interface Failures {
  /** The share of requests that fail. */
  failing: number;
  /** How many have. */
  faults: number;
}

export function startFailingUpstream(dataset: Dataset, state: Failures, random: () => number): Promise<Demo> {
  return startDemo({
    dataset,
    intercept(_, answer) {
      if (random() >= state.failing) return answer();
      state.faults++;
      return (FAULTS[Math.floor(random() * FAULTS.length)] as Fault)(answer, random);
    },
  });
}
