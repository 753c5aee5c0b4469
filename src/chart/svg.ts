import { element, type Markup } from '../xml/write.ts';
import { pathOf, rounded } from './path.ts';
import { baselineOf, type Scene, type Shape, type Text } from './scene.ts';
import type { Typeface } from './typeface.ts';

/**
 * Given a typeface, the text is written for its fonts alone. Otherwise it is left to the viewer's fonts, which may
 * have more characters, and is told its length, so that other metrics cannot make labels collide.
 */
export function toSvg(scene: Scene, scale: number, onlyFont?: Typeface): string {
  const { width, height } = scene;
  return element(
    'svg',
    {
      xmlns: 'http://www.w3.org/2000/svg',
      width: width * scale,
      height: height * scale,
      viewBox: `0 0 ${width} ${height}`,
      role: 'img',
      'font-family': 'Roboto, Helvetica, Arial, sans-serif',
      'stroke-linejoin': 'round',
    },
    element('title', {}, scene.description),
    scene.background ? element('rect', { width, height, fill: scene.background }) : [],
    scene.shapes.flatMap((shape) => (shape.kind === 'text' ? textElement(shape, onlyFont) : pathElement(shape))),
  ).xml;
}

function pathElement(shape: Exclude<Shape, Text>): Markup {
  const paint =
    shape.kind === 'lines'
      ? { fill: 'none', stroke: shape.color, 'stroke-width': shape.width, 'stroke-dasharray': shape.dash?.join(' ') }
      : { fill: shape.color, 'fill-opacity': shape.kind === 'areas' && shape.opacity < 1 ? shape.opacity : undefined };
  return element('path', { class: shape.role, ...paint, d: pathOf(shape) });
}

function textElement(shape: Text, onlyFont: Typeface | undefined): Markup | Markup[] {
  const baseline = baselineOf(shape);
  const [x, y] = [baseline.x, baseline.y].map(rounded);
  const runs = onlyFont?.runs(shape.text) ?? [];
  const write = (text: string, along = 0): Markup =>
    element(
      'text',
      {
        class: shape.role,
        x: rounded(baseline.x + along),
        y,
        transform: shape.upright ? `rotate(-90 ${x} ${y})` : undefined,
        'font-size': shape.size,
        'font-weight': shape.weight === 'medium' ? 500 : undefined,
        fill: shape.color,
        ...(onlyFont ? {} : { textLength: rounded(baseline.length), lengthAdjust: 'spacingAndGlyphs' }),
      },
      text,
    );
  if (!onlyFont) return write(shape.text);
  // resvg would draw all of a text in the first font that has all of it, and so in other widths than were measured.
  let before = '';
  return runs.map(({ text }) => {
    const along = onlyFont.width(before + (/^ */.exec(text)?.[0] ?? ''), shape);
    before += text;
    return write(text, along);
  });
}
