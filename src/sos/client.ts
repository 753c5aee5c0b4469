import type { Config } from '../config/schema.ts';
import type { SosConfig } from '../config/sos.ts';
import { Connections } from '../upstream/connections.ts';
import type { UpstreamResponse } from '../upstream/response.ts';
import type { Turnstiles } from '../upstream/turnstile.ts';
import { Upstream } from '../upstream/upstream.ts';
import { httpRequest } from './requests/index.ts';
import type { Binding, Filter, SosRequest, Version } from './requests/model.ts';
import { type ReadTime, timeReader } from './time.ts';

/** The version to speak, and the bindings that an operation has, best first. */
export interface Route {
  version: Version;
  bindings: Binding[];
}

/** One configured SOS. */
export class SosClient {
  readonly settings: SosConfig;
  readonly config: Config;
  readonly upstream: Upstream;
  #readTime: ReadTime | undefined;

  constructor(settings: SosConfig, config: Config, turnstiles?: Turnstiles) {
    this.settings = settings;
    this.config = config;
    const connections = new Connections(config.limits, turnstiles?.(`sos/${settings.id}`));
    this.upstream = new Upstream(`SOS "${settings.id}"`, settings, config, { connections });
  }

  get readTime(): ReadTime {
    this.#readTime ??= timeReader(this.settings.timezone);
    return this.#readTime;
  }

  send<T>(
    { version, bindings }: Route,
    request: SosRequest,
    read: (answer: UpstreamResponse) => Promise<T>,
  ): Promise<T> {
    // Most servers decode a KVP value before they split it at commas.
    const needsXml = request.operation !== 'GetCapabilities' && hasComma(request);
    const binding = (needsXml && bindings.find((each) => each !== 'kvp')) || bindings[0] || 'kvp';
    return this.upstream.read(httpRequest(this.upstream.endpoint.url, version, binding, request), read);
  }
}

export function hasComma({ offering, procedure, phenomenon, features = [] }: Filter): boolean {
  return [offering, procedure, phenomenon, features].flat().some((identifier) => identifier?.includes(','));
}
