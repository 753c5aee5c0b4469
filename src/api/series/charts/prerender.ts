import { renderPng } from '../../../chart/render.ts';
import type { Config } from '../../../config/schema.ts';
import { derived } from '../../../model/derived.ts';
import { WeirError } from '../../../model/error.ts';
import { log, logFailure } from '../../../model/log.ts';
import { Trace } from '../../../model/trace.ts';
import { matches } from '../../../series/annotations.ts';
import type { Series } from '../../../series/catalogue.ts';
import { digestOf } from '../../../series/ids.ts';
import type { SeriesReader } from '../../../series/reader.ts';
import { type Copy, PictureCopies } from '../../../storage/picture-copies.ts';
import { Labels } from '../../labels.ts';
import { selectionOf } from '../data/time.ts';
import { type ChartParameters, recentSchema } from './parameters.ts';
import { type ChartRequest, readPicture } from './picture.ts';

export interface ChartDependencies {
  config: Config;
  metadata: KVNamespace;
}

/** The longest first, so that the others are read from its stored values. */
export const RECENT_TIMESPANS = { lastMonth: 'P1M/now', lastWeek: 'P7D/now', lastDay: 'P1D/now' };

/** Keeps one run within the platform's limits on operations and processor time. */
const MAX_PRERENDERED = 100;

/** Copies made under other settings are not found. */
const settingsDigest = derived(({ timeformat, grid, timeseries, labels }: Config) =>
  digestOf(JSON.stringify([timeformat, grid, timeseries, labels])),
);

function keyOf(series: Series, locale: string, config: Config): string {
  return digestOf(series.id, locale, settingsDigest(config));
}

/** The copy that the cron trigger left, if the request asks for just what it renders. */
export async function prerendered(
  series: Series,
  name: string,
  { asked, labels }: ChartRequest,
  { config, metadata }: ChartDependencies,
): Promise<Copy | undefined> {
  const language = labels.locale.split('-')[0];
  const entry = config.prerender.find(({ match, locale }) => locale === language && matches(series, match));
  if (!entry || lookKey(asked) !== lookKey(recentSchema.parse({}))) return undefined;
  return new PictureCopies(metadata).get(keyOf(series, entry.locale, config), name);
}

function lookKey({ locale, base64, timespan, ...look }: ChartParameters): string {
  return JSON.stringify(look);
}

/** A series that fails is logged, and holds up no other service's. */
export async function prerenderCharts(
  { config, metadata }: ChartDependencies,
  newReader: (trace: Trace) => SeriesReader,
): Promise<void> {
  if (!config.prerender.length) return;
  const catalogue = await newReader(new Trace()).catalogue();
  const wanted = new Map<string, { series: Series; locale: string }>();
  for (const { match, locale } of config.prerender) {
    const found = catalogue.services.flatMap((service) => service.series.filter((series) => matches(series, match)));
    if (!found.length) log('prerender-unmatched', { match });
    for (const series of found) if (!series.nonNumeric) wanted.set(`${series.id} ${locale}`, { series, locale });
  }
  if (wanted.size > MAX_PRERENDERED) log('prerender-cut', { wanted: wanted.size, rendered: MAX_PRERENDERED });

  // A run is ended after 15 minutes, which a silent server would use up.
  const silent = new Set<string>();
  for (const { series, locale } of [...wanted.values()].slice(0, MAX_PRERENDERED)) {
    if (silent.has(series.service.id)) continue;
    try {
      const trace = new Trace();
      const request = {
        labels: new Labels(undefined, config, locale),
        reader: newReader(trace).waitingForSources(),
        config,
      };
      const renderedAt = Date.now();
      const pictures = new Map<string, Uint8Array>();
      for (const [name, timespan] of Object.entries(RECENT_TIMESPANS)) {
        const asked = { ...recentSchema.parse({}), timespan };
        const { chart } = await readPicture([series], {
          ...request,
          asked,
          selection: selectionOf(asked, config, true),
        });
        pictures.set(name, await renderPng(chart));
      }
      // A copy could not say that its values are stale.
      if (!trace.stale) await new PictureCopies(metadata).put(keyOf(series, locale, config), pictures, renderedAt);
    } catch (thrown) {
      if (WeirError.from(thrown).status === 504) silent.add(series.service.id);
      logFailure('prerender-failed', thrown, { series: series.id });
    }
  }
}
