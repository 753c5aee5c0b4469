import type { XmlElement } from '../../src/xml/element.ts';
import { parseXml } from '../../src/xml/parse.ts';
import type { Language } from '../data/dataset.ts';
import { invalid, missing, SosException } from './exception.ts';
import {
  kvpSpaceFilter,
  kvpTimeFilter,
  type SpaceFilter,
  type TimeFilter,
  xmlSpaceFilter,
  xmlTimeFilter,
} from './filters.ts';
import { NAMESPACES } from './markup.ts';

export const AVAILABILITY_1 = 'http://www.opengis.net/sosgda/1.0';
export const AVAILABILITY_2 = 'http://www.opengis.net/sosgda/2.0';

const OPERATION_NAMESPACES: Record<string, string[]> = {
  DescribeSensor: [NAMESPACES.swes],
  GetDataAvailability: [AVAILABILITY_1, AVAILABILITY_2],
};

type Parameter = [name: string, value: string];

/** A request in either binding. Parameter names ignore case; their values do not. */
export class SosRequest {
  readonly times: TimeFilter[];
  readonly areas: SpaceFilter[];
  readonly #parameters = new Map<string, string[]>();

  constructor(parameters: Parameter[], times: TimeFilter[], areas: SpaceFilter[]) {
    this.times = times;
    this.areas = areas;
    for (const [name, value] of parameters) {
      const values = this.#parameters.get(name.toLowerCase()) ?? [];
      values.push(value);
      this.#parameters.set(name.toLowerCase(), values);
    }
  }

  /** As INSPIRE asks, a language that is not offered gets the default one. */
  get language(): Language {
    return /^(de|deu|ger)\b/i.test(this.list('language')[0] ?? '') ? 'de' : 'en';
  }

  list(name: string): string[] {
    const values = this.#parameters.get(name.toLowerCase()) ?? [];
    if (values.includes('')) throw missing(name);
    return values;
  }

  /** The one value, which must be among `allowed` if that is given. */
  optional(name: string, allowed?: readonly string[]): string | undefined {
    const values = [...new Set(this.list(name))];
    const [value] = values;
    if (value === undefined) return undefined;
    if (values.length > 1 || (allowed && !allowed.includes(value))) throw invalid(name, values.join(','));
    return value;
  }

  required(name: string, allowed?: readonly string[]): string {
    const value = this.optional(name, allowed);
    if (value === undefined) throw missing(name);
    return value;
  }
}

export function readKvp(query: URLSearchParams): SosRequest {
  const pairs = [...query];
  const valuesOf = (wanted: string): string[] =>
    pairs.filter(([name]) => name.toLowerCase() === wanted).map(([, value]) => value);
  return new SosRequest(
    pairs.flatMap(([name, list]) => list.split(',').map((value): Parameter => [name, value])),
    valuesOf('temporalfilter').map(kvpTimeFilter),
    valuesOf('spatialfilter').map(kvpSpaceFilter),
  );
}

function parametersIn(child: XmlElement): Parameter[] {
  if (child.name === 'extension') {
    return child.children().map((field) => [field.attribute('definition') ?? '', field.textAt('value') ?? '']);
  }
  const isList = child.name === 'AcceptVersions' || child.name === 'Sections';
  return (isList ? child.children() : [child]).map((item) => [child.name, item.text]);
}

function rootOf(body: string): XmlElement {
  try {
    return parseXml(body);
  } catch {
    throw new SosException('InvalidRequest', undefined, 'The request is not well-formed XML.');
  }
}

export function readPox(body: string): SosRequest {
  const root = rootOf(body);
  const namespaces = Object.hasOwn(OPERATION_NAMESPACES, root.name)
    ? OPERATION_NAMESPACES[root.name]
    : [NAMESPACES.sos];
  if (!namespaces?.includes(root.namespace ?? '')) {
    throw new SosException('InvalidRequest', undefined, `{${root.namespace ?? ''}}${root.name} is no SOS 2.0 request.`);
  }
  const parameters: Parameter[] = [
    ['request', root.name],
    ...Object.entries(root.attributes),
    ...root.children().flatMap(parametersIn),
  ];
  if (root.namespace === AVAILABILITY_2 && !root.first('responseFormat')) {
    parameters.push(['responseFormat', AVAILABILITY_2]);
  }
  // The schema gives `service` a default in this one request.
  if (root.name === 'GetCapabilities' && root.attribute('service') === undefined) parameters.push(['service', 'SOS']);
  return new SosRequest(
    parameters,
    root.all('temporalFilter/*').map(xmlTimeFilter),
    root.all('spatialFilter/*').map(xmlSpaceFilter),
  );
}
