import { color as cssColor, hsl, rgb } from 'd3-color';
import type { Chart, Layer } from './chart.ts';

export interface Theme {
  background: string;
  text: string;
  quietText: string;
  axis: string;
  grid: string;
  statusOpacity: number;
  /** Preferred colours are made at least this light. */
  minLightness: number;
  palette: string[];
}

/** The palettes start from Okabe and Ito's, whose colours stay apart for colour-blind readers. */
export const THEME_COLORS: Record<Chart['theme'], Theme> = {
  light: {
    background: '#ffffff',
    text: '#1c2530',
    quietText: '#4a5663',
    axis: '#87919c',
    grid: '#e3e7eb',
    statusOpacity: 0.12,
    minLightness: 0,
    palette: [
      '#0072b2',
      '#d55e00',
      '#009e73',
      '#b8559a',
      '#d99400',
      '#3fa7e0',
      '#5b3f9e',
      '#7a5230',
      '#7d8f00',
      '#444444',
    ],
  },
  dark: {
    background: '#14181d',
    text: '#e9edf1',
    quietText: '#b0bac5',
    axis: '#6f7b88',
    grid: '#2b323a',
    statusOpacity: 0.14,
    minLightness: 0.6,
    palette: [
      '#56b4e9',
      '#ff8a47',
      '#2fcf9f',
      '#e58fc4',
      '#f0d442',
      '#8f9bff',
      '#ff6b7a',
      '#c9a27c',
      '#b2d94c',
      '#d0d0d0',
    ],
  },
};

/** Any opaque CSS colour as `#rrggbb`; the `#`, which a URL swallows, may be left out. */
export function parseColor(text: string): string | undefined {
  const color = cssColor(text) ?? cssColor(`#${text.trim()}`);
  return color?.opacity === 1 ? color.formatHex() : undefined;
}

/** One colour for each layer. */
export function colorsOf(layers: Layer[], { palette, minLightness, background }: Theme): string[] {
  const colors = layers.map((layer) => layer.color);
  layers.forEach(({ preferredColor }, index) => {
    if (!preferredColor) return;
    const preferred = hsl(preferredColor);
    const color = preferred.copy({ l: Math.max(preferred.l, minLightness) }).formatHex();
    if (!colors.includes(color)) colors[index] ??= color;
  });
  const taken = colors.filter((color) => color !== undefined);
  const free = palette.filter((color) => !taken.some((other) => looksLike(color, other)));
  const choice = free.length ? free : palette;
  let used = 0;
  const hasLines = layers.some(({ kind }) => kind === 'line');
  return colors.map((color, index) => {
    if (color) return color;
    const next = choice[used++ % choice.length] as string;
    // Pale bars let the lines in front of them be read.
    return hasLines && layers[index]?.kind === 'bar' ? halfway(next, background) : next;
  });
}

export function halfway(first: string, second: string): string {
  const [a, b] = [rgb(first), rgb(second)];
  return rgb((a.r + b.r) / 2, (a.g + b.g) / 2, (a.b + b.b) / 2).formatHex();
}

function looksLike(first: string, second: string): boolean {
  const [a, b] = [hsl(first), hsl(second)];
  return first === second || (Math.abs(((a.h - b.h + 540) % 360) - 180) < 22 && Math.abs(a.l - b.l) < 0.25);
}
