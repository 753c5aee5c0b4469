import * as L from 'leaflet';
import { baseMap, gridOf, locate } from '../base-map.ts';
import { encode } from '../client.ts';
import { type Child, fill, focusedHeading, h, icon } from '../dom.ts';
import { failure } from '../notices.ts';
import { numberField } from '../number-field.ts';
import { noteInAddress } from '../route.ts';
import { climatePicture, labelled, smoothingSelect } from './picture.ts';

/** The members of an entry of `/api/v2/coverages` that the explorer reads. */
export interface Coverage {
  id: string;
  label: string;
  role: 'main' | 'bound' | 'related';
  unit?: string;
  scenario?: string;
  bbox?: [west: number, south: number, east: number, north: number];
  start?: string;
  end?: string;
  observedVariable?: string;
}

/** A projection at a point, which the visitor types or picks on a map. */
export function coverageView({ id, label, bbox }: Coverage, query: URLSearchParams, signal: AbortSignal): Child[] {
  const area = bbox && L.latLngBounds([bbox[1], bbox[0]], [bbox[3], bbox[2] + (bbox[2] < bbox[0] ? 360 : 0)]);
  const longitude = numberField({ required: true }, { min: -180, max: 180 });
  const latitude = numberField({ required: true }, { min: -90, max: 90 });
  const smoothing = smoothingSelect(query.get('smoothing'));
  const picture = climatePicture(`api/v2/coverages/time-series/${encode(id)}`, label, signal);
  const map = pointMap(area, choose, signal);
  const problem = h('div.stack');
  const findMe = (): unknown => locate().then(choose, (thrown) => fill(problem, failure(thrown)));
  const form = h(
    'form.choices',
    { onchange: load },
    labelled('Longitude', longitude.input),
    labelled('Latitude', latitude.input),
    labelled('Smoothing', smoothing),
    h('button', { type: 'button', onclick: findMe }, icon('locate'), 'Near me'),
  );

  function load(): void {
    const [lon, lat] = [longitude.text(), latitude.text()];
    if (signal.aborted || !longitude.input.value || !latitude.input.value || !form.reportValidity()) return;
    fill(problem);
    noteInAddress({ lon, lat, smoothing: smoothing.value });
    map.mark(L.latLng(Number(lat), Number(lon)));
    picture.element.hidden = false;
    picture.load({ coords: `POINT(${lon} ${lat})`, coverage_data_smoothing: smoothing.value });
  }

  /** To about a kilometre, which is finer than a climate model and does not give away a visitor's house. */
  function choose(at: L.LatLng): void {
    longitude.set(Number(at.wrap().lng.toFixed(2)));
    latitude.set(Number(at.lat.toFixed(2)));
    load();
  }

  const [lon = NaN, lat = NaN] = ['lon', 'lat'].map((name) => Number(query.get(name) ?? NaN));
  picture.element.hidden = true;
  if (Number.isFinite(lon + lat)) {
    longitude.set(lon);
    latitude.set(lat);
    load();
  } else if (area) choose(area.getCenter());
  return [
    h('header', {}, focusedHeading(label), h('p.hint', {}, 'Choose a place on the map, or type its coordinates.')),
    h('div.place', {}, map.element, form),
    problem,
    picture.element,
  ];
}

function pointMap(
  area: L.LatLngBounds | undefined,
  onPick: (at: L.LatLng) => void,
  signal: AbortSignal,
): { element: HTMLElement; mark(at: L.LatLng): void } {
  const element = h('div.map', { role: 'region', ariaLabel: 'Map of the coverage' });
  const map = baseMap(element).on('click', ({ latlng }) => onPick(latlng));
  const grid = L.layerGroup().addTo(map);
  const marker = L.marker([0, 0], { icon: L.divIcon({ className: 'here' }), interactive: false, keyboard: false });
  if (area) L.rectangle(area, { className: 'extent', interactive: false }).addTo(map);
  map.on('moveend', () => {
    grid.clearLayers();
    for (const line of element.clientWidth ? gridOf(map) : []) grid.addLayer(line);
  });
  const resizing = new ResizeObserver(() => {
    map.invalidateSize({ animate: false });
    if (area) map.fitBounds(area, { padding: [12, 12], animate: false });
  });
  resizing.observe(element);
  signal.addEventListener('abort', () => {
    resizing.disconnect();
    map.remove();
  });
  // A coverage may cross the antimeridian.
  const mark = ({ lat, lng }: L.LatLng): void => {
    marker.setLatLng([lat, area && lng + 360 <= area.getEast() ? lng + 360 : lng]).addTo(map);
  };
  return { element, mark };
}
