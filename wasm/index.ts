// The kernel allocates nothing: the host lays out the memory from `workspace()` on, and passes addresses.

export { douglasPeucker } from './douglas-peucker';
export { lttbBegin, lttbFeed } from './lttb';
export { outline } from './outline';

export function workspace(): usize {
  return (__heap_base + 63) & ~63;
}
