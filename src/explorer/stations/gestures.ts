import { lengthOf, type Span, timeAt } from './span.ts';

/** Asks for a span of `length` that has `time` at `share` of the chart's width. */
export type Move = (time: number, share: number, length: number) => void;

/** Dragging pans; the wheel, a pinch and a double click zoom. What was under the fingers stays under them. */
export function followGestures(area: HTMLElement, current: () => Span, move: Move): void {
  const pointers = new Map<number, number>();
  let grip: { time: number; length: number; spread: number } | undefined;

  const shareOf = ({ clientX }: MouseEvent): number => (clientX - area.getBoundingClientRect().left) / area.clientWidth;
  const hand = (): { middle: number; spread: number } => {
    const [first = 0, second = first] = pointers.values();
    // Fingers above one another would otherwise zoom without bound.
    return { middle: (first + second) / 2, spread: Math.max(0.05, Math.abs(first - second)) };
  };
  const takeGrip = (): void => {
    const { middle, spread } = hand();
    grip = pointers.size ? { time: timeAt(current(), middle), length: lengthOf(current()), spread } : undefined;
  };
  const zoom = (event: MouseEvent, factor: number): void =>
    move(timeAt(current(), shareOf(event)), shareOf(event), lengthOf(current()) * factor);

  area.onpointerdown = (event) => {
    if (event.button) return;
    area.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, shareOf(event));
    takeGrip();
  };
  area.onpointermove = (event) => {
    if (!grip || !pointers.has(event.pointerId)) return;
    pointers.set(event.pointerId, shareOf(event));
    const { middle, spread } = hand();
    move(grip.time, middle, (grip.length * grip.spread) / spread);
  };
  area.onpointerup = area.onpointercancel = (event) => {
    pointers.delete(event.pointerId);
    takeGrip();
  };
  area.ondblclick = (event) => zoom(event, 0.5);
  area.addEventListener(
    'wheel',
    (event) => {
      event.preventDefault();
      const pixels = event.deltaMode ? 30 : 1;
      if (Math.abs(event.deltaY) >= Math.abs(event.deltaX)) zoom(event, Math.exp((event.deltaY * pixels) / 400));
      else move(timeAt(current(), (event.deltaX * pixels) / area.clientWidth), 0, lengthOf(current()));
    },
    { passive: false },
  );
}
