import { DAY, HOUR, MINUTE } from '../../model/durations.ts';
import { encode, json } from '../client.ts';
import { drawing, fill, h } from '../dom.ts';
import { settings } from '../settings.ts';
import { withOutages } from '../stations/lines.ts';
import type { Point } from '../stations/shapes.ts';
import type { Gauge } from './gauge.ts';

const DAYS = 7;
const POINTS = 64;
const [WIDTH, HEIGHT] = [72, 24];
/** Series that come into view within this time share a request. */
const GATHER_MILLISECONDS = 150;
/** New values extend a line for this long. Then it is asked for again, to take in late and corrected ones. */
const KEEP = HOUR;

const lines = new Map<string, { points: Point[]; expires: number }>();
const watched = new Map<Element, Gauge>();
const inView = new Set<Element>();
const lasting = new AbortController().signal;
let gathering: number | undefined;

const observer = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) inView[isIntersecting ? 'add' : 'delete'](target);
  if (!gathering) gathering = setTimeout(loadInView, GATHER_MILLISECONDS);
});

/** A gauge's past week. Its values are asked for once it is in view, together with those of its neighbours. */
export function sparkline(gauge: Gauge): HTMLElement {
  const element = h('span.sparkline');
  if ((gauge.timestamp ?? 0) < Date.now() - DAYS * DAY || (gauge.value === null && !gauge.detectionLimit))
    return element;
  draw(element, gauge);
  watched.set(element, gauge);
  observer.observe(element);
  return element;
}

function loadInView(): void {
  gathering = undefined;
  for (const element of [...watched.keys()].filter(({ isConnected }) => !isConnected)) {
    observer.unobserve(element);
    watched.delete(element);
    inView.delete(element);
  }
  const ids = new Set([...inView].flatMap((element) => watched.get(element)?.id ?? []));
  const wanted = [...ids].filter((id) => (lines.get(id)?.expires ?? 0) < Date.now()).sort();
  while (wanted.length) load(wanted.splice(0, Math.min(50, settings.seriesPerRequest)));
}

async function load(ids: string[]): Promise<void> {
  // This also spaces the attempts while the request fails. A missing sparkline needs no message.
  for (const id of ids) lines.set(id, { points: lines.get(id)?.points ?? [], expires: Date.now() + MINUTE });
  const reduction = `generalize=true&generalizing_algorithm=minmax&threshold=${POINTS}&format=flot`;
  const path = `api/v1/timeseries/getData?timeseries=${ids.map(encode)}&timespan=P${DAYS}D/now&${reduction}`;
  const [body = {}] = await json<Record<string, { values: Point[] }>>({ path }, lasting).catch(() => []);
  for (const [id, { values }] of Object.entries(body)) lines.set(id, { points: values, expires: Date.now() + KEEP });
  for (const [element, gauge] of watched) if (gauge.id in body) draw(element, gauge);
}

function draw(element: Element, { id, timestamp, value }: Gauge): void {
  const line = lines.get(id);
  if (!line?.points.length || timestamp === null) return;
  const start = Date.now() - DAYS * DAY;
  const latest: Point = [timestamp, value];
  line.points = [...line.points.filter(([time]) => time >= start && time !== timestamp), latest].sort(
    ([a], [b]) => a - b,
  );
  const values = line.points.flatMap(([, one]) => one ?? []);
  const [min, max] = [Math.min(...values), Math.max(...values)];
  const steps = withOutages(line.points, (2 * DAYS * DAY) / POINTS).map(([time, one], index, all) => {
    if (one === null) return '';
    const x = (WIDTH * (time - start)) / (DAYS * DAY);
    const y = HEIGHT * (1 - (one - min) / (max - min || 1));
    const at = `${x.toFixed(1)} ${y.toFixed(1)}`;
    return typeof all[index - 1]?.[1] === 'number' ? `L${at}` : `M${at}h0`;
  });
  fill(element, drawing('line', `-2 -2 ${WIDTH + 4} ${HEIGHT + 4}`, steps.join('')));
}
