import * as L from 'leaflet';
import { h } from './dom.ts';
import { formatNumber } from './format.ts';

const STEPS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60];
const PIXELS_BETWEEN_LINES = 110;

export function formatDegrees(degrees: number, hemispheres: 'NS' | 'EW'): string {
  return `${formatNumber(Number(Math.abs(degrees).toFixed(4)))}°\u00a0${hemispheres[degrees < 0 ? 1 : 0]}`;
}

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.max(0, Math.floor(to / step) - first + 1) }, (_, index) => (first + index) * step);
}

/** Labelled meridians and parallels for what the map shows now. They stand in for a base layer. */
export function graticule(map: L.Map): L.Layer[] {
  const view = map.getBounds();
  const around = view.pad(1);
  const least = ((view.getEast() - view.getWest()) / map.getSize().x) * PIXELS_BETWEEN_LINES;
  const step = STEPS.find((candidate) => candidate >= least) ?? 90;
  const [west, east] = [Math.max(-180, around.getWest()), Math.min(180, around.getEast())];
  const [south, north] = [Math.max(-85, around.getSouth()), Math.min(85, around.getNorth())];
  const line = (from: L.LatLngTuple, to: L.LatLngTuple): L.Layer =>
    L.polyline([from, to], { className: 'graticule', interactive: false });
  const label = (at: L.LatLngTuple, text: string): L.Layer =>
    L.marker(at, {
      icon: L.divIcon({ className: 'degrees', html: h('span', {}, text), iconSize: [0, 0] }),
      interactive: false,
      keyboard: false,
      pane: 'tilePane',
    });
  // Labels keep clear of the corners, where they would meet one another or the scale.
  const size = map.getSize();
  const inner = L.latLngBounds(
    map.containerPointToLatLng([60, 16]),
    map.containerPointToLatLng(size.subtract([50, 44])),
  );
  return [
    ...multiples(step, west, east).map((x) => line([south, x], [north, x])),
    ...multiples(step, south, north).map((y) => line([y, west], [y, east])),
    ...multiples(step, Math.max(west, inner.getWest()), Math.min(east, inner.getEast())).map((x) =>
      label([view.getNorth(), x], formatDegrees(x, 'EW')),
    ),
    ...multiples(step, inner.getSouth(), Math.min(north, inner.getNorth())).map((y) =>
      label([y, view.getWest()], formatDegrees(y, 'NS')),
    ),
  ];
}
