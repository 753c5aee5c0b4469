import type { Config } from '../config/schema.ts';
import type { SosConfig } from '../config/sos.ts';
import { Connections } from '../upstream/connections.ts';
import type { Coordinators } from '../upstream/coordinator.ts';
import type { UpstreamResponse } from '../upstream/response.ts';
import { Upstream } from '../upstream/upstream.ts';
import { httpRequest } from './requests/index.ts';
import type { Binding, Filter, SosRequest, Version } from './requests/model.ts';
import { type ReadTime, timeReader } from './time.ts';

/** The version to speak, and the bindings that an operation has, best first. */
export interface Route {
  version: Version;
  bindings: Binding[];
  bindingInPath?: boolean | undefined;
}

export const KVP_PATH = /^([^?]*)\/kvp\/?(?=\?|$)/;

/** One configured SOS. */
export class SosClient {
  readonly settings: SosConfig;
  readonly config: Config;
  readonly upstream: Upstream;
  #readTime: ReadTime | undefined;

  constructor(settings: SosConfig, config: Config, coordinators?: Coordinators) {
    this.settings = settings;
    this.config = config;
    const connections = new Connections(config.limits, coordinators?.(`sos/${settings.id}`));
    this.upstream = new Upstream(`SOS "${settings.id}"`, settings, config, { connections });
  }

  /** That of times which are written without one. */
  get timezone(): string {
    return this.settings.timezone ?? 'UTC';
  }

  get readTime(): ReadTime {
    this.#readTime ??= timeReader(this.timezone);
    return this.#readTime;
  }

  send<T>(
    { version, bindings, bindingInPath }: Route,
    request: SosRequest,
    read: (answer: UpstreamResponse) => Promise<T>,
    timeoutSeconds?: number,
  ): Promise<T> {
    // Most servers decode a KVP value before they split it at commas.
    const needsXml = request.operation !== 'GetCapabilities' && hasComma(request);
    const binding = (needsXml && bindings.find((each) => each !== 'kvp')) || bindings[0] || 'kvp';
    const { url } = this.upstream.endpoint;
    const address = bindingInPath ? url.replace(KVP_PATH, `$1/${binding}`) : url;
    return this.upstream.read({ ...httpRequest(address, version, binding, request), timeoutSeconds }, read);
  }
}

export function hasComma({ offering, procedure, phenomenon, features = [] }: Filter): boolean {
  return [offering, procedure, phenomenon, features].flat().some((identifier) => identifier?.includes(','));
}
