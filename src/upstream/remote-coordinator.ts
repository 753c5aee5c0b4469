import { RpcTarget, waitUntil } from 'cloudflare:workers';
import type { Config } from '../config/schema.ts';
import { logFailure } from '../model/log.ts';
import { remote } from '../storage/remote.ts';
import type { Admission, Coordinators, Permit, PermitRequest } from './coordinator.ts';
import type { Contact, ServerStatus } from './server-status.ts';

// Cloudflare spreads requests and value stores over many isolates, so each server's coordinator is a Durable Object.
// Those are of the class Harvester, which every deployment already binds, under names that no service can have.

/** The methods that the class Harvester has for this purpose. */
export interface CoordinatorObject {
  admit(request: PermitRequest): Promise<Admission>;
  report(contact: Contact): Promise<boolean>;
  serverStatus(): Promise<ServerStatus | undefined>;
}

/** A permit that can be sent to another isolate. The platform disposes of it when its holder does, or is gone. */
export class RemotePermit extends RpcTarget implements Permit {
  readonly #permit: Permit;

  constructor(permit: Permit) {
    super();
    this.#permit = permit;
  }

  report(contact: Contact): ReturnType<Permit['report']> {
    return this.#permit.report(contact);
  }

  [Symbol.dispose](): void {
    this.#permit[Symbol.dispose]();
  }
}

export function coordinatorsOf(config: Config, env: { WEIR_HARVESTERS: DurableObjectNamespace }): Coordinators {
  return (name) => {
    const stub = (): CoordinatorObject => remote(env.WEIR_HARVESTERS, `upstream:${name}`, hintOf(name, config));
    // The request goes on, within the isolate's own bound.
    const unreachable = (thrown: unknown): undefined => void logFailure('coordinator-unreachable', thrown, { name });
    const send = async (contact: Contact, permit?: Permit): Promise<boolean> => {
      try {
        return await (permit ?? stub()).report(contact);
      } catch (thrown) {
        // The object was reset while the request was under way.
        return permit ? send(contact) : (unreachable(thrown) ?? false);
      } finally {
        permit?.[Symbol.dispose]();
      }
    };
    return {
      admit: (request) => stub().admit(request).catch(unreachable),
      report(contact, permit) {
        const sent = send(contact, permit);
        waitUntil(sent);
        return sent;
      },
      status: () => stub().serverStatus(),
    };
  };
}

/** Of coverages that share an origin, the first with a hint decides. */
function hintOf(name: string, { sos, wps, coverages }: Config): DurableObjectLocationHint | undefined {
  const settings =
    sos.find(({ id }) => name === `sos/${id}`) ??
    wps.find(({ id }) => name === `wps/${id}`) ??
    coverages.find(({ url, locationHint }) => locationHint && name === new URL(url).origin);
  return settings?.locationHint;
}
