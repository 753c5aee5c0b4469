import type { FeatureView } from '../api/series/metadata/latest-features.ts';
import { type Outcome, outcomeOf } from '../model/error.ts';
import { HarvesterObject, ValueStoreObject } from '../series/durable-objects.ts';
import type { Latest } from '../series/follow/tail-window.ts';
import { type Present, SocketHub, type Subscription } from '../series/live/socket-hub.ts';
import { type Admission, Coordinator, type PermitRequest } from '../upstream/coordinator.ts';
import { type CoordinatorObject, RemotePermit } from '../upstream/remote-coordinator.ts';
import type { Contact, ServerStatus } from '../upstream/server-status.ts';
import type { DurableObjectClass, Env, Runtime } from './runtime.ts';

/** An object of this class has one of three jobs, by its name: a service, a server's coordinator, or the socket hub. */
export function harvesterClass(runtimeFor: (env: Env) => Runtime): DurableObjectClass {
  return class Harvester extends HarvesterObject implements CoordinatorObject {
    readonly #coordinator: Coordinator;
    #hub: SocketHub<FeatureView> | undefined;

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

    subscribe(subscription: Subscription<FeatureView>, presents: Map<string, Present>): Promise<Outcome<string>> {
      return outcomeOf(() => this.#sockets().subscribe(subscription, presents));
    }

    publish(latest: Map<string, Latest>): Promise<string[] | undefined> {
      return this.#sockets().publish(latest);
    }

    override fetch(request: Request): Promise<Response> {
      return this.#sockets().accept(new URL(request.url).pathname.slice(1));
    }

    override webSocketMessage(socket: WebSocket): void {
      // Each message would wake the object, at the operator's cost.
      socket.close(1003, 'This socket takes no message but "ping".');
    }

    override webSocketClose(socket: WebSocket): void {
      socket.close();
      this.#sockets().tidy();
    }

    #sockets(): SocketHub<FeatureView> {
      this.#hub ??= socketHub(this.ctx, runtimeFor(this.env as Env));
      return this.#hub;
    }
  };
}

function socketHub(state: DurableObjectState, { repository, config }: Runtime): SocketHub<FeatureView> {
  return new SocketHub(state, {
    async writer() {
      const { writeFeatures } = await import('../api/series/metadata/latest-features.ts');
      const catalogue = await repository.catalogue(true);
      return (view, updates) => [...writeFeatures(view, updates, catalogue, config)].join('');
    },
    listenTo: (serviceId) => repository.dependencies.harvester(serviceId).listen(),
    limits: config.limits,
  });
}

export function valueStoreClass(runtimeFor: (env: Env) => Runtime): DurableObjectClass {
  return class ValueStore extends ValueStoreObject {
    constructor(state: DurableObjectState, env: Env) {
      super(state, env, runtimeFor(env).repository.dependencies);
    }
  };
}
