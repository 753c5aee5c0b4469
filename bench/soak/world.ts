import { generateDataset } from '../../demo/data/generated.ts';
import { liveDataset } from '../../demo/data/live.ts';
import { type Ages, Logger } from './loggers.ts';
import { startFailingUpstream } from './upstream.ts';

/** Short ages keep the upstreams in play. */
const CACHE = { metadataSeconds: 30, recentSeconds: 4, recentSpanSeconds: 40, historySeconds: 30 };
const TIMEOUT_SECONDS = 2;
/** An answer may be older than its setting by the length of a round. Few rounds meet enough timeouts to take longer. */
export const ROUND_SECONDS = 3 * TIMEOUT_SECONDS;
const STEP_SECONDS = 5;

export const AGES: Ages = {
  recent: 1000 * (CACHE.recentSeconds + ROUND_SECONDS),
  recentSpan: 1000 * CACHE.recentSpanSeconds,
  history: 1000 * (CACHE.historySeconds + ROUND_SECONDS),
};

/** An archive with a WPS, and live gauges, on two servers that fail at times. */
export interface World {
  settings: object;
  archive: ReturnType<typeof generateDataset>;
  loggers: Logger[];
  counts: { faults: number; batches: number; corrections: number };
  /** Call once a second. */
  misbehave(second: number): void;
  /** Ends all faults, and delivers what is held back. */
  behave(): void;
  stop(): Promise<void>;
}

export async function startWorld(random: () => number, follow: string): Promise<World> {
  const archive = generateDataset({ stations: 6, series: 12, values: 30_000 });
  const live = liveDataset({ stations: 12, series: 24, step: 1000 * STEP_SECONDS, history: 1_800_000 });
  const loggers = live.series.map((series) => new Logger(series, AGES, Date.now()));
  const state = { failing: 0, faults: 0, batches: 0, corrections: 0 };
  const [one, other] = [
    await startFailingUpstream(archive, state, random),
    await startFailingUpstream(live, state, random),
  ];
  return {
    settings: {
      sos: [
        { id: 'archive', url: `${one.url}/sos`, follow },
        { id: 'live', url: `${other.url}/sos`, follow },
      ],
      wps: [{ id: '1', url: `${one.url}/wps` }],
      cache: CACHE,
      jobs: { keepSeconds: 60 },
      limits: { upstreamTimeoutSeconds: TIMEOUT_SECONDS },
    },
    archive,
    loggers,
    counts: state,
    misbehave(second) {
      // One request in ten fails, and for two seconds in every fifteen, all do.
      state.failing = second % 15 > 12 ? 1 : 0.1;
      for (const logger of loggers) {
        // A silence lasts 30 s on average, so one in four outlasts the recent span.
        if (logger.isSilent && random() < 1 / 30) {
          logger.deliver(Date.now());
          state.batches++;
        } else if (!logger.isSilent && random() < 1 / 60) logger.fallSilent(Date.now());
        if (random() > 1 / 20) continue;
        logger.correct(Math.round(600_000 * random() ** 4), Date.now());
        state.corrections++;
      }
    },
    behave() {
      state.failing = 0;
      for (const logger of loggers) logger.deliver(Date.now());
    },
    stop: async () => void (await Promise.all([one.stop(), other.stop()])),
  };
}
