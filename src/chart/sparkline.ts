import { scaleLinear } from 'd3-scale';
import { drawBars } from './bars.ts';
import type { Chart } from './chart.ts';
import { drawLine, runsOf } from './lines.ts';
import type { Scene, Shape } from './scene.ts';
import type { Track } from './tracks.ts';

/** The tracks alone, on a transparent ground. Each fills the height, as there is no axis to compare them by. */
export function sparklineOf(
  { width, height, window }: Chart,
  tracks: Track[],
  scale: number,
): Omit<Scene, 'description'> {
  const thickest = Math.max(0, ...tracks.map(({ layer }) => (layer.kind === 'line' ? layer.width : 0)));
  // Room for half the line, and for the dot of a lone value.
  const inset = Math.min(thickest && Math.max(2, thickest * 0.75 + 1), width / 4, height / 4);
  const plot = { left: inset, top: inset, right: width - inset, bottom: height - inset };
  const x = scaleLinear([window.start, window.end], [plot.left, plot.right]);
  const bars = tracks.filter(({ layer }) => layer.kind === 'bar');
  const shapes = [...new Set([...bars, ...tracks])].flatMap((track): Shape[] => {
    const {
      layer,
      color,
      series: [columns],
      extent,
    } = track;
    if (!track.hasData || !columns || layer.kind === 'band') return [];
    const projection = { plot, x, y: scaleLinear([extent.min, extent.max], [plot.bottom, plot.top]), scale };
    if (layer.kind === 'line') return drawLine(runsOf(columns, projection), layer, color, projection);
    const slot = { index: bars.indexOf(track), count: bars.length };
    return [drawBars(columns, layer, { color, opacity: 1, slot }, projection)];
  });
  return { width, height, background: undefined, plot, shapes };
}
