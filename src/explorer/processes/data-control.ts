import { dataUrlOf, fill, h } from '../dom.ts';
import { formatBytes } from '../format.ts';
import { type Control, seriesButton } from './controls.ts';
import type { Schema } from './shapes.ts';

/** The gateway has a limit of its own; this one keeps a phone from reading a film into memory. */
const MAX_FILE_BYTES = 32_000_000;

/** Complex data: typed in, read from a file, or linked. */
export function dataControl(formats: Schema[], label: string, required: boolean): Control {
  const format = h('select', { ariaLabel: `${label}: format` }, ...formats.map((one) => h('option', {}, nameOf(one))));
  format.disabled = formats.length === 1;
  const text = h('textarea', { ariaLabel: label, required, rows: 4, autocapitalize: 'off', spellcheck: false });
  const link = h('input', { type: 'url', ariaLabel: `${label}: URL`, required, placeholder: 'https://…' });
  const file = h('input', { type: 'file', ariaLabel: `${label}: file`, required });
  const sources = { Text: text, File: file, URL: h('div.rows', {}, link, seriesButton(link)) };
  const place = h('div');
  let source: keyof typeof sources;
  let fileAsBase64: string | undefined;

  const buttons = (['Text', 'File', 'URL'] as const).map((name) =>
    h('button.small', { type: 'button', onclick: () => choose(name) }, name),
  );
  function choose(name: keyof typeof sources): void {
    source = name;
    for (const button of buttons) button.ariaPressed = String(button.textContent === name);
    fill(place, sources[name]);
  }
  choose(formats[0]?.contentEncoding ? 'File' : 'Text');

  file.onchange = async () => {
    const [chosen] = file.files ?? [];
    fileAsBase64 = undefined;
    const isTooLarge = (chosen?.size ?? 0) > MAX_FILE_BYTES;
    // Until it is read, the form cannot be sent.
    const problem = isTooLarge ? `Link to files over ${formatBytes(MAX_FILE_BYTES)}.` : 'The file is not read yet.';
    file.setCustomValidity(chosen ? problem : '');
    if (!chosen || isTooLarge) return;
    const content = (await dataUrlOf(chosen))?.replace(/^[^,]*,?/, '');
    if (chosen !== file.files?.[0]) return;
    fileAsBase64 = content;
    file.setCustomValidity(content === undefined ? 'The file cannot be read.' : '');
  };

  function value(): unknown {
    const chosen = formats[format.selectedIndex] ?? {};
    const { contentMediaType: mediaType, contentSchema: schema, contentEncoding: encoding } = chosen;
    if (source === 'URL') return link.value ? { href: link.value, type: mediaType, schema } : undefined;
    if (source === 'Text') return text.value ? { value: text.value, mediaType, schema, encoding } : undefined;
    // A file travels as its bytes; the gateway decodes them for a process that takes only text.
    return fileAsBase64 === undefined ? undefined : { value: fileAsBase64, mediaType, schema, encoding: 'base64' };
  }

  return { element: h('div.rows', {}, h('div.source', {}, h('div.joined', {}, ...buttons), format), place), value };
}

function nameOf({ contentMediaType, contentEncoding, contentSchema }: Schema): string {
  return [contentMediaType, contentEncoding, contentSchema].filter(Boolean).join(', ');
}
