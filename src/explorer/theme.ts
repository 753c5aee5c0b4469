import { iconButton } from './dom.ts';
import { recall, remember } from './settings.ts';

const root = document.documentElement;
const prefersDark = matchMedia('(prefers-color-scheme: dark)');

/** Follows the system until the visitor chooses. What paints on a canvas listens for `themechange`. */
export function themeButton(): HTMLElement {
  let chosen = recall('localStorage', 'theme');
  const apply = (): void => {
    root.dataset.theme = chosen ?? (prefersDark.matches ? 'dark' : 'light');
    dispatchEvent(new Event('themechange'));
  };
  prefersDark.addEventListener('change', apply);
  apply();
  return iconButton('theme', 'Switch between light and dark', () => {
    chosen = root.dataset.theme === 'dark' ? 'light' : 'dark';
    remember('localStorage', 'theme', chosen);
    apply();
  });
}

export function themeColour(name: 'accent' | 'muted' | 'line' | 'surface' | 'text'): string {
  return getComputedStyle(root).getPropertyValue(`--${name}`);
}
