import { createGateway } from '../../src/index.ts';

// The gateway with a Varnish in the place of Workers Cache, which no local runtime has: a purge by tags becomes a ban.

const gateway = createGateway({});

export default {
  fetch(request, env) {
    async function purge({ tags }) {
      const { ok } = await fetch(env.VARNISH, { method: 'DELETE', headers: { 'Ban-Tags': tags.join('|') } });
      return { success: ok, errors: ok ? [] : [{ code: 429, message: 'Too many purges' }] };
    }
    return gateway.handler.fetch(request, env, { cache: { purge } });
  },
};
export const { Harvester, ValueStore, Job } = gateway.durableObjects;
