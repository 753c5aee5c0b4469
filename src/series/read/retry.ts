import { WeirError } from '../../model/error.ts';

/** The platform resets Durable Objects at times, as on every deploy. Reading again is harmless, unless one is overloaded. */
export function retriedOnce<T>(call: () => Promise<T>): Promise<T> {
  return call().catch((thrown) => (thrown instanceof WeirError || thrown.overloaded ? Promise.reject(thrown) : call()));
}
