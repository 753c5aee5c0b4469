import type { Chart } from './chart.ts';
import type { Locale } from './locale.ts';
import type { TextStyle } from './scene.ts';
import type { Theme } from './theme.ts';
import type { Typeface } from './typeface.ts';

/** What every part of the layout works with. */
export interface Canvas {
  chart: Chart;
  theme: Theme;
  locale: Locale;
  typeface: Typeface;
  /** The free edge around everything. */
  margin: number;
  styles: Record<'title' | 'label' | 'tick' | 'note', TextStyle>;
}

/** Small charts get smaller type and a thinner edge. */
export function proportionsOf({ width, height }: Chart): Pick<Canvas, 'margin' | 'styles'> {
  const isSmall = width < 520 || height < 280;
  const size = isSmall ? 10 : width >= 1200 && height >= 700 ? 14 : 12;
  return {
    margin: isSmall ? 6 : 14,
    styles: {
      title: { size: size + (isSmall ? 3 : 4), weight: 'medium' },
      label: { size: isSmall ? 11 : size, weight: 'regular' },
      tick: { size, weight: 'regular' },
      note: { size: Math.max(10, size - 1), weight: 'regular' },
    },
  };
}
