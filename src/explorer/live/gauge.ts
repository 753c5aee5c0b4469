import { h } from '../dom.ts';
import { formatAge, formatNumber, formatTime, formatUnit } from '../format.ts';
import { settings } from '../settings.ts';
import type { Reading } from '../stations/shapes.ts';

/** A series as `/latest` gives it. */
export interface Gauge extends Omit<Reading, 'timestamp'> {
  id: string;
  station: string;
  phenomenon: string;
  phenomenonLabel: string;
  uom?: string | undefined;
  timestamp: number | null;
  status?: string | undefined;
  color?: string | undefined;
}

type Measured = Pick<Reading, 'value' | 'detectionLimit' | 'quality'>;

export function isOld({ timestamp }: Gauge): boolean {
  return timestamp === null || Date.now() - timestamp > settings.oldAfterSeconds * 1000;
}

/** The gauges that stand for a station: all that have a status, so that no warning is hidden, or else the first. */
export function leadingGauges(gauges: Gauge[]): Gauge[] {
  const withStatus = gauges.filter(({ status }) => status);
  if (withStatus.length) return withStatus;
  const first =
    gauges.find((gauge) => !isOld(gauge)) ?? gauges.find(({ timestamp }) => timestamp !== null) ?? gauges[0];
  return first ? [first] : [];
}

/** How many gauges have each status. The rarest is first, since it is the one that is news. */
export function tally(gauges: Gauge[]): { status: string; color: string; count: number }[] {
  return [...Map.groupBy(gauges, ({ status }) => status)]
    .flatMap(([status, all]) => (status ? { status, color: all[0]?.color ?? '', count: all.length } : []))
    .sort((a, b) => a.count - b.count || a.status.localeCompare(b.status));
}

/** The word for a value that is not simply good. */
export function flagOf({ quality }: Measured): string | undefined {
  return quality === 'good' || quality === 'missing' ? undefined : quality;
}

export function valueText({ value, detectionLimit: limit }: Measured): string {
  if (limit) return `${limit.flag < 0 ? '<' : '>'}\u00a0${formatNumber(limit.detectionLimit)}`;
  return value === null ? '–' : formatNumber(value);
}

export function valueView(reading: Measured, uom: string | undefined): HTMLElement {
  return h('span.reading', {}, h('b', {}, valueText(reading)), ` ${formatUnit(uom)}`);
}

export function statusBadge(status: string, color = ''): HTMLElement {
  const badge = h('span.status', {}, status);
  badge.style.setProperty('--status', color);
  return badge;
}

/** A value's status, flag and age. All are words, so none depends on colour. */
export function stateView(gauge: Gauge): HTMLElement {
  const { timestamp, status, color } = gauge;
  const words = timestamp === null ? ['No value known'] : [flagOf(gauge), isOld(gauge) && 'old', formatAge(timestamp)];
  return h(
    'span.state',
    {},
    status && statusBadge(status, color),
    h('span.age', { title: timestamp === null ? '' : formatTime(timestamp) }, words.filter(Boolean).join(' · ')),
  );
}
