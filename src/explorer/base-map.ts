import * as L from 'leaflet';
import { h } from './dom.ts';
import { graticule } from './graticule.ts';
import { settings } from './settings.ts';

export const MAX_ZOOM = 18;

/** A map with its controls and the configured tiles. Its owner tells it of changes in size. */
export function baseMap(element: HTMLElement): L.Map {
  const { baseLayer } = settings;
  const options = { attributionControl: false, zoomControl: false, trackResize: false, zoomSnap: 0.25 };
  const map = L.map(element, { ...options, maxZoom: MAX_ZOOM }).setView([30, 0], 2);
  L.control.zoom({ position: 'bottomright' }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  if (baseLayer) L.tileLayer(baseLayer.url, { maxNativeZoom: baseLayer.maxZoom }).addTo(map);
  // Leaflet's own control would read the credit as HTML.
  if (baseLayer?.attribution) element.append(h('div.credit', {}, baseLayer.attribution));
  return map;
}

/** The ground of a map that has no tiles. */
export function gridOf(map: L.Map): L.Layer[] {
  return settings.baseLayer ? [] : graticule(map);
}

/** Where the visitor is. The browser asks for their consent. */
export function locate(): Promise<L.LatLng> {
  return new Promise((resolve, reject) => {
    navigator.geolocation.getCurrentPosition(
      ({ coords }) => resolve(L.latLng(coords.latitude, coords.longitude)),
      ({ code, PERMISSION_DENIED }) => {
        const reason = code === PERMISSION_DENIED ? 'does not let this page know' : 'could not find out';
        reject(new Error(`Your browser ${reason} where you are.`));
      },
      { timeout: 20_000, maximumAge: 60_000 },
    );
  });
}
