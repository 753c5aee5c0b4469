import type { LatLng } from 'leaflet';
import { labelTest } from '../../model/label-search.ts';
import { locate } from '../base-map.ts';
import { encode, json } from '../client.ts';
import { type Child, fill, h, icon } from '../dom.ts';
import { type Gauge, leadingGauges } from '../live/gauge.ts';
import { live } from '../live/latest.ts';
import { caveat, failure, latestOnly, loading, show } from '../notices.ts';
import { receipt } from '../receipt.ts';
import type { Section } from '../route.ts';
import { MAX_LISTED, StationList } from './list.ts';
import { StationMap } from './map.ts';
import type { Labelled, Station } from './shapes.ts';
import { stationView } from './station.ts';
import { Summary } from './summary.ts';

/** In a larger network only the listed stations are live, since the gateway follows whatever is asked for. */
const MAX_LIVE = 2000;
const TYPING_MILLISECONDS = 500;
const byName = new Intl.Collator(undefined, { numeric: true });

/** The search, the list and the map, and beside them the chosen station. */
export function stationsSection(): Section {
  let stations: Station[] | undefined;
  let found: Station[] = [];
  let isLarge = false;
  let chosenId: string | undefined;
  let here: LatLng | undefined;
  let typing: number | undefined;
  const nextSignal = latestOnly();
  const map = new StationMap(shownAt);
  const list = new StationList();
  const summary = new Summary(showMatches);
  const search = h('input', { type: 'search', placeholder: 'Search stations', ariaLabel: 'Search stations' });
  const phenomenon = h('select', { ariaLabel: 'Phenomenon' }, h('option', { value: '' }, 'All phenomena'));
  const near = h('button', { type: 'button', ariaPressed: 'false', onclick: toggleNear }, icon('locate'), 'Near me');
  const problem = h('div.stack');
  const request = h('div.request.stack', {}, loading('stations'));
  const detail = h('div.detail');
  const filters = h('div.filters', {}, search, h('div.pair', {}, phenomenon, near), problem);
  const element = h('div.section.stations', {}, filters, map.element, summary.element, list.element, request, detail);

  function gaugesAt(id: string): Gauge[] {
    return live.gaugesAt(id).filter((gauge) => !phenomenon.value || gauge.phenomenon === phenomenon.value);
  }

  function shownAt(id: string): Gauge[] {
    return leadingGauges(gaugesAt(id).filter(({ status }) => !summary.status || status === summary.status));
  }

  function kilometresTo({ geometry }: Station): number | undefined {
    if (!here || geometry?.type !== 'Point') return undefined;
    return here.distanceTo([geometry.coordinates[1], geometry.coordinates[0]]) / 1000;
  }

  /** Runs at each live change, so it leaves the map's view alone. */
  function showValues(): void {
    if (!stations) return;
    const kept = summary.status ? found.filter(({ properties }) => shownAt(properties.id).length) : found;
    const rows = kept.slice(0, MAX_LISTED).map((station) => {
      return { ...station.properties, gauges: shownAt(station.properties.id), kilometres: kilometresTo(station) };
    });
    summary.show(
      kept.length,
      found.flatMap(({ properties }) => gaugesAt(properties.id)),
    );
    list.show(rows, kept.length > MAX_LISTED, chosenId);
    map.show(kept, here);
  }

  function showMatches(): void {
    if (!stations) return;
    const matches = labelTest(search.value);
    found = stations.filter(({ properties }) => matches(properties.label));
    if (here) found.sort((a, b) => (kilometresTo(a) ?? Infinity) - (kilometresTo(b) ?? Infinity));
    showValues();
    map.fit();
    follow();
  }

  function follow(): void {
    clearTimeout(typing);
    if (!stations) return;
    const ids = new Set([...found.slice(0, MAX_LISTED).map(({ properties }) => properties.id), chosenId ?? []].flat());
    if (!isLarge) live.follow('api/v1/latest');
    else if (ids.size)
      typing = setTimeout(() => live.follow(`api/v1/latest?station=${[...ids].map(encode)}`), TYPING_MILLISECONDS);
  }

  /** The position stays in the browser. */
  async function toggleNear(): Promise<void> {
    fill(problem);
    near.ariaBusy = 'true';
    here = here ? undefined : await locate().catch((thrown) => void fill(problem, failure(thrown)));
    Object.assign(near, { ariaBusy: 'false', ariaPressed: String(Boolean(here)) });
    showMatches();
  }

  async function load(signal: AbortSignal): Promise<Child[]> {
    const filter = phenomenon.value && `?phenomenon=${encode(phenomenon.value)}`;
    const [all, exchange] = await json<Station[]>({ path: `api/v1/stations${filter}` }, signal);
    stations = all.sort((a, b) => byName.compare(a.properties.label, b.properties.label));
    isLarge ||= all.length > MAX_LIVE;
    showMatches();
    if (phenomenon.length === 1) {
      const [phenomena] = await json<Labelled[]>({ path: 'api/v1/phenomena' }, signal);
      phenomenon.append(...phenomena.map(({ id, label }) => h('option', { value: id }, label)));
    }
    return [caveat(exchange), receipt(exchange)];
  }

  function reload(): void {
    const signal = nextSignal();
    show(request, signal, () => load(signal));
  }

  search.oninput = showMatches;
  phenomenon.onchange = reload;
  live.addEventListener('change', () => element.isConnected && showValues());
  reload();

  return {
    element,
    open({ segments: [, id], query }, signal) {
      const left = chosenId;
      chosenId = id || undefined;
      element.classList.toggle('chosen', Boolean(id));
      showValues();
      map.choose(chosenId);
      follow();
      fill(detail, id && stationView(id, query, signal));
      if (left && !id) list.focus(left);
    },
  };
}
