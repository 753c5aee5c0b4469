import { unreadable, WeirError } from '../../model/error.ts';
import type { Harvest } from '../../model/series-source.ts';
import type { SosClient } from '../client.ts';
import { type Capabilities, readCapabilities } from '../metadata/capabilities.ts';
import type { Binding, Version } from '../requests/model.ts';
import { type Reply, replyOf } from './request-group.ts';

export interface Negotiated {
  capabilities: Capabilities;
  /** The binding by which the capabilities came. */
  binding: Binding;
  /** Those of an operation, best first. */
  bindingsOf(operation: string): Binding[];
}

/** Finds the first of the versions and the simplest binding under which the server gives its capabilities. */
export async function negotiate(client: SosClient, harvest: Harvest, versions: Version[]): Promise<Negotiated> {
  const { settings } = client;
  const ask = async (binding: Binding, version: Version, purpose = ''): Promise<Reply<Capabilities>> => {
    const reply = await harvest.step(`capabilities ${binding} ${version} ${purpose}`, () =>
      replyOf(() =>
        client.send({ version, bindings: [binding] }, { operation: 'GetCapabilities' }, async (answer) => {
          const capabilities = await readCapabilities(answer.textChunks(), client.readTime);
          if (capabilities.version === (settings.version ?? capabilities.version)) return capabilities;
          throw unreadable(`The server speaks SOS ${capabilities.version}, but "version" is ${settings.version}.`);
        }),
      ),
    );
    if (!reply.ok && reply.isOutage) throw WeirError.fromData(reply.error);
    return reply;
  };

  const failures: WeirError[] = [];
  // A server that takes only POST for everything else may still give its capabilities only by GET.
  const bindings: Binding[] = settings.binding ? [settings.binding, 'kvp'] : ['kvp', 'pox', 'soap'];
  for (const binding of new Set(bindings)) {
    for (const version of versions) {
      const reply = await ask(binding, version);
      if (!reply.ok) {
        if (binding === bindings[0]) failures.push(WeirError.fromData(reply.error));
        continue;
      }
      let capabilities = reply.value;
      // Identifiers differ between the versions, so one stumble must not decide.
      if (versions[0] === '2.0.0' && version === '1.0.0' && capabilities.versions.includes('2.0.0')) {
        const second = await ask(binding, '2.0.0', 'again');
        if (second.ok) capabilities = second.value;
      }
      const posted = capabilities.operations.GetObservation ?? [];
      const isUnclear = !settings.binding && binding === 'kvp' && posted.join() === 'pox,soap';
      const needsSoap =
        isUnclear &&
        !capabilities.hasPoxPath &&
        !(await ask('pox', capabilities.version, 'trial')).ok &&
        (await ask('soap', capabilities.version, 'trial')).ok;
      return {
        capabilities,
        binding,
        bindingsOf: chooser(capabilities, settings.binding, needsSoap ? 'soap' : binding),
      };
    }
  }
  // The other bindings were only guesses, and a refused version says less than any other failure.
  throw failures.find(({ message }) => !/version/i.test(message)) ?? failures[0];
}

function chooser(
  capabilities: Capabilities,
  configured: Binding | undefined,
  proven: Binding,
): Negotiated['bindingsOf'] {
  return (operation) => {
    if (configured) return [configured];
    const offered = capabilities.operations[operation] ?? [];
    if (proven !== 'kvp' || !offered.length) return [proven];
    // SOS 1.0.0 defines this operation for POST alone.
    const prefersPost = capabilities.version === '1.0.0' && operation === 'GetFeatureOfInterest' && offered.length > 1;
    return prefersPost ? offered.filter((binding) => binding !== 'kvp') : offered;
  };
}
