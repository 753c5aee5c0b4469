import { windowOf } from '../api/series/data/time.ts';
import { serviceId } from '../config/fields.ts';
import { derived } from '../model/derived.ts';
import { quote, WeirError } from '../model/error.ts';
import { Trace } from '../model/trace.ts';
import { LocalBackend } from '../processes/local/backend.ts';
import { BUILT_IN } from '../processes/local/built-in/index.ts';
import { References } from '../processes/local/references.ts';
import { Registry } from '../processes/local/registry.ts';
import { ProcessService } from '../processes/service.ts';
import type { Extensions, Runtime } from './runtime.ts';

const registryOf = derived(({ repositories = [] }: Extensions) => new Registry([...BUILT_IN, ...repositories]));

/** Throws while the Worker's module is loading, so that a deployment with a faulty declaration is refused. */
export function checkProcessExtensions(extensions: Extensions): void {
  registryOf(extensions);
  const ids = ['local'];
  for (const { id } of extensions.backends ?? []) {
    const fault = ids.includes(id) ? 'is taken' : serviceId.safeParse(id).error?.issues[0]?.message;
    if (fault) throw new Error(`The id ${JSON.stringify(id)} of a process backend ${fault}.`);
    ids.push(id);
  }
}

/** The services that are code rather than configuration: the deployment's backends, then `local`. */
export function ownServices({ config, extensions, seriesReader }: Runtime): ProcessService[] {
  const { name, processes, allowedInputOrigins = config.allowedInputOrigins ?? [] } = config.local;
  const local = new LocalBackend({
    registry: registryOf(extensions),
    references: new References(allowedInputOrigins, config),
    limits: config.limits,
    seriesReader: (hold) => seriesReader(new Trace(undefined, hold)).waitingForSources(),
    windowOf: (timespan) => windowOf(timespan, config),
  });
  const others = (extensions.backends ?? []).map((backend) => {
    if (config.wps.some(({ id }) => id === backend.id)) {
      throw new WeirError(
        500,
        'InvalidConfiguration',
        `A WPS and a process backend share the id ${quote(backend.id)}.`,
      );
    }
    return new ProcessService(backend, { allowedInputOrigins: config.allowedInputOrigins });
  });
  return [...others, new ProcessService(local, { name, processes })];
}
