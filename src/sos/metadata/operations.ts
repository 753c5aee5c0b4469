import type { XmlElement } from '../../xml/element.ts';
import type { Binding, Version } from '../requests/model.ts';

const ENCODING = /xml|pox|soap|kvp|json|exi|urlencoded/i;
const VALUE_LIMIT = /^(DefaultMaxFeatures|CountDefault|Max\w*(Observations|Values))$/i;

/** The bindings of an `ows:Operation`, KVP first. */
export function bindingsOf(operation: XmlElement, version: Version): Binding[] {
  const bindings: Binding[] = operation.first('DCP/HTTP/Get') ? ['kvp'] : [];
  // SOS 1.0.0 defines no SOAP binding, so that is guessed only as a last resort.
  const guessed = version === '1.0.0' && bindings.length ? ['xml'] : ['xml', 'soap'];
  // A constraint on the method replaces the operation's, and that the service's.
  const inherited = [operation, operation.parent]
    .flatMap((holder) => holder?.children('Constraint') ?? [])
    .find((constraint) => /^PostEncoding$/i.test(constraint.attribute('name') ?? ''));
  const posts = operation.all('DCP/HTTP/Post');
  const encodings = posts.flatMap((post) => encodingsIn(post) ?? encodingsIn(inherited) ?? guessed);
  if (encodings.some((encoding) => /(^|\/)(xml|pox)/i.test(encoding))) bindings.push('pox');
  if (encodings.some((encoding) => /soap/i.test(encoding))) bindings.push('soap');
  return bindings;
}

function encodingsIn(holder: XmlElement | undefined): string[] | undefined {
  const stated = holder?.descendants('Value').flatMap(({ text }) => (ENCODING.test(text) ? text : []));
  return stated?.length ? stated : undefined;
}

/** The limit on one GetObservation: its own, else the service's. */
export function valueLimitOf(metadata: XmlElement | undefined): number | undefined {
  const own = metadata?.children('Operation').find((operation) => operation.attribute('name') === 'GetObservation');
  return [own, metadata]
    .flatMap((holder) => holder?.children('Constraint') ?? [])
    .filter((constraint) => VALUE_LIMIT.test(constraint.attribute('name') ?? ''))
    .map((constraint) => Number(constraint.textAt('DefaultValue') ?? constraint.descendants('Value')[0]?.text))
    .find((limit) => limit > 0);
}
