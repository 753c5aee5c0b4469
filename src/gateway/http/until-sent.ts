import { every } from '../../model/async.ts';
import { MEGABYTE } from '../../model/numbers.ts';
import type { Reservation } from '../../upstream/memory-budget.ts';

/** Short enough that those who wait for the memory get it within their default patience. */
const CHECK_MILLISECONDS = 10_000;
/** Before compression, which shrinks values to about a tenth. */
const LEAST_BYTES_PER_CHECK = MEGABYTE;

/**
 * Keeps the reservation while the body is being written, since its values stay in memory until then. A client that
 * hardly reads is cut off once others wait for that memory, and no sooner.
 */
export function untilSent(response: Response, reservation: Reservation): Response {
  const reader = response.body?.getReader();
  if (!reader) {
    reservation.release();
    return response;
  }
  let bytesSinceCheck = 0;
  let stopChecking = (): void => {};
  const end = (): void => {
    stopChecking();
    reservation.release();
  };
  const cancel = (reason: unknown): Promise<void> => {
    end();
    return reader.cancel(reason);
  };
  const body = new ReadableStream({
    start(controller) {
      stopChecking = every(CHECK_MILLISECONDS, () => {
        reservation.renew();
        if (bytesSinceCheck < LEAST_BYTES_PER_CHECK && reservation.isWanted()) {
          const reason = new Error('The client read too slowly while others waited for memory.');
          controller.error(reason);
          void cancel(reason);
        }
        bytesSinceCheck = 0;
      });
    },
    async pull(controller) {
      const { value, done } = await reader.read().catch((thrown) => {
        end();
        throw thrown;
      });
      if (done) {
        end();
        return controller.close();
      }
      bytesSinceCheck += value.length;
      controller.enqueue(value);
    },
    cancel,
  });
  return new Response(body, response);
}
