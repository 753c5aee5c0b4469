import * as L from 'leaflet';
import { type Child, h } from '../dom.ts';
import { formatUnit } from '../format.ts';
import { type Gauge, isOld, stateView, tally, valueText, valueView } from '../live/gauge.ts';
import { sparkline } from '../live/sparkline.ts';

const CARD = L.point(164, 62);
const TAG = { height: 20, maxWidth: 160, padding: 12 };
/** From the middle of a dot to its label. */
const OFFSET = 13;

const ruler = Object.assign(h('canvas').getContext('2d') as CanvasRenderingContext2D, {
  font: '600 12px system-ui, sans-serif',
});

interface Label {
  size: L.Point;
  make(): HTMLElement;
}

/** The labels that a station could have, the largest first. */
export function labelsFor(name: string, [gauge]: Gauge[], allowsCard: boolean): Label[] {
  if (!gauge || gauge.timestamp === null) return [tag(name)];
  const value = [valueText(gauge), formatUnit(gauge.uom), isOld(gauge) && '(old)'].filter(Boolean).join(' ');
  const make = (): HTMLElement =>
    h(
      'span.pin-card',
      {},
      h('span.station-name', {}, name),
      h('span.now', {}, valueView(gauge, gauge.uom), sparkline(gauge)),
      stateView(gauge),
    );
  return allowsCard ? [{ size: CARD, make }, tag(value)] : [tag(value)];
}

function tag(text: string): Label {
  const width = Math.min(TAG.maxWidth, Math.ceil(ruler.measureText(text).width) + TAG.padding);
  return { size: L.point(width, TAG.height), make: () => h('span.pin-tag', {}, text) };
}

/** Finds labels a place where they cover no dot, no control and no other label. */
export class LabelSpace {
  readonly #whole: L.Bounds;
  readonly #taken: L.Bounds[];

  constructor(size: L.Point, dots: L.Point[], controls: L.Bounds) {
    this.#whole = L.bounds([0, 0], size);
    this.#taken = [controls, ...dots.map((dot) => L.bounds(dot.subtract([11, 11]), dot.add([11, 11])))];
  }

  /** The first of the labels that fits beside, above or below the dot. */
  place(labels: Label[], dot: L.Point): HTMLElement | undefined {
    for (const { size, make } of labels) {
      const [left, top] = [-OFFSET - size.x, -OFFSET - size.y];
      const corners = [
        ...[-size.y / 2, -10, 10 - size.y].flatMap((y) => [L.point(OFFSET, y), L.point(left, y)]),
        ...[top, OFFSET].map((y) => L.point(-size.x / 2, y)),
      ];
      for (const corner of corners) {
        const room = L.bounds(dot.add(corner), dot.add(corner).add(size));
        if (!this.#whole.contains(room) || this.#taken.some((other) => other.overlaps(room))) continue;
        this.#taken.push(room);
        const label = make();
        const [width, height] = [`${size.x}px`, `${size.y}px`];
        Object.assign(label.style, { translate: `${corner.x}px ${corner.y}px`, width, height });
        return label;
      }
    }
    return undefined;
  }
}

/** A dot has the first letter of its status, for those who cannot tell the colours apart. */
export function stationPin(gauges: Gauge[], isChosen: boolean, label: Child): HTMLElement {
  const initials = tally(gauges).map(({ status }) => [...status][0]);
  const dot = painted(h(initials.length ? 'span.dot.rated' : 'span.dot', {}, initials.join('')), gauges);
  dot.classList.toggle('current', isChosen);
  return h(gauges.length && gauges.every(isOld) ? 'span.site.old' : 'span.site', {}, dot, label);
}

export function crowdPin(count: number, gauges: Gauge[]): HTMLElement {
  return painted(h('span.crowd', {}, count > 99 ? '99+' : String(count)), gauges);
}

/** Each status gets an equal slice, so that one flood shows among a hundred calm gauges. */
function painted(element: HTMLElement, gauges: Gauge[]): HTMLElement {
  const slices = tally(gauges).map(({ color }, index, all) => `${color} 0 ${(index + 1) / all.length}turn`);
  if (slices.length) element.style.setProperty('--slices', `conic-gradient(${slices})`);
  return element;
}
