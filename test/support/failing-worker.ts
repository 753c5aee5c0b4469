import { createGateway } from '../../src/index.ts';

// The gateway on a platform that fails as the variable FAULTS says: in `kv-read`, `kv-write`, `cache` or `subrequests`.
// A request's X-Variables header stands for a deployment that changed only those, and so kept the isolate.

const gateway = createGateway({});

function failing(env) {
  const faults = env.FAULTS?.split(',') ?? [];
  const kv = env.WEIR_METADATA;
  const unless =
    (fault, work) =>
    async (...call) => {
      if (!faults.includes(fault)) return work(...call);
      throw new Error('KV failed: 429 Too Many Requests');
    };
  if (faults.includes('cache')) Object.defineProperty(globalThis, 'caches', { value: undefined });
  if (faults.includes('subrequests')) {
    globalThis.fetch = () => Promise.reject(new Error('Too many subrequests by single Worker invocation.'));
  }
  const WEIR_METADATA = {
    get: unless('kv-read', kv.get.bind(kv)),
    getWithMetadata: unless('kv-read', kv.getWithMetadata.bind(kv)),
    put: unless('kv-write', kv.put.bind(kv)),
  };
  return { ...env, WEIR_METADATA };
}

const onFailingPlatform = (Base) =>
  class extends Base {
    constructor(state, env) {
      super(state, failing(env));
    }
  };

export const Harvester = onFailingPlatform(gateway.durableObjects.Harvester);
export const ValueStore = onFailingPlatform(gateway.durableObjects.ValueStore);
export const Job = onFailingPlatform(gateway.durableObjects.Job);

export default {
  fetch: (request, env) =>
    gateway.handler.fetch(request, failing({ ...env, ...JSON.parse(request.headers.get('X-Variables') ?? '{}') })),
  scheduled: (controller, env) => gateway.handler.scheduled(controller, failing(env)),
};
