import { vi } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { outcomeOf, WeirError } from '../../src/model/error.ts';
import { Trace } from '../../src/model/trace.ts';
import { stableId } from '../../src/series/ids.ts';
import { SeriesReader } from '../../src/series/reader.ts';
import { SeriesRepository } from '../../src/series/repository.ts';
import { ServiceHost } from '../../src/series/service-host.ts';
import { findNeighbours } from '../../src/series/store/neighbours.ts';
import { SeriesStore } from '../../src/series/store/value-store.ts';
import { durableStorage } from './durable-storage.ts';

export const pairsOf = ({ times, values }) => Array.from(times, (time, index) => [time, values[index]]);
export const within = (gauge, { start, end }) =>
  [...gauge].filter(([time]) => time >= start && time <= end).sort((a, b) => a[0] - b[0]);

/**
 * Everything from the reader down to a source, in Node and under a fake clock. Each of `gauges` maps times to values.
 * Every read meets a new isolate.
 */
export async function seriesWorld(gauges, { follow = 'read', batchSize = 100, followRequests, cache: ages = {} } = {}) {
  const config = loadConfig({ cache: ages });
  const { cache } = config;
  const answer = (series, window) => {
    const rows = within(gauges[Number(series.feature.identifier)], window);
    const column = (at) => Float64Array.from(rows, (row) => row[at]);
    return { columns: { times: column(0), values: column(1) }, uom: world.uom };
  };
  const send = async (series, window) => {
    world.asked.push({ gauges: series.map(({ feature }) => Number(feature.identifier)), ...window, at: Date.now() });
    await world.fault?.(series);
    return series.map((each) => answer(each, window));
  };
  const source = {
    id: 's',
    catalogue: async () => ({
      series: gauges.map((gauge, index) => {
        const rows = within(gauge, { start: 0, end: Infinity }).filter(([, value]) => !Number.isNaN(value));
        const sample = (row) => row && { timestamp: row[0], value: row[1] };
        const named = { identifier: String(index) };
        const ends = { firstValue: sample(rows[0]), lastValue: sample(rows.at(-1)) };
        return { offering: named, procedure: named, phenomenon: named, feature: named, ...ends };
      }),
    }),
    values: async ({ series, window }) => (await send([series], window))[0],
    batches: ({ series }) =>
      Array.from({ length: batchSize && Math.ceil(series.length / batchSize) }, (_, index) => {
        const own = series.slice(index * batchSize, (index + 1) * batchSize);
        return { series: own, values: (window) => send(own, window) };
      }),
  };
  const registered = { source, fingerprint: 'a', follow, followRequests };
  const sources = new Map([['s', registered]]);
  const metadata = { put: async () => {}, getWithMetadata: async () => ({ value: null, metadata: null }) };
  const stores = new Map();
  const storeOf = (id) => {
    const dependencies = { sourceOf: () => registered, cache, maxValues: 1e6 };
    const store = stores.get(id) ?? new SeriesStore(durableStorage(), dependencies);
    stores.set(id, store);
    return {
      values: (request, window) => outcomeOf(() => store.values(request, window)),
      held: async (window) => store.held(window),
      revalidate: (request, window) => store.revalidate(request, window),
      ends: (request) => outcomeOf(() => store.ends(request)),
      firstValue: (request) => outcomeOf(() => store.firstValue(request)),
      neighbours: (...given) => outcomeOf(() => findNeighbours(store, ...given)),
      purge: () => store.purge(),
    };
  };
  const harvester = {
    refresh: (...given) => world.host.refresh(...given),
    record: (...given) => world.host.record(...given),
    latest: (...given) => world.host.latest(...given),
    purge: (id) => world.host.purge(id),
    forget: async (service, id) => world.host.follower(service).forget(id),
    snapshot: async (...given) => world.host.harvester.snapshot(...given),
  };
  const ids = gauges.map((_, index) => stableId('ts', 's', ...Array(4).fill(String(index))));
  const world = {
    registered,
    ids,
    uom: 'm',
    asked: [],
    /** Awaited before each answer of the source. */
    fault: undefined,
    storage: durableStorage(),
    host: undefined,
    restart() {
      world.host = new ServiceHost(world.storage, { sources, metadata, cache });
    },
    repository: () =>
      new SeriesRepository({
        sources,
        metadata,
        cache,
        config,
        maxValues: 1e6,
        harvester: () => harvester,
        store: storeOf,
        background() {},
      }),
    /** Lets time pass, with the alarms that fall into it. The object sleeps before each. */
    async pass(milliseconds) {
      const end = Date.now() + milliseconds;
      await new Promise(setImmediate);
      while (world.storage.alarm <= end) {
        vi.setSystemTime(Math.max(Date.now(), world.storage.alarm));
        world.storage.alarm = undefined;
        world.restart();
        await world.host.alarm();
      }
      vi.setSystemTime(Math.max(Date.now(), end));
    },
    async read(gauge, window, withNeighbours = false) {
      const trace = new Trace();
      const reader = new SeriesReader(world.repository(), trace);
      const series = await reader.find(ids[gauge], window);
      const { columns, uom } = await reader.values(series, window);
      const neighbours = withNeighbours ? await reader.neighbours(series, window) : {};
      return { values: pairsOf(columns), uom, ...neighbours, isStale: trace.stale, waited: trace.fetched };
    },
    async latest(limit = 40) {
      const trace = new Trace();
      const reader = new SeriesReader(world.repository(), trace);
      const [catalogue] = await Promise.all([reader.catalogue(), reader.ends.loadFollowed()]);
      const all = ids.map((id) => catalogue.find('timeseries', id));
      const { current } = await reader.ends.refresh(all, limit);
      return { current, values: all.map(({ lastValue }) => lastValue), isStale: trace.stale };
    },
    status: () => world.host.state('s').following,
  };
  world.restart();
  await world.host.refresh('s', false);
  await world.pass(0);
  return world;
}

export const down = () => Promise.reject(new WeirError(502, 'UpstreamUnreachable', 'It is down.'));
