import { type Exchange, Refusal } from './client.ts';
import { type Child, fill, h } from './dom.ts';
import { receipt } from './receipt.ts';

export function loading(what: string): HTMLElement {
  return h('p.loading', { role: 'status' }, `Loading ${what}…`);
}

export function failure(thrown: unknown, retry?: () => void): HTMLElement {
  const isFinal = thrown instanceof Refusal && [400, 404].includes(thrown.exchange.status);
  return h(
    'div.stack',
    {},
    h(
      'div.notice.error',
      { role: 'alert' },
      h('span', {}, thrown instanceof Error ? thrown.message : String(thrown)),
      retry && !isFinal && h('button.small', { type: 'button', onclick: retry }, 'Try again'),
    ),
    thrown instanceof Refusal && receipt(thrown.exchange),
  );
}

/** Says so if an answer is old or lacks a service. */
export function caveat({ headers }: Exchange): Child {
  const missing = headers.get('Weir-Missing-Services');
  if (missing) return h('p.notice', {}, `Not included, because they have not been read yet: ${missing}.`);
  return headers.has('Weir-Stale') && h('p.notice', {}, 'A server is not answering, so this may be out of date.');
}

/** Puts what `work` makes into `place`, or its failure with a way to try again. Aborted work leaves no trace. */
export async function show(place: Element, signal: AbortSignal, work: () => Promise<Child[]>): Promise<void> {
  place.ariaBusy = 'true';
  const children = await work().catch((thrown) => [failure(thrown, () => show(place, signal, work))]);
  if (signal.aborted) return;
  place.ariaBusy = 'false';
  fill(place, ...children);
}

/** For work of which only the latest counts: each call ends the signal that the one before gave. */
export function latestOnly(parent?: AbortSignal): () => AbortSignal {
  let current = new AbortController();
  parent?.addEventListener('abort', () => current.abort());
  return () => {
    current.abort();
    current = new AbortController();
    if (parent?.aborted) current.abort();
    return current.signal;
  };
}
