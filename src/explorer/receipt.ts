import { type Exchange, urlOf } from './client.ts';
import { h, save } from './dom.ts';
import { formatBytes } from './format.ts';

/** A longer body would pass the limit that systems set on one argument. */
const LONGEST_BODY = 20_000;

function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** For a POSIX shell. The key is named, never shown. */
function curlLine({ call: { path, method, headers = {}, body }, hadKey }: Exchange): string {
  const words = ['curl'];
  if (method) words.push('-X', method);
  words.push(quoted(urlOf(path)));
  if (hadKey) words.push('-H "Authorization: Bearer $WEIR_API_KEY"');
  for (const [name, value] of Object.entries(headers)) words.push('-H', quoted(`${name}: ${value}`));
  if (body) words.push(body.length > LONGEST_BODY ? '--data-binary @request.json' : `--data-raw ${quoted(body)}`);
  return words.join(' ');
}

function cachingOf({ headers }: Exchange): string | undefined {
  const status = headers.get('Cache-Status') ?? '';
  if (status.includes('fwd=miss')) return 'not cached';
  return /hit|fwd=stale/.test(status) ? 'cached' : undefined;
}

/** What a view asked the gateway, what that cost, and how to ask it again. */
export function receipt(exchange: Exchange, ...moreFacts: string[]): HTMLElement {
  const { status, milliseconds, content, call } = exchange;
  const line = h('code', {}, curlLine(exchange));
  const copy = async (): Promise<void> => {
    getSelection()?.selectAllChildren(line);
    // Pages without TLS have no clipboard; the selection is the next best thing.
    await navigator.clipboard?.writeText(line.textContent ?? '');
    button.textContent = navigator.clipboard ? 'Copied' : 'Selected';
  };
  const button = h('button.small', { type: 'button', onclick: copy }, 'Copy');
  const facts = [`${Math.round(milliseconds)} ms`, formatBytes(content.size), ...moreFacts, cachingOf(exchange)];
  const body = new Blob([call.body ?? '']);
  return h(
    'div.receipt',
    {},
    h(
      'div.facts',
      {},
      h(status < 400 ? 'span.badge.successful' : 'span.badge.failed', {}, `${call.method ?? 'GET'} ${status}`),
      h('span.cost', {}, facts.filter(Boolean).join(' · ')),
      (call.body?.length ?? 0) > LONGEST_BODY &&
        h('button.small', { type: 'button', onclick: () => save(body, 'request.json') }, 'Save request.json'),
      button,
    ),
    h('pre', { tabIndex: 0 }, line),
  );
}
