import * as L from 'leaflet';
import { baseMap, gridOf, MAX_ZOOM } from '../base-map.ts';
import { h } from '../dom.ts';
import { type Gauge, tally } from '../live/gauge.ts';
import { hrefOf } from '../route.ts';
import { crowdsOf } from './crowds.ts';
import { crowdPin, LabelSpace, labelsFor, stationPin } from './pins.ts';
import type { Labelled, Station } from './shapes.ts';

/** Stations nearer than so many pixels share a marker, which bounds the number of markers. */
const APART = { few: 20, many: 44 };
const PIN = 26;
const MAX_NAMED = 60;
/** In a map no higher than this, only the chosen station has a label. */
const SMALL_MAP = 240;
/** A narrower map has no room for cards. */
const WIDE_MAP = 520;
const ZOOM_BUTTONS: L.PointTuple = [44, 76];
/** So many stations are shown around the visitor. */
const NEIGHBOURS = 5;

interface Place extends Labelled {
  at: L.LatLng;
}

type Group = [Place, ...Place[]];

export class StationMap {
  readonly element = h('div.map', { role: 'region', ariaLabel: 'Map of the stations' });
  readonly #map: L.Map;
  readonly #drawn = L.layerGroup();
  readonly #gaugesAt: (stationId: string) => Gauge[];
  #places: Place[] = [];
  #here: L.LatLng | undefined;
  #chosenId: string | undefined;
  #isMoved = false;
  #isArranging = false;

  constructor(gaugesAt: (stationId: string) => Gauge[]) {
    this.#gaugesAt = gaugesAt;
    const map = baseMap(this.element);
    this.#map = map;
    this.#drawn.addTo(map);
    map.on('moveend', () => {
      if (this.#isArranging) return;
      this.#isMoved = true;
      this.#draw();
    });
    new ResizeObserver(() => this.#arrange()).observe(this.element);
  }

  /** Leaves the view as it is. With `here`, the stations must be sorted by their distance from it. */
  show(stations: Station[], here: L.LatLng | undefined): void {
    this.#here = here;
    this.#places = stations.flatMap(({ properties: { id, label }, geometry }) =>
      geometry?.type === 'Point' ? [{ id, label, at: L.latLng(geometry.coordinates[1], geometry.coordinates[0]) }] : [],
    );
    this.#draw();
  }

  /** Forgets where the visitor has moved the map. */
  fit(): void {
    this.#isMoved = false;
    this.#arrange();
  }

  choose(id: string | undefined): void {
    this.#chosenId = id;
    this.#arrange();
  }

  /** Shows every station, or those nearby, until the visitor moves the map, and from then on at least the chosen one. */
  #arrange(): void {
    if (!this.element.clientWidth) return;
    this.#isArranging = true;
    this.#map.invalidateSize({ animate: false });
    const margin = Math.min(70, this.element.clientHeight / 7);
    const options: L.FitBoundsOptions = { padding: [margin, margin], maxZoom: 14, animate: false };
    const all = this.#places.map(({ at }) => at);
    const bounds = L.latLngBounds(this.#here ? [this.#here, ...all.slice(0, NEIGHBOURS)] : all);
    const chosen = this.#places.find(({ id }) => id === this.#chosenId);
    if (!this.#isMoved && bounds.isValid()) this.#map.fitBounds(bounds, options);
    else if (chosen) this.#map.panInside(chosen.at, options);
    this.#isArranging = false;
    this.#draw();
  }

  #draw(): void {
    if (!this.element.clientWidth) return;
    // Labels are placed in turn, so the chosen station and those with a status come first.
    const rank = ([{ id }]: Group): number => (id === this.#chosenId ? 0 : this.#gaugesAt(id)[0]?.status ? 1 : 2);
    const groups = this.#groupsInView().sort((a, b) => rank(a) - rank(b));
    const points = groups.map(([{ at }]) => this.#map.latLngToContainerPoint(at));
    const size = this.#map.getSize();
    const space = new LabelSpace(size, points, L.bounds(size.subtract(ZOOM_BUTTONS), size));
    const isRoomy = groups.length <= MAX_NAMED && size.y > SMALL_MAP;
    const markers = groups.map((group, index) => {
      const [{ id, label }] = group;
      const gauges = group.flatMap((place) => this.#gaugesAt(place.id));
      if (group.length > 1) return this.#marker(group, gauges, crowdPin(group.length, gauges));
      const labels = isRoomy || id === this.#chosenId ? labelsFor(label, gauges, size.x >= WIDE_MAP) : [];
      const pin = stationPin(gauges, id === this.#chosenId, space.place(labels, points[index] as L.Point));
      return this.#marker(group, gauges, pin);
    });
    const here = this.#here
      ? [L.marker(this.#here, { icon: L.divIcon({ className: 'here' }), title: 'You are here', keyboard: false })]
      : [];
    this.#drawn.clearLayers();
    for (const layer of [...gridOf(this.#map), ...here, ...markers]) this.#drawn.addLayer(layer);
  }

  /** The chosen station is alone. */
  #groupsInView(): Group[] {
    const view = this.#map.getBounds().pad(0.1);
    const inView = this.#places.filter(({ at }) => view.contains(at));
    const others = inView.filter(({ id }) => id !== this.#chosenId);
    const distance = inView.length > MAX_NAMED ? APART.many : APART.few;
    const chosen = inView.filter(({ id }) => id === this.#chosenId).map((place): Group => [place]);
    return [...chosen, ...crowdsOf(others, ({ at }) => this.#map.project(at), distance)];
  }

  #marker(group: Group, gauges: Gauge[], html: HTMLElement): L.Marker {
    const [{ id, label, at }] = group;
    const statuses = tally(gauges).map(({ status, count }) => (group.length > 1 ? `${count} ${status}` : status));
    // The list is the keyboard's way to the stations.
    return L.marker(at, {
      icon: L.divIcon({ className: 'pin', html, iconSize: [PIN, PIN] }),
      title: [group.length > 1 ? `${group.length} stations` : label, ...statuses].join(', '),
      keyboard: false,
      zIndexOffset: id === this.#chosenId ? 1000 : 0,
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
