import { fill, h } from '../dom.ts';
import { formatCount, formatNumber } from '../format.ts';
import { type Gauge, statusBadge, tally } from '../live/gauge.ts';
import { live } from '../live/latest.ts';

const CONNECTIONS = { connecting: 'Connecting…', live: 'Live', polling: 'Reconnecting…', offline: 'Offline' };

/** The line above the list: how many stations there are, how many gauges have each status, and whether that is live. */
export class Summary {
  /** The status that the visitor has narrowed the list to. */
  status: string | undefined;
  readonly #count = h('span.caption');
  readonly #connection = h('span.connection');
  readonly #statuses = h('div.row.statuses', { role: 'group', ariaLabel: 'Status' });
  readonly #news = h('p.unseen', { role: 'status' });
  readonly element = h(
    'div.summary',
    {},
    h('div.row.spread', {}, this.#count, this.#connection),
    this.#statuses,
    this.#news,
  );
  readonly #onChoice: () => void;

  constructor(onChoice: () => void) {
    this.#onChoice = onChoice;
  }

  show(stationCount: number, gauges: Gauge[]): void {
    this.#count.textContent = formatCount(stationCount, 'station');
    this.#connection.textContent = CONNECTIONS[live.connection];
    this.#connection.dataset.state = live.connection;
    if (this.#news.textContent !== live.news) this.#news.textContent = live.news;

    const counts = tally(gauges);
    // The chosen status keeps its button, or there would be no way back.
    if (this.status && !counts.some(({ status }) => status === this.status)) {
      counts.unshift({ status: this.status, color: '', count: 0 });
    }
    const focused = this.#statuses.querySelector<HTMLButtonElement>(':focus')?.value;
    const buttons = counts.map(({ status, color, count }) => {
      const onclick = (): void => {
        this.status = status === this.status ? undefined : status;
        this.#onChoice();
      };
      const properties = {
        type: 'button',
        value: status,
        ariaPressed: String(status === this.status),
        onclick,
      } as const;
      return h('button.small', properties, statusBadge(`${formatNumber(count)} ${status}`, color));
    });
    fill(this.#statuses, ...buttons);
    buttons.find(({ value }) => value === focused)?.focus();
  }
}
