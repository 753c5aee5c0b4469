import { offsets } from '../analysis/calendar.ts';
import { isDirection } from '../analysis/direction.ts';
import type { Config } from '../config/schema.ts';
import type { PeriodSetting } from '../config/series-api.ts';
import type { Columns } from '../model/columns.ts';
import { DAY, MINUTE } from '../model/durations.ts';
import { noteAt } from '../model/notes.ts';
import { annotationsOf } from './annotations.ts';
import type { Series } from './catalogue.ts';

/** How a series' values are to be understood, where its server does not say. */
export interface ValueSettings {
  period: PeriodSetting | undefined;
  /** They are compass directions in degrees, whose mean is circular. */
  isDirection: boolean;
}

export function valueSettingsOf(series: Series, config: Config): ValueSettings {
  const { period, direction } = annotationsOf(config).of(series);
  const { identifier, label, labels = {} } = series.phenomenon;
  // The start of an identifier names a vocabulary, and may hold any word.
  const names = [identifier.split(/[/#:]/).slice(-2).join(' '), label, ...Object.values(labels)];
  return { period, isDirection: direction ?? isDirection(series.uom, names) };
}

/** Gives the configured period to each value that has none from its server. */
export function withPeriods(columns: Columns, period: PeriodSetting | undefined): Columns {
  if (!period || !columns.times.length) return columns;
  const spanOf = spansBy(period, columns);
  return { ...columns, spans: columns.times.map((time, index) => columns.spans?.[index] || spanOf(time, index)) };
}

function spansBy({ length, timestamp, timezone }: PeriodSetting, columns: Columns) {
  const sign = timestamp === 'end' ? -1 : 1;
  if (length === undefined) return (): number => sign * Infinity;
  const duration = Temporal.Duration.from(length);
  const months = sign * (12 * duration.years + duration.months);
  const days = sign * (7 * duration.weeks + duration.days);
  const rest = sign * Math.round(duration.with({ years: 0, months: 0, weeks: 0, days: 0 }).total('milliseconds'));
  if (!months && !(days && timezone)) return (): number => days * DAY + rest;

  const steadyAt = timezone === undefined ? undefined : offsets(timezone);
  return (time: number, index: number): number => {
    const offset = steadyAt?.(time).offset ?? (noteAt(columns, index).offsetMinutes ?? 0) * MINUTE;
    const wallClock = Temporal.Instant.fromEpochMilliseconds(time + offset).toZonedDateTimeISO('UTC');
    const other = wallClock.toPlainDateTime().add({ months, days });
    return other.toZonedDateTime(timezone ?? 'UTC').epochMilliseconds - (timezone ? 0 : offset) + rest - time;
  };
}
