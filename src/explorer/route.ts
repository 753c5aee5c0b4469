import { encode } from './client.ts';

/** The part of the address after `#`, which makes every view a link that can be shared. */
export interface Route {
  segments: string[];
  query: URLSearchParams;
}

/** One of the page's tabs. It lasts as long as the page, so its search and its map keep their state. */
export interface Section {
  element: HTMLElement;
  /** The signal ends when the visitor goes elsewhere. */
  open(route: Route, signal: AbortSignal): void;
}

export function currentRoute(): Route {
  const [path = '', query] = location.hash.replace(/^#\/?/, '').split('?');
  try {
    return { segments: path.split('/').map(decodeURIComponent), query: new URLSearchParams(query) };
  } catch {
    return { segments: [], query: new URLSearchParams() };
  }
}

export function hrefOf(segments: string[], query: Record<string, string> = {}): string {
  const pairs = Object.entries(query).map(([name, value]) => `${name}=${encode(value).replaceAll('%2F', '/')}`);
  return `#/${segments.map(encode).join('/')}${pairs.length ? `?${pairs.join('&')}` : ''}`;
}

/** Updates the address without a step in the history, and without opening the view again. */
export function noteInAddress(query: Record<string, string>): void {
  history.replaceState(null, '', hrefOf(currentRoute().segments, query));
}
