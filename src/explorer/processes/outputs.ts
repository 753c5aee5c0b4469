import { send } from '../client.ts';
import { type Child, fill, h, icon, save } from '../dom.ts';
import { formatBytes, formatExactly, formatUnit, locale } from '../format.ts';
import { decimalMark } from '../locale.ts';
import { failure, loading, show } from '../notices.ts';
import { settings } from '../settings.ts';
import { extensionOf, MAX_PREVIEW_BYTES, preview } from './preview.ts';
import { type Parameter, type Process, unitOf } from './shapes.ts';

/** A view for each member of a results document. */
export function outputViews(process: Process, values: Record<string, unknown>, signal: AbortSignal): Child[] {
  const declared = new Map(Object.entries(process.outputs ?? {}));
  const views = Object.entries(values).map(([id, given]) =>
    h(
      'div.field.output',
      {},
      h('span.label', {}, declared.get(id)?.title || id),
      ...[given].flat().map((value) => valueView(id, value, declared.get(id), signal)),
    ),
  );
  return views.length ? views : [h('p.hint', {}, 'The process gave none.')];
}

function valueView(id: string, given: unknown, declared: Parameter | undefined, signal: AbortSignal): HTMLElement {
  const members: Record<string, unknown> = typeof given === 'object' ? { ...given } : { value: given };
  if (typeof members.href === 'string') return linkView(id, members.href, signal);
  const [value, unit] = Array.isArray(members.bbox)
    ? [members.bbox.map(formatExactly).join(decimalMark(locale) === ',' ? '; ' : ', '), members.crs]
    : [members.value ?? given, members.uom ?? (declared && unitOf(declared))];
  const text = typeof value === 'object' ? JSON.stringify(value, undefined, 2) : String(value);
  // A long number arrives as text, and a text such as a version may look like a number.
  const isText = typeof value === 'string' && declared?.schema.type !== 'number';
  if (text.length > 80 || text.includes('\n')) return h('pre.preview', { tabIndex: 0 }, text);
  return h(
    'p.reading',
    {},
    h('b', {}, isText ? text : formatExactly(text)),
    unit ? ` ${formatUnit(String(unit))}` : '',
  );
}

/** The key goes to the gateway alone: a link elsewhere is only offered, never fetched. */
function linkView(id: string, href: string, signal: AbortSignal): HTMLElement {
  const ownPrefix = `${settings.base}/ogc/`;
  if (!href.startsWith(ownPrefix)) {
    return /^https?:\/\//i.test(href) ? h('a', { href, target: '_blank', rel: 'noreferrer' }, href) : h('p', {}, href);
  }
  const path = `ogc/${href.slice(ownPrefix.length)}`;
  const view = h('div.rows', {}, loading('the output'));
  show(view, signal, async () => {
    const { content } = await send({ path, maxBytes: MAX_PREVIEW_BYTES }, signal);
    const isWhole = content.size <= MAX_PREVIEW_BYTES;
    const problem = h('div');
    const download = async (): Promise<void> => {
      try {
        save(isWhole ? content : (await send({ path }, signal)).content, id + extensionOf(content));
      } catch (thrown) {
        fill(problem, failure(thrown));
      }
    };
    const size = isWhole ? formatBytes(content.size) : `over ${formatBytes(MAX_PREVIEW_BYTES)}`;
    return [
      await preview(content, id),
      h(
        'div.row',
        {},
        h('button.small', { type: 'button', onclick: download }, icon('download'), 'Download'),
        h('span.hint', {}, `${content.type.split(';')[0]} · ${size}`),
      ),
      problem,
    ];
  });
  return view;
}
