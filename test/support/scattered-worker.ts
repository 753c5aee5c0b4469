import { createGateway } from '../../src/index.ts';

// As on Cloudflare at its worst: every request and every Durable Object has a gateway of its own, and shares no memory.
// With FAULTS set to `coordinator`, those cannot be reached.

function scattered(name) {
  const Base = createGateway({}).durableObjects[name];
  return class extends Base {
    constructor(state, env) {
      super(state, { ...env, OWN: crypto.randomUUID() });
    }
  };
}

export class Harvester extends scattered('Harvester') {
  admit(request) {
    if (this.env.FAULTS === 'coordinator') throw new Error('Durable Object is overloaded.');
    return super.admit(request);
  }
}
export const ValueStore = scattered('ValueStore');
export const Job = scattered('Job');

export default {
  fetch(request, env, context) {
    const answer = createGateway({}).handler.fetch(request, env);
    const lifetime = request.headers.get('X-Vanish-After');
    if (!lifetime) return answer;
    // Ends the request as the platform does: nothing of it runs any more, not even a `finally`.
    return Promise.race([answer, scheduler.wait(Number(lifetime)).then(() => context.abort())]);
  },
};
