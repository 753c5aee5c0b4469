import { encode, json } from '../client.ts';
import { backLink, type Child, fill, h } from '../dom.ts';
import { formatUnit } from '../format.ts';
import { loading, show } from '../notices.ts';
import { receipt } from '../receipt.ts';
import { hrefOf, type Route, type Section } from '../route.ts';
import type { Series } from '../stations/shapes.ts';
import { type Coverage, coverageView } from './coverage.ts';
import { trendView } from './trend.ts';

const MAX_STATIONS = 100;

/** The projections and the stations that observe the same, and beside them the chosen one. */
export function climateSection(): Section {
  const lasting = new AbortController().signal;
  const list = h('div.list', {}, loading('coverages'));
  const request = h('div.request.stack');
  const detail = h('div.detail');
  const element = h('div.section.climate', {}, list, request, detail);
  let coverages: Coverage[] | undefined;
  let chosenHref: string | undefined;

  async function loadCoverages(): Promise<Coverage[]> {
    if (coverages) return coverages;
    const [body, exchange] = await json<{ coverages: Coverage[] }>({ path: 'api/v2/coverages' }, lasting);
    fill(request, receipt(exchange));
    coverages = body.coverages;
    return coverages;
  }

  function markLinks(): void {
    for (const link of list.querySelectorAll('a'))
      link.ariaCurrent = link.getAttribute('href') === chosenHref ? 'page' : null;
  }

  const listed = show(list, lasting, async () => {
    const main = (await loadCoverages()).filter(({ role }) => role === 'main');
    if (!main.length)
      return [h('p.hint', {}, 'This gateway has no coverages. A station with ten years of values links to its trend.')];
    const stations = h('div');
    show(stations, lasting, () => stationLinks(main, lasting)).then(markLinks);
    return [h('p.caption', {}, 'Projections'), ...main.map(coverageLink), stations];
  }).then(markLinks);

  async function view({ segments: [, kind, id = ''], query }: Route, signal: AbortSignal): Promise<Child[]> {
    if (kind === 'series') return trendView(id, query, signal);
    await listed;
    const coverage = (await loadCoverages()).find((one) => one.id === id);
    signal.throwIfAborted();
    return coverage
      ? coverageView(coverage, query, signal)
      : [h('p.notice.error', { role: 'alert' }, `There is no coverage "${id}".`)];
  }

  return {
    element,
    open(route, signal) {
      const isChosen = Boolean(route.segments[2]);
      chosenHref = hrefOf(route.segments);
      element.classList.toggle('chosen', isChosen);
      markLinks();
      const content = h('div.stack', {}, loading('the chart'));
      if (isChosen) show(content, signal, () => view(route, signal));
      fill(detail, ...(isChosen ? [backLink('#/climate', 'All climate data'), content] : [welcome()]));
    },
  };
}

function coverageLink({ id, label, scenario, unit, start, end }: Coverage): HTMLElement {
  const years = start && end && `${start.slice(0, 4)}–${end.slice(0, 4)}`;
  const facts = [scenario, formatUnit(unit), years].filter(Boolean).join(' · ');
  return h('a', { href: hrefOf(['climate', 'coverages', id]) }, label, h('span.hint', {}, facts));
}

async function stationLinks(coverages: Coverage[], signal: AbortSignal): Promise<Child[]> {
  const phenomena = [...new Set(coverages.flatMap(({ observedVariable }) => observedVariable ?? []))];
  if (!phenomena.length) return [];
  const path = `api/v1/timeseries?phenomenon=${phenomena.map(encode)}&expanded=true&limit=${MAX_STATIONS}`;
  const [all] = await json<Series[]>({ path }, signal);
  const links = all.map(({ id, station, parameters }) =>
    h(
      'a',
      { href: hrefOf(['climate', 'series', id]) },
      station.properties.label,
      h('span.hint', {}, parameters.phenomenon.label),
    ),
  );
  const more = all.length === MAX_STATIONS && h('p.hint', {}, 'The page of any other station links to its trend.');
  return [all.length > 0 && h('p.caption', {}, 'Observed trends'), ...links, more];
}

function welcome(): HTMLElement {
  return h(
    'div.welcome',
    {},
    h('h1', {}, 'Look at the climate'),
    h('p.hint', {}, 'Choose a projection to see it at a place, or a station to see its trend.'),
  );
}
