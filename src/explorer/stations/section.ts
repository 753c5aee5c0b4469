import { encode, json } from '../client.ts';
import { type Child, fill, h } from '../dom.ts';
import { formatCount, matcher } from '../format.ts';
import { caveat, latestOnly, loading, show } from '../notices.ts';
import { receipt } from '../receipt.ts';
import { hrefOf, type Section } from '../route.ts';
import { StationMap } from './map.ts';
import type { Labelled, Station } from './shapes.ts';
import { stationView } from './station.ts';

const MAX_LISTED = 200;
const byName = new Intl.Collator(undefined, { numeric: true });

/** The search, the list and the map, and beside them the chosen station. */
export function stationsSection(): Section {
  let stations: Station[] | undefined;
  let chosenId: string | undefined;
  const nextSignal = latestOnly();
  const map = new StationMap();
  const search = h('input', { type: 'search', placeholder: 'Search stations', ariaLabel: 'Search stations' });
  const phenomenon = h('select', { ariaLabel: 'Phenomenon' }, h('option', { value: '' }, 'All phenomena'));
  const list = h('div.list');
  const request = h('div.request.stack', {}, loading('stations'));
  const detail = h('div.detail');
  const element = h(
    'div.section.stations',
    {},
    h('div.filters', {}, search, phenomenon),
    map.element,
    list,
    request,
    detail,
  );

  function showMatches(): void {
    if (!stations) return;
    const matches = matcher(search.value);
    const found = stations.filter(({ properties }) => matches(properties.label));
    const links = found
      .slice(0, MAX_LISTED)
      .map(({ properties: { id, label } }) => h('a', { href: hrefOf(['stations', id]) }, label));
    fill(
      list,
      h('p.caption', { role: 'status' }, formatCount(found.length, 'station')),
      ...links,
      found.length > MAX_LISTED && h('p.hint', {}, `These are the first ${MAX_LISTED}. Search to find the others.`),
    );
    map.show(found);
    markChosen();
  }

  function markChosen(): void {
    const href = chosenId && hrefOf(['stations', chosenId]);
    for (const link of list.querySelectorAll('a')) link.ariaCurrent = link.hash === href ? 'page' : null;
    map.choose(chosenId);
  }

  async function load(signal: AbortSignal): Promise<Child[]> {
    const filter = phenomenon.value && `?phenomenon=${encode(phenomenon.value)}`;
    const [found, exchange] = await json<Station[]>({ path: `api/v1/stations${filter}` }, signal);
    stations = found.sort((a, b) => byName.compare(a.properties.label, b.properties.label));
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
  reload();

  return {
    element,
    open({ segments: [, id], query }, signal) {
      chosenId = id || undefined;
      element.classList.toggle('chosen', Boolean(id));
      markChosen();
      fill(detail, id && stationView(id, query, signal));
    },
  };
}
