import * as L from 'leaflet';
import { h } from '../dom.ts';
import { hrefOf } from '../route.ts';
import { settings } from '../settings.ts';
import { crowdsOf } from './crowds.ts';
import { graticule } from './graticule.ts';
import type { Labelled, Station } from './shapes.ts';

/** Stations nearer than so many pixels share a marker, which bounds the number of markers. */
const APART = { few: 16, many: 44 };
const PIN = 26;
const MAX_ZOOM = 18;
const MAX_NAMED = 60;
/** In a map no higher than this, only the chosen station is named. */
const SMALL_MAP = 240;
const ZOOM_BUTTONS: L.PointTuple = [44, 76];
const NAME = { height: 18, maxWidth: 160, offset: 12 };

const ruler = Object.assign(h('canvas').getContext('2d') as CanvasRenderingContext2D, {
  font: '12px system-ui, sans-serif',
});

interface Place extends Labelled {
  at: L.LatLng;
}

type Group = [Place, ...Place[]];

export class StationMap {
  readonly element = h('div.map', { role: 'region', ariaLabel: 'Map of the stations' });
  readonly #map: L.Map;
  readonly #drawn = L.layerGroup();
  #places: Place[] = [];
  #chosenId: string | undefined;
  #isMoved = false;
  #isArranging = false;

  constructor() {
    const { baseLayer } = settings;
    const options = { attributionControl: false, zoomControl: false, trackResize: false, zoomSnap: 0.25 };
    const map = L.map(this.element, { ...options, maxZoom: MAX_ZOOM }).setView([30, 0], 2);
    this.#map = map;
    L.control.zoom({ position: 'bottomright' }).addTo(map);
    L.control.scale({ imperial: false }).addTo(map);
    if (baseLayer) L.tileLayer(baseLayer.url, { maxNativeZoom: baseLayer.maxZoom }).addTo(map);
    // Leaflet's own control would read the credit as HTML.
    if (baseLayer?.attribution) this.element.append(h('div.credit', {}, baseLayer.attribution));
    this.#drawn.addTo(map);
    map.on('moveend', () => {
      if (this.#isArranging) return;
      this.#isMoved = true;
      this.#draw();
    });
    new ResizeObserver(() => this.#arrange()).observe(this.element);
  }

  show(stations: Station[]): void {
    this.#places = stations.flatMap(({ properties: { id, label }, geometry }) =>
      geometry?.type === 'Point' ? [{ id, label, at: L.latLng(geometry.coordinates[1], geometry.coordinates[0]) }] : [],
    );
    this.#isMoved = false;
    this.#arrange();
  }

  choose(id: string | undefined): void {
    this.#chosenId = id;
    this.#arrange();
  }

  /** Shows every station until the visitor moves the map, and from then on at least the chosen one. */
  #arrange(): void {
    if (!this.element.clientWidth) return;
    this.#isArranging = true;
    this.#map.invalidateSize({ animate: false });
    const margin = Math.min(70, this.element.clientHeight / 7);
    const options: L.FitBoundsOptions = { padding: [margin, margin], maxZoom: 14, animate: false };
    const bounds = L.latLngBounds(this.#places.map(({ at }) => at));
    const chosen = this.#places.find(({ id }) => id === this.#chosenId);
    if (!this.#isMoved && bounds.isValid()) this.#map.fitBounds(bounds, options);
    else if (chosen) this.#map.panInside(chosen.at, options);
    this.#isArranging = false;
    this.#draw();
  }

  #draw(): void {
    if (!this.element.clientWidth) return;
    const groups = this.#groupsInView();
    const points = groups.map(([{ at }]) => this.#map.latLngToContainerPoint(at));
    const taken = points.map((point) => L.bounds(point.subtract([7, 7]), point.add([7, 7])));
    const size = this.#map.getSize();
    taken.push(L.bounds(size.subtract(ZOOM_BUTTONS), size));
    const isRoomy = groups.length <= MAX_NAMED && size.y > SMALL_MAP;
    const markers = groups.map((group, index) => {
      const canBeNamed = group.length === 1 && (isRoomy || group[0].id === this.#chosenId);
      const side = canBeNamed ? this.#claimRoom(group[0].label, points[index] as L.Point, taken) : undefined;
      return this.#marker(group, side);
    });
    this.#drawn.clearLayers();
    for (const layer of [...(settings.baseLayer ? [] : graticule(this.#map)), ...markers]) this.#drawn.addLayer(layer);
  }

  /** The chosen station is alone, and first. */
  #groupsInView(): Group[] {
    const view = this.#map.getBounds().pad(0.1);
    const inView = this.#places.filter(({ at }) => view.contains(at));
    const others = inView.filter(({ id }) => id !== this.#chosenId);
    const distance = inView.length > MAX_NAMED ? APART.many : APART.few;
    const chosen = inView.filter(({ id }) => id === this.#chosenId).map((place): Group => [place]);
    return [...chosen, ...crowdsOf(others, ({ at }) => this.#map.project(at), distance)];
  }

  /** The side of a marker on which its name covers nothing, if there is one. */
  #claimRoom(name: string, { x, y }: L.Point, taken: L.Bounds[]): 'left' | 'right' | undefined {
    const width = Math.min(NAME.maxWidth, ruler.measureText(name).width);
    for (const side of ['right', 'left'] as const) {
      const left = side === 'right' ? x + NAME.offset : x - NAME.offset - width;
      const room = L.bounds([left, y - NAME.height / 2], [left + width, y + NAME.height / 2]);
      if (left < 0 || left + width > this.element.clientWidth || taken.some((other) => other.overlaps(room))) continue;
      taken.push(room);
      return side;
    }
    return undefined;
  }

  #marker(group: Group, side: 'left' | 'right' | undefined): L.Marker {
    const [{ id, label, at }] = group;
    const isChosen = id === this.#chosenId;
    const html =
      group.length > 1
        ? h('span.crowd', {}, group.length > 99 ? '99+' : String(group.length))
        : h(isChosen ? 'span.dot.current' : 'span.dot', {}, side && h(`span.name.${side}`, {}, label));
    // The list is the keyboard's way to the stations.
    return L.marker(at, {
      icon: L.divIcon({ className: 'pin', html, iconSize: [PIN, PIN] }),
      title: group.length > 1 ? `${group.length} stations` : label,
      keyboard: false,
      zIndexOffset: isChosen ? 1000 : 0,
    }).on('click', () => (group.length > 1 ? this.#openCrowd(group) : location.assign(hrefOf(['stations', id]))));
  }

  /** Stations that no zoom would part are offered as a list. */
  #openCrowd(group: Group): void {
    const bounds = L.latLngBounds(group.map(({ at }) => at));
    const corner = (at: L.LatLng): L.Point => this.#map.project(at, MAX_ZOOM);
    if (corner(bounds.getSouthWest()).distanceTo(corner(bounds.getNorthEast())) >= APART.many) {
      this.#map.fitBounds(bounds, { padding: [50, 50], maxZoom: this.#map.getZoom() + 3 });
      return;
    }
    const links = group.map(({ id, label }) => h('a', { href: hrefOf(['stations', id]) }, label));
    this.#map.openPopup(h('div.list', {}, ...links), group[0].at, { maxHeight: 160, closeButton: false });
  }
}
