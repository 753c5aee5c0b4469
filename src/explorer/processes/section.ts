import { labelTest } from '../../model/label-search.ts';
import { encode, json } from '../client.ts';
import { backLink, type Child, fill, focusedHeading, h } from '../dom.ts';
import { caveat, latestOnly, loading, show } from '../notices.ts';
import { receipt } from '../receipt.ts';
import { hrefOf, type Section } from '../route.ts';
import { processForm } from './form.ts';
import { runJob, watchJob } from './job.ts';
import { keepDigits, type Process, type Summary } from './shapes.ts';

/** The most that one page of the API holds. */
const MAX_PROCESSES = 10_000;

/** Every service's processes, and beside them the chosen one. */
export function processesSection(): Section {
  const lasting = new AbortController().signal;
  const search = h('input', { type: 'search', placeholder: 'Search processes', ariaLabel: 'Search processes' });
  const list = h('div.list', {}, loading('processes'));
  const request = h('div.request.stack');
  const detail = h('div.detail');
  const element = h('div.section.processes', {}, h('div.filters', {}, search), list, request, detail);
  let chosenHref: string | undefined;

  function markLinks(): void {
    const matches = labelTest(search.value);
    for (const link of list.querySelectorAll('a')) {
      link.hidden = !matches(`${link.textContent} ${link.title}`);
      link.ariaCurrent = link.getAttribute('href') === chosenHref ? 'page' : null;
    }
  }

  /** Each service loads by itself, so that one that is down does not hide the others. */
  function group({ id: serviceId, label }: { id: string; label: string }, index: number): HTMLElement {
    const links = h('div', {}, loading('processes'));
    show(links, lasting, async () => {
      const path = `ogc/${encode(serviceId)}/processes?limit=${MAX_PROCESSES}`;
      const [{ processes }, exchange] = await json<{ processes: Summary[] }>({ path }, lasting);
      if (!index) fill(request, receipt(exchange));
      return [caveat(exchange), ...processes.map((process) => linkTo(serviceId, process))];
    }).then(markLinks);
    return h('div.service', {}, h('p.caption', {}, label), links);
  }

  show(list, lasting, async () => {
    const [services] = await json<{ id: string; label: string }[]>({ path: 'tamis-rest/api/v1/services' }, lasting);
    return services.length ? services.map(group) : [h('p.hint', {}, 'This gateway has no processes.')];
  });
  search.oninput = markLinks;

  return {
    element,
    open({ segments: [, serviceId, processId], query }, signal) {
      const isChosen = serviceId && processId;
      chosenHref = isChosen ? hrefOf(['processes', serviceId, processId]) : undefined;
      element.classList.toggle('chosen', Boolean(isChosen));
      markLinks();
      fill(detail, isChosen ? processView(serviceId, processId, query.get('job'), signal) : welcome());
    },
  };
}

function linkTo(serviceId: string, { id, title, description }: Summary): HTMLElement {
  const href = hrefOf(['processes', serviceId, id]);
  return h('a', { href, title: id }, title || id, description && h('span.hint', {}, description));
}

function welcome(): HTMLElement {
  return h(
    'div.welcome',
    {},
    h('h1', {}, 'Run a process'),
    h('p.hint', {}, 'Choose one from the list, fill in its inputs, and follow the job to its outputs.'),
  );
}

function processView(serviceId: string, processId: string, jobId: string | null, signal: AbortSignal): HTMLElement {
  const content = h('div.stack', {}, loading('the process'));
  show(content, signal, async (): Promise<Child[]> => {
    const service = `ogc/${encode(serviceId)}`;
    const path = `${service}/processes/${encode(processId)}`;
    const [process, exchange] = await json<Process>({ path }, signal, keepDigits);
    const nextSignal = latestOnly(signal);
    const place = h('div.stack.outcome');
    const form = processForm(process, (inputs) => runJob({ service, process, place, signal: nextSignal() }, inputs));
    if (jobId) watchJob({ service, process, place, signal: nextSignal() }, jobId);
    else fill(place, receipt(exchange));
    return [
      h(
        'header',
        {},
        focusedHeading(process.title || process.id),
        h('p.hint', {}, h('code', {}, process.id), process.description && ` · ${process.description}`),
      ),
      caveat(exchange),
      h('div.columns', {}, form, place),
    ];
  });
  return h('div', {}, backLink('#/processes', 'All processes'), content);
}
