import { encode, json } from '../client.ts';
import { backLink, type Child, fill, focusedHeading, h } from '../dom.ts';
import { formatDegrees } from '../graticule.ts';
import { type Gauge, isOld, stateView, valueView } from '../live/gauge.ts';
import { live } from '../live/latest.ts';
import { sparkline } from '../live/sparkline.ts';
import { latestOnly, loading, show } from '../notices.ts';
import { chartCard } from './chart-card.ts';
import type { Series, Station } from './shapes.ts';
import { parseSpan, type Span } from './span.ts';

/** A station's series with their latest values, and the chart of one of them. */
export function stationView(id: string, query: URLSearchParams, signal: AbortSignal): HTMLElement {
  const content = h('div.stack', {}, loading('the station'));
  show(content, signal, async () => {
    const [[station], [all]] = await Promise.all([
      json<Station>({ path: `api/v1/stations/${encode(id)}` }, signal),
      json<Series[]>(
        { path: `api/v1/timeseries?station=${encode(id)}&expanded=true&force_latest_values=true` },
        signal,
      ),
    ]);
    return [heading(station, all), ...seriesPicker(all, query, signal)];
  });
  return h('div', {}, backLink('#/stations', 'All stations'), content);
}

function heading({ properties, geometry }: Station, [series]: Series[]): HTMLElement {
  const [x, y] = geometry?.type === 'Point' ? geometry.coordinates : [];
  const position =
    x !== undefined && y !== undefined && `${formatDegrees(y, 'NS')}\u00a0\u00a0${formatDegrees(x, 'EW')}`;
  const facts = [series?.parameters.service.label, position].filter(Boolean);
  return h('header', {}, focusedHeading(properties.label), h('p.hint', {}, facts.join(' · ')));
}

function seriesPicker(all: Series[], query: URLSearchParams, signal: AbortSignal): Child[] {
  const first =
    all.find(({ id }) => id === query.get('series')) ??
    all.find(({ statusIntervals }) => statusIntervals?.length) ??
    all[0];
  if (!first) return [h('p.notice', {}, 'This station has no series.')];
  const nextSignal = latestOnly(signal);
  const chart = h('div');
  // Once the visitor has chosen a time, it holds for the station's other series too.
  let span = parseSpan(query.get('timespan'));
  const keep = (moved: Span): void => {
    span = moved;
  };
  const tiles = all.map((series) => Object.assign(tile(series, all, signal), { onclick: () => choose(series) }));
  function choose(series: Series): void {
    for (const [index, button] of tiles.entries()) button.ariaPressed = String(all[index] === series);
    fill(chart, chartCard(series, span, keep, nextSignal()));
  }
  choose(first);
  return [h('div.tiles', { role: 'group', ariaLabel: 'Series' }, ...tiles), chart];
}

function tile(series: Series, all: Series[], signal: AbortSignal): HTMLButtonElement {
  const { parameters } = series;
  const twins = all.filter((other) => other.parameters.phenomenon.label === parameters.phenomenon.label);
  const differences = (['procedure', 'offering'] as const)
    .filter((kind) => twins.some((twin) => twin.parameters[kind].label !== parameters[kind].label))
    .map((kind) => parameters[kind].label);
  const button = h('button.tile', { type: 'button' });
  function update(): void {
    const gauge = live.gauge(series.id) ?? gaugeOf(series);
    button.classList.toggle('old', isOld(gauge));
    fill(
      button,
      h('span.label', { title: parameters.phenomenon.label }, parameters.phenomenon.label),
      differences[0] && h('span.hint', { title: differences.join(', ') }, differences[0]),
      h('span.now', {}, valueView(gauge, gauge.uom), sparkline(gauge)),
      stateView(gauge),
    );
  }
  update();
  live.addEventListener('change', update, { signal });
  return button;
}

/** What a series says of itself, until `/latest` has spoken. */
function gaugeOf({ id, station, parameters, uom, lastValue, statusIntervals = [] }: Series): Gauge {
  const value = lastValue?.value ?? NaN;
  const status = statusIntervals.find(
    ({ lower, upper }) => Number(lower ?? -Infinity) <= value && value < Number(upper ?? Infinity),
  );
  const { id: phenomenon, label: phenomenonLabel } = parameters.phenomenon;
  const names = { id, station: station.properties.id, phenomenon, phenomenonLabel, uom };
  return { ...names, timestamp: null, value: null, ...lastValue, status: status?.name, color: status?.color };
}
