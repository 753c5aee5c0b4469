import { startDemo } from '../../demo/server.ts';

/** The demo, with a list of the URLs it was asked for. Set `fault` to answer in its place. */
export async function startWatchedDemo(options = {}) {
  const watch = { asked: [], fault: undefined };
  const demo = await startDemo({
    ...options,
    intercept(request, answer) {
      watch.asked.push(new URL(request.url));
      return watch.fault ? watch.fault(request, answer) : answer();
    },
  });
  return Object.assign(watch, demo, {
    /** The GetObservation requests since the last call. */
    observations: () => watch.asked.splice(0).filter((url) => url.searchParams.get('request') === 'GetObservation'),
  });
}

export const connectionReset = () => Promise.reject(new Error('reset'));
