import { fill, h } from '../dom.ts';
import { formatTenths, formatUnit } from '../format.ts';
import { type Gauge, isOld, stateView, valueView } from '../live/gauge.ts';
import { sparkline } from '../live/sparkline.ts';
import { hrefOf } from '../route.ts';

export const MAX_LISTED = 200;

export interface Row {
  id: string;
  label: string;
  gauges: Gauge[];
  kilometres: number | undefined;
}

/** The stations as links. A link outlasts the changes of its values, so that the keyboard keeps its place. */
export class StationList {
  readonly element = h('div.list');
  readonly #more = h('p.hint', {}, `These are the first ${MAX_LISTED}. Search to find the others.`);
  #links = new Map<string, HTMLAnchorElement>();

  show(rows: Row[], hasMore: boolean, chosenId: string | undefined): void {
    const before = this.#links;
    this.#links = new Map();
    for (const { id, label, gauges, kilometres } of rows) {
      const link = before.get(id) ?? h('a.station', { href: hrefOf(['stations', id]) });
      link.ariaCurrent = id === chosenId ? 'page' : null;
      const distance =
        kilometres !== undefined && h('span.distance', {}, `${formatTenths(kilometres)} ${formatUnit('km')}`);
      fill(link, h('span.row.spread', {}, h('span.station-name', {}, label), distance), ...gauges.map(gaugeView));
      this.#links.set(id, link);
    }
    const children = [...this.#links.values(), ...(hasMore ? [this.#more] : [])];
    const shown = this.element.children;
    if (children.length === shown.length && children.every((child, index) => child === shown[index])) return;
    const focused = children.find((child) => child === document.activeElement);
    fill(this.element, ...children);
    focused?.focus();
  }

  focus(id: string): void {
    this.#links.get(id)?.focus();
  }
}

function gaugeView(gauge: Gauge): HTMLElement {
  return h(
    isOld(gauge) ? 'span.gauge.old' : 'span.gauge',
    {},
    h('span.what', {}, valueView(gauge, gauge.uom), h('span.phenomenon', {}, ` ${gauge.phenomenonLabel}`)),
    stateView(gauge),
    sparkline(gauge),
  );
}
