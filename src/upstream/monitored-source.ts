import { WeirError } from '../model/error.ts';
import type { SeriesSource } from '../model/series-source.ts';
import type { RemoteCoordinator } from './coordinator.ts';

/** A source of one's own does not go through `Upstream`, so this tells /health how its reads end. */
export function monitored(source: SeriesSource, coordinator: RemoteCoordinator): SeriesSource {
  const about = { subject: source.id, milliseconds: 0 };
  const watch =
    <Request, Answer>(read: (request: Request) => Promise<Answer>) =>
    async (request: Request): Promise<Answer> => {
      try {
        const answer = await read.call(source, request);
        void coordinator.report({ kind: 'answered', ...about });
        return answer;
      } catch (thrown) {
        if (thrown instanceof WeirError && thrown.status >= 502 && thrown.code !== 'Busy') {
          await coordinator.report({ kind: 'fault', message: thrown.message, ...about });
        }
        throw thrown;
      }
    };
  return { ...source, values: watch(source.values), ends: source.ends && watch(source.ends) };
}
