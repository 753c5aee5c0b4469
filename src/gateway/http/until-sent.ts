import type { Lease } from '../../upstream/lease.ts';

/** Keeps the lease for as long as the body is being written, since its values stay in memory until then. */
export function untilSent(response: Response, lease: Lease): Response {
  const reader = response.body?.getReader();
  if (!reader) {
    lease.release();
    return response;
  }
  const body = new ReadableStream({
    async pull(controller) {
      lease.renew();
      const { value, done } = await reader.read();
      if (!done) return controller.enqueue(value);
      lease.release();
      controller.close();
    },
    cancel(reason) {
      lease.release();
      return reader.cancel(reason);
    },
  });
  return new Response(body, response);
}
