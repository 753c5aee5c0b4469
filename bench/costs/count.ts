import type { Isolates } from '../../test/support/isolates.ts';
import { cpuMilliseconds, newestWorkerd } from '../measure.ts';
import { untilFilled } from '../phones/index.ts';
import { harvested, type Listed, openSocket, visitGauge } from '../phones/phone.ts';
import { demoScene } from '../phones/scenes.ts';
import { withIsolates } from '../rig.ts';
import { startUpCpu } from '../start-up.ts';
import { busyMilliseconds } from '../watched-sos.ts';
import { type Amounts, OBJECT_GIGABYTES, sumOf } from './prices.ts';

export const SERIES = 1000;
/** Shorter than the default, to save time. Each round gets the new values of a whole minute all the same. */
const RECENT_SECONDS = 15;
const PATIENCE = 2 * RECENT_SECONDS * 1000;
const MINUTES_PER_VALUE = 15;
const ROUNDS = 2;
const VISITS = 3;

export type Counted = Record<'harvest' | 'fill' | 'round' | 'watchedRound' | 'newVisit' | 'visit', Amounts>;
type LiveScene = Awaited<ReturnType<typeof demoScene>>;

/** Returns a function that gives what has been used since it was last called. */
function meter(gateway: Isolates, { sos }: LiveScene): () => Promise<Amounts> {
  let seen = 0;
  return async () => {
    const { objectCalls, alarms, objectMilliseconds, rowsRead, rowsWritten, kvReads, kvWrites } = await gateway.usage();
    // The object that bounds the load on the SOS is awake for as long as a request is open.
    const awake = objectMilliseconds + busyMilliseconds(sos.exchanges.slice(seen));
    seen = sos.exchanges.length;
    const objects = { objectRequests: objectCalls + alarms, duration: (awake / 1000) * OBJECT_GIGABYTES };
    return { requests: 0, cpu: 0, ...objects, rowsRead, rowsWritten, kvReads, kvWrites };
  };
}

const meanOf = (list: Amounts[]): Amounts => sumOf(...list.map((one): [number, Amounts] => [1 / list.length, one]));

async function countHarvest(scene: LiveScene): Promise<Amounts> {
  const settings = { sos: [{ id: 's', ...scene.service, follow: 'none' }] };
  return withIsolates({ settings, isMetered: true }, async (gateway) => {
    await harvested(gateway.url);
    return meter(gateway, scene)();
  });
}

async function countFollowing(scene: LiveScene, harvest: Amounts): Promise<Counted> {
  const { sos, gauges } = scene;
  const settings = { sos: [{ id: 's', ...scene.service, follow: 'all' }], cache: { recentSeconds: RECENT_SECONDS } };
  const startUp = await startUpCpu(settings);
  return withIsolates({ settings, isMetered: true, fronts: 1 + VISITS }, async (gateway) => {
    const [used, pid] = [meter(gateway, scene), newestWorkerd()];
    sos.delay = 0;
    const series = await harvested(gateway.url);
    sos.delay = scene.delay;
    await used();
    await untilFilled(scene, PATIENCE);
    const fill = await used();

    let minute = 0;
    const countRounds = async (): Promise<Amounts> => {
      const rounds: Amounts[] = [];
      for (; rounds.length < ROUNDS; minute++) {
        for (const gauge of gauges.filter((_, index) => index % MINUTES_PER_VALUE === minute)) gauge.deliver();
        await gateway.evictObjects();
        if (!(await sos.nextRound(PATIENCE)).length) throw new Error('The gateway does not follow its series.');
        rounds.push(await used());
      }
      return meanOf(rounds);
    };
    const round = await countRounds();

    const visit = async (front: string, gauge: Listed | undefined, cpu: number): Promise<Amounts> => {
      await gateway.evictObjects();
      const before = cpuMilliseconds(pid);
      await visitGauge(front, gauge as Listed, scene);
      const spent = cpuMilliseconds(pid) - before;
      return { ...(await used()), requests: 2, cpu: cpu + spent };
    };
    const [inNew, inRunning]: [Amounts[], Amounts[]] = [[], []];
    for (const front of gateway.urls.slice(1)) {
      inNew.push(await visit(front, series.pop(), startUp));
      inRunning.push(await visit(front, series.pop(), 0));
    }
    const socket = await openSocket(gateway.url, series.slice(0, 10));
    await sos.nextRound(PATIENCE);
    await used();
    const watchedRound = await countRounds().finally(() => socket.close());
    return { harvest, fill, round, watchedRound, newVisit: meanOf(inNew), visit: meanOf(inRunning) };
  });
}

/** Counts each kind of work before an SOS that takes a second for each answer. */
export async function count(): Promise<Counted> {
  const scene = await demoScene(SERIES);
  scene.sos.delay = scene.delay;
  try {
    return await countFollowing(scene, await countHarvest(scene));
  } finally {
    await scene.stop();
  }
}
