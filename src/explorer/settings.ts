import type { ExplorerSettings } from '../model/explorer.ts';

export const settings: ExplorerSettings = JSON.parse(
  document.querySelector<HTMLMetaElement>('meta[name=weir-settings]')?.content ?? '',
);

type Area = 'localStorage' | 'sessionStorage';

/** A browser may forbid storage; the page then works without a memory. */
export function recall(area: Area, name: string): string | undefined {
  try {
    return window[area].getItem(`weir.${name}`) || undefined;
  } catch {
    return undefined;
  }
}

export function remember(area: Area, name: string, value: string): void {
  try {
    window[area].setItem(`weir.${name}`, value);
  } catch {
    // See above.
  }
}
