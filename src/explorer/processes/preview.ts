import { dsvFormat } from 'd3-dsv';
import { essenceOf, isTextType } from '../../model/process.ts';
import { type Child, dataUrlOf, h } from '../dom.ts';

export const MAX_PREVIEW_BYTES = 4_000_000;
const MAX_TEXT_BYTES = 50_000;
const MAX_ROWS = 200;

const EXTENSIONS = new Map([
  ['plain', 'txt'],
  ['geo+json', 'geojson'],
  ['svg+xml', 'svg'],
  ['octet-stream', 'bin'],
  ['x-netcdf', 'nc'],
]);

export function extensionOf({ type }: Blob): string {
  const subtype = essenceOf(type).split('/')[1] ?? '';
  return `.${EXTENSIONS.get(subtype) ?? /(?:^|\+)([a-z]{2,7})$/.exec(subtype)?.[1] ?? 'bin'}`;
}

/** A picture, a table or the start of a text. Other data has no preview. */
export async function preview(content: Blob, label: string): Promise<Child> {
  const type = essenceOf(content.type);
  if (/^image\/(png|jpeg|gif|webp|svg\+xml)$/.test(type)) {
    if (content.size > MAX_PREVIEW_BYTES) return undefined;
    // Opened in a tab of its own, an SVG under a blob URL would be a page of this origin.
    return h('img.preview', { src: await dataUrlOf(content), alt: label });
  }
  if (!isTextType(type)) return undefined;
  const text = await content.slice(0, MAX_TEXT_BYTES).text();
  const isCut = content.size > MAX_TEXT_BYTES;
  return (type === 'text/csv' && table(text, isCut)) || h('pre.preview', { tabIndex: 0 }, text, isCut && '\n…');
}

/** Nothing, if the text is no regular table. */
function table(text: string, isCut: boolean): Child {
  const [firstLine = ''] = text.split('\n', 1);
  const delimiter = ['\t', ';'].find((candidate) => firstLine.includes(candidate)) ?? ',';
  const wholeLines = isCut ? text.slice(0, text.lastIndexOf('\n')) : text;
  const [head = [], ...rows] = dsvFormat(delimiter).parseRows(wholeLines.trimEnd());
  if (rows.some((row) => row.length !== head.length)) return undefined;
  const line = (tag: 'th' | 'td', cells: string[]): Node => h('tr', {}, ...cells.map((cell) => h(tag, {}, cell)));
  return h(
    'div.preview',
    { tabIndex: 0 },
    h('table', {}, line('th', head), ...rows.slice(0, MAX_ROWS).map((row) => line('td', row))),
    (isCut || rows.length > MAX_ROWS) && h('p.hint', {}, 'Download the file for the other rows.'),
  );
}
