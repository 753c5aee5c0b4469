import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { DAY, extentOf, MINUTE } from '../../demo/data/dataset.ts';
import { type LiveSeries, liveDataset } from '../../demo/data/live.ts';
import { NotMeasured } from '../report.ts';
import { startWatchedSos, type WatchedSos } from '../watched-sos.ts';

/** An SOS for phones to visit through the gateway. */
export interface Scene {
  sos: WatchedSos;
  /** Its entry in the settings. */
  service: object;
  seriesCount: number;
  /** The SOS's delay, once the harvest is over. */
  delay: number;
  /** Whether its values reach up to the present. */
  isLive: boolean;
  /** The last day of values. */
  timespan: string;
  /** Asks the SOS itself for that day of one series. */
  directUrl: string;
  /** Gives every series a new value, if the SOS can. */
  advance(): void;
  /** The time of the last value that the SOS has of the series with this label. */
  lastTimeOf(label: string): number | undefined;
  stop(): Promise<void>;
}

const STEP = 15 * MINUTE;
const iso = (time: number): string => new Date(time).toISOString();

/** Gauges of one series each. The newest value of each is held back until `advance`, and later ones for good. */
export async function demoScene(seriesCount: number): Promise<Scene & { gauges: readonly LiveSeries[] }> {
  const dataset = liveDataset({ series: seriesCount, step: STEP });
  const byLabel = new Map(dataset.series.map((one) => [`${one.phenomenon.label}@${one.station.label}`, one]));
  const now = Date.now();
  const holdBackFrom = (start: number): void => {
    for (const series of dataset.series) series.holdBack({ start });
  };
  holdBackFrom(now - STEP);
  const sos = await startWatchedSos({ dataset });
  const filters = `procedure=sensor-0&temporalFilter=om:phenomenonTime,${iso(now - DAY)}/${iso(now)}`;
  return {
    sos,
    service: { url: `${sos.url}/sos` },
    seriesCount,
    gauges: dataset.series,
    delay: 1000,
    isLive: true,
    timespan: 'P1D/now',
    directUrl: `${sos.url}/sos?service=SOS&version=2.0.0&request=GetObservation&${filters}`,
    advance: () => holdBackFrom(now),
    lastTimeOf: (label) => extentOf(byLabel.get(label) as LiveSeries, Date.now())?.end,
    stop: sos.stop,
  };
}

/** The real MapServer of the interop tests: six series of hourly values that end in March 2024. */
export async function mapServerScene(): Promise<Scene> {
  const script = process.env.WEIR_UPSTREAMS_SERVE ?? '../shared/upstreams/serve';
  if (!existsSync(script)) throw new NotMeasured('MapServer is not here. WEIR_UPSTREAMS_SERVE names its script.');
  const serve = spawn(script, ['--port', '0'], { stdio: ['ignore', 'pipe', 'ignore'] });
  const [ready] = await Promise.race([once(createInterface(serve.stdout), 'line'), once(serve, 'exit')]);
  if (!String(ready).startsWith('ready ')) throw new NotMeasured('MapServer did not start.');
  const origin = ready.slice('ready '.length);
  const sos = await startWatchedSos({}, origin);
  const [begin, end] = ['2024-03-23T07:00:00Z', '2024-03-24T07:00:00Z'];
  const query = new URLSearchParams({
    service: 'SOS',
    version: '1.0.0',
    request: 'GetObservation',
    offering: 'lodz',
    observedProperty: 'air_temperature',
    resultModel: 'om:Observation',
    responseFormat: 'text/xml; subtype="om/1.0.0"',
    eventTime: `<gml:TimePeriod><gml:beginPosition>${begin}</gml:beginPosition><gml:endPosition>${end}</gml:endPosition></gml:TimePeriod>`,
  });
  return {
    sos,
    service: { url: `${sos.url}/sos`, allowedOrigins: [origin] },
    seriesCount: 6,
    delay: 0,
    isLive: false,
    timespan: `${begin}/${end}`,
    directUrl: `${sos.url}/sos?${query}`,
    advance() {},
    lastTimeOf: () => Date.parse(end),
    async stop() {
      await sos.stop();
      serve.kill();
    },
  };
}
