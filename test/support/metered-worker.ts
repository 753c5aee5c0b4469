import { createGateway } from '../../src/index.ts';

// The gateway, with a log line for what the platform meters and workerd does not. Settings come from WEIR_CONFIG.

const gateway = createGateway({});
const note = (fields) => console.log(JSON.stringify({ event: 'metered', ...fields }));

let subrequests = 0;
const unmetered = globalThis.fetch;
globalThis.fetch = (...call) => {
  subrequests++;
  return unmetered(...call);
};

function metered(env) {
  const kv = env.WEIR_METADATA;
  const put = (key, value, options) => {
    subrequests++;
    note({ key });
    return kv.put(key, value, options);
  };
  return { ...env, WEIR_METADATA: { put, getWithMetadata: (key) => kv.getWithMetadata(key) } };
}

export class Harvester extends gateway.durableObjects.Harvester {
  constructor(state, env) {
    super(state, metered(env));
  }

  async alarm() {
    const before = subrequests;
    await super.alarm();
    note({ subrequests: subrequests - before });
  }
}

export const { ValueStore, Job } = gateway.durableObjects;
export default { fetch: (request, env) => gateway.handler.fetch(request, metered(env)) };
