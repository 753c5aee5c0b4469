// Runs inside workerd, around the bundle: counts what Cloudflare bills, and a request's storage trips in a row.
import { AsyncLocalStorage } from 'node:async_hooks';

/** A call that takes longer, such as one that waits for a server, no longer holds back those beside it. */
const LONGEST_TRIP_MILLISECONDS = 3000;

let usage = {};
const count = (name, amount = 1) => {
  usage[name] = (usage[name] ?? 0) + amount;
};

/** The counts since the last call. */
export function takeUsage() {
  const taken = usage;
  usage = {};
  return taken;
}

/** Calls that are made side by side are answered together, so their number in a row does not depend on timing. */
class Trips {
  done = [];
  #open;

  async join(name, call) {
    this.#open ??= this.#start();
    const { names, calls, over } = this.#open;
    const answer = Promise.resolve(call);
    names.push(name);
    calls.push(answer.catch(() => {}));
    await over;
    return answer;
  }

  #start() {
    const trip = { names: [], calls: [] };
    const settled = async () => {
      await scheduler.wait(1);
      for (const call of trip.calls) await call;
    };
    trip.over = Promise.race([settled(), scheduler.wait(LONGEST_TRIP_MILLISECONDS)]).then(() => {
      this.done.push(trip.names);
      this.#open = undefined;
    });
    return trip;
  }
}

const currentTrips = new AsyncLocalStorage();
const asTrip = (name, call) => currentTrips.getStore()?.join(name, call) ?? call;

const patched = new WeakSet();

/** Replaces methods for all objects of this one's class, once. Each wrapper gets the call to make, and its arguments. */
function patch(object, wrappers) {
  const prototype = Object.getPrototypeOf(object);
  if (patched.has(prototype)) return;
  patched.add(prototype);
  for (const [name, wrapper] of Object.entries(wrappers)) {
    const original = prototype[name];
    prototype[name] = function (...args) {
      return wrapper(() => original.apply(this, args), args);
    };
  }
}

function meteredStub(make) {
  const stub = make();
  return new Proxy(stub, {
    get(_, name) {
      if (typeof stub[name] !== 'function' || typeof name !== 'string' || name === 'then') return stub[name];
      return (...args) => {
        count('objectCalls');
        count(`call:${name}`);
        return asTrip(name, stub[name](...args));
      };
    },
  });
}

function meterBindings(env) {
  const read = (call, [keys]) => {
    count('kvReads', [keys].flat().length);
    return asTrip('KV', call());
  };
  const write = (call) => {
    count('kvWrites');
    return asTrip('KV write', call());
  };
  patch(env.WEIR_METADATA, { get: read, getWithMetadata: read, put: write, delete: write, list: write });
  patch(env.WEIR_VALUES, { get: meteredStub, getByName: meteredStub });
}

function meterStorage(storage) {
  const row = (name) => (call) => {
    count(name);
    return call();
  };
  const [read, written] = [row('rowsRead'), row('rowsWritten')];
  patch(storage, { get: read, put: written, delete: written, setAlarm: written, deleteAlarm: written });
  patch(storage.kv, { get: read, put: written, delete: written });
  patch(storage.sql, {
    exec(call) {
      const cursor = call();
      // A cursor knows its rows only when it has been read.
      queueMicrotask(() => {
        count('rowsRead', cursor.rowsRead);
        count('rowsWritten', cursor.rowsWritten);
      });
      return cursor;
    },
  });
}

/** Adds the time in which an object has at least one call or alarm open. */
const busy = new WeakMap();
async function timed(object, work) {
  if (!busy.get(object)?.open) busy.set(object, { open: 0, since: Date.now() });
  const spell = busy.get(object);
  spell.open++;
  try {
    return await work;
  } finally {
    if (--spell.open === 0) count('objectMilliseconds', Date.now() - spell.since);
  }
}

export function meteredClass(Base) {
  class Metered extends Base {
    constructor(state, env) {
      meterBindings(env);
      meterStorage(state.storage);
      count('objectStarts');
      super(state, env);
    }
  }
  for (let own = Base.prototype; own !== Object.prototype; own = Object.getPrototypeOf(own)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(own))) {
      if (name === 'constructor' || typeof value !== 'function') continue;
      Metered.prototype[name] = function (...args) {
        if (name === 'alarm') count('alarms');
        const result = Base.prototype[name].apply(this, args);
        return result instanceof Promise ? timed(this, result) : result;
      };
    }
  }
  return Metered;
}

export function meteredHandler(handler) {
  return {
    scheduled(controller, env, context) {
      meterBindings(env);
      return handler.scheduled(controller, env, context);
    },
    async fetch(request, env, context) {
      meterBindings(env);
      if (!request.headers.has('X-Count-Trips')) return handler.fetch(request, env, context);
      const trips = new Trips();
      const response = await currentTrips.run(trips, () => handler.fetch(request, env, context));
      const whole = new Response(response.body && (await response.arrayBuffer()), response);
      whole.headers.set('X-Storage-Trips', JSON.stringify(trips.done));
      return whole;
    },
  };
}
