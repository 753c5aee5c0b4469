import { DAY, HOUR } from '../../model/durations.ts';
import { h, iconButton } from '../dom.ts';
import type { Move } from './gestures.ts';
import { longestSpan, recordLength } from './requests.ts';
import type { Series } from './shapes.ts';
import { lengthOf, type Span, timeAt } from './span.ts';

const PRESETS = { Hour: HOUR, Day: DAY, Week: 7 * DAY, Month: 30 * DAY, Year: 365 * DAY };

/** The lengths that the gateway allows, shortest first. */
function presetsFor(series: Series): [label: string, length: number][] {
  const whole = recordLength(series);
  const lengths = Object.entries(whole > PRESETS.Year ? { ...PRESETS, All: whole } : PRESETS);
  return lengths.filter(([, length]) => length <= longestSpan(series));
}

/** Everything that a gesture can do, for those who would rather press a button. */
export function toolbar(series: Series, current: () => Span, move: Move): { element: HTMLElement; update(): void } {
  const presets = presetsFor(series).map(([label, first]) => {
    // The record grows while the page is open.
    const length = (): number => (label === 'All' ? recordLength(series) : first);
    const onclick = (): void => move(series.lastValue?.timestamp ?? Date.now(), 1, length());
    return { length, button: h('button', { type: 'button', onclick }, label) };
  });
  const step = (share: number, factor: number) => () =>
    move(timeAt(current(), share), 0.5, lengthOf(current()) * factor);
  const date = h('input', {
    type: 'date',
    ariaLabel: 'First day',
    title: 'First day',
    min: '1000-01-01',
    max: '8999-12-31',
  });
  // A year that is still being typed is below the minimum.
  date.onchange = () =>
    date.value && date.validity.valid && move(Date.parse(`${date.value}T00:00`), 0, lengthOf(current()));

  return {
    element: h(
      'div.row.toolbar',
      {},
      h('div.joined.presets', {}, ...presets.map(({ button }) => button)),
      date,
      h(
        'div.joined',
        {},
        iconButton('left', 'Earlier', step(0, 1)),
        iconButton('minus', 'Zoom out', step(0.5, 2)),
        iconButton('plus', 'Zoom in', step(0.5, 0.5)),
        iconButton('right', 'Later', step(1, 1)),
      ),
    ),
    update() {
      const span = current();
      for (const { length, button } of presets) button.ariaPressed = String(Math.abs(lengthOf(span) - length()) < 1000);
      const localStart = span.start - new Date(span.start).getTimezoneOffset() * 60_000;
      const day = new Date(localStart).toISOString().slice(0, 10);
      if (date.value !== day) date.value = day;
    },
  };
}
