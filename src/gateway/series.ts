import { HarvesterObject, ValueStoreObject } from '../series/durable-objects.ts';
import { type Admission, Coordinator, type PermitRequest } from '../upstream/coordinator.ts';
import { type CoordinatorObject, RemotePermit } from '../upstream/remote-coordinator.ts';
import type { Contact, ServerStatus } from '../upstream/server-status.ts';
import type { DurableObjectClass, Env, Runtime } from './runtime.ts';

export function harvesterClass(runtimeFor: (env: Env) => Runtime): DurableObjectClass {
  return class Harvester extends HarvesterObject implements CoordinatorObject {
    readonly #coordinator: Coordinator;

    constructor(state: DurableObjectState, env: Env) {
      const { repository, config } = runtimeFor(env);
      super(state, env, repository.dependencies);
      this.#coordinator = new Coordinator(state.storage.kv, config.limits);
    }

    async admit(request: PermitRequest): Promise<Admission> {
      const admission = await this.#coordinator.admit(request);
      return typeof admission === 'string' ? admission : new RemotePermit(admission);
    }

    async report(contact: Contact): Promise<boolean> {
      return this.#coordinator.report(contact);
    }

    async serverStatus(): Promise<ServerStatus | undefined> {
      return this.#coordinator.status;
    }
  };
}

export function valueStoreClass(runtimeFor: (env: Env) => Runtime): DurableObjectClass {
  return class ValueStore extends ValueStoreObject {
    constructor(state: DurableObjectState, env: Env) {
      super(state, env, runtimeFor(env).repository.dependencies);
    }
  };
}
