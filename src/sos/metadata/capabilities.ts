import type { WrittenPoint } from '../../geo/locate.ts';
import type { Named } from '../../model/series-source.ts';
import type { XmlElement } from '../../xml/element.ts';
import { detached, streamElements, type TextChunks } from '../../xml/stream.ts';
import { isTableColumn, type Maker, makerOfOffering, makerOfService, TRANSIENT_FEATURE } from '../makers.ts';
import type { Binding, Version } from '../requests/model.ts';
import type { ReadTime } from '../time.ts';
import { enlist, expectPayload, type Period, readNames, readPeriod, readPointEnvelope, referenceOf } from './gml.ts';
import { bindingsOf, valueLimitOf } from './operations.ts';

export interface Offering extends Named {
  procedures: string[];
  /** Indexes into `Capabilities.phenomena`, since thousands of offerings repeat the same few. */
  phenomena: number[];
  features?: string[] | undefined;
  period: Period;
  /** Set if the observed area is one point. */
  point?: WrittenPoint | undefined;
}

export interface Capabilities {
  version: Version;
  /** Every version that the server claims to speak. */
  versions: string[];
  title: string | undefined;
  /** The bindings of each advertised operation, KVP first. */
  operations: Record<string, Binding[]>;
  offerings: Offering[];
  phenomena: Named[];
  /** Those that every offering has. */
  responseFormats: string[];
  /** The result models of 1.0.0 or the observation types of 2.0, by the end of their names. */
  resultModels: string[];
  sensorFormats: string[];
  /** The declared limit on the size of one answer. */
  maxValues: number | undefined;
  /** Those that can be asked for besides the one of this document, as the server spells them. */
  languages: string[];
  maker: Maker | undefined;
  /** Whether POST has an address of its own that ends in `/pox`. */
  hasPoxPath: boolean;
}

const NO_FEATURE =
  /^(urn:ogc:def:nil:|http:\/\/www\.opengis\.net\/def\/nil\/|urn:cgi:Feature:CGI:Earth|NONE$)|#EarthRealm$/i;
const NO_PHENOMENON = /^NONE$|time:iso8601$/i;
const MAX_WRITTEN_PHENOMENA = 5000;
const KEPT_PARAMETERS =
  /^(offering|observedProperty|responseFormat|outputFormat|procedureDescriptionFormat|language)$/i;

/** What servers write where they have no station to name. */
export function isNoFeature(identifier: string): boolean {
  return identifier === TRANSIENT_FEATURE || NO_FEATURE.test(identifier);
}

/** Capabilities that list no operation rule out none. */
export function mayHave({ operations }: Capabilities, operation: string): boolean {
  return Object.hasOwn(operations, operation) || !Object.keys(operations).length;
}

/** Reads SOS 1.0.0 and 2.0 capabilities of any length. */
export async function readCapabilities(chunks: TextChunks, readTime: ReadTime): Promise<Capabilities> {
  const contents = new ContentsReader(readTime);
  const root = await streamElements(chunks, (element) => contents.take(element));
  const document = expectPayload(root, /^Capabilities$/, 'SOS capabilities');
  const identification = document.first('ServiceIdentification');
  const operations = document.all('OperationsMetadata/Operation');
  const shared = document.first('contents/Contents');
  if (shared) contents.inherit(shared);
  const declared = document.attribute('version') ?? (document.namespace?.endsWith('/2.0') ? '2' : '1');
  const version: Version = declared.startsWith('2') ? '2.0.0' : '1.0.0';
  return detached({
    version,
    versions: identification?.children('ServiceTypeVersion').map(({ text }) => text) ?? [],
    title: identification?.proseAt('Title'),
    operations: Object.fromEntries(operations.map((each) => [each.attribute('name') ?? '', bindingsOf(each, version)])),
    offerings: contents.offerings,
    phenomena: contents.phenomena,
    responseFormats: contents.responseFormats ?? contents.allowed('responseformat'),
    resultModels: [...contents.resultModels],
    sensorFormats: contents.sensorFormats ?? contents.allowed('outputformat', 'proceduredescriptionformat'),
    maxValues: valueLimitOf(document.child('OperationsMetadata')),
    languages: otherLanguagesOf(document, contents.allowed('language')),
    maker: contents.maker ?? makerOfService(document),
    hasPoxPath: operations.some((operation) =>
      operation.all('DCP/HTTP/Post').some((post) => /\/pox\/?(\?|$)/.test(post.attribute('href') ?? '')),
    ),
  });
}

class ContentsReader {
  readonly offerings: Offering[] = [];
  readonly phenomena: Named[] = [];
  readonly resultModels = new Set<string>();
  responseFormats: string[] | undefined;
  sensorFormats: string[] | undefined;
  maker: Capabilities['maker'];
  readonly #readTime: ReadTime;
  readonly #phenomenonIndexes = new Map<string, number>();
  readonly #allowed = new Map<string, Set<string>>();
  /** Those that are stated once for all operations. An operation's own replace them. */
  readonly #allowedEverywhere = new Map<string, Set<string>>();
  /** The phenomena that are written out, by their `gml:id`. */
  readonly #written = new Map<string, Named[]>();
  /** The properties that at least one offering leaves to `Contents`. */
  readonly #inherited = new Set<string>();

  constructor(readTime: ReadTime) {
    this.#readTime = readTime;
  }

  take(element: XmlElement): boolean {
    if (element.name === 'ObservationOffering') this.#addOffering(element);
    else if (element.name === 'Value') return this.#takeAllowedValue(element);
    else return element.name === 'offering';
    return true;
  }

  allowed(...parameters: string[]): string[] {
    return parameters.flatMap((name) => [...(this.#allowedFor(name) ?? [])]);
  }

  #allowedFor(name: string): Set<string> | undefined {
    return this.#allowed.get(name) ?? this.#allowedEverywhere.get(name);
  }

  /** In 2.0, what all offerings have in common may be stated once. */
  inherit(shared: XmlElement): void {
    const phenomena = this.#phenomenaOf(shared);
    const features = featuresOf(shared).filter((feature) => !isNoFeature(feature));
    for (const offering of this.offerings) {
      if (!offering.phenomena.length) offering.phenomena = phenomena;
      if (features.length) offering.features ??= features;
    }
    const inherited = (name: string): XmlElement[] =>
      this.#inherited.has(name) || !this.offerings.length ? shared.children(name) : [];
    this.responseFormats = narrowed(this.responseFormats, inherited('responseFormat'));
    this.sensorFormats = narrowed(this.sensorFormats, inherited('procedureDescriptionFormat'));
    this.#addResultModels(inherited('observationType'));
  }

  #addResultModels(models: XmlElement[]): void {
    for (const { text } of models) this.resultModels.add(text.replace(/^.*[:/]/, ''));
  }

  /** Every operation may list every procedure and feature again. */
  #takeAllowedValue(value: XmlElement): boolean {
    const parameter = value.parent?.parent;
    if (parameter?.name !== 'Parameter') return false;
    const name = parameter.attribute('name')?.toLowerCase() ?? '';
    const isGeneral = parameter.parent?.name === 'OperationsMetadata';
    const isWanted = isGeneral || /^(GetObservation|DescribeSensor)$/.test(operationOf(parameter));
    const allowed = isGeneral ? this.#allowedEverywhere : this.#allowed;
    if (isWanted && KEPT_PARAMETERS.test(name)) {
      allowed.set(name, (allowed.get(name) ?? new Set<string>()).add(detached(value.text)));
    }
    return true;
  }

  #addOffering(element: XmlElement): void {
    const identifier = this.#identifierOf(element);
    if (!identifier) return;
    const features = featuresOf(element);
    const procedures = referencesOf(element.children('procedure'));
    const formats = element.children('responseFormat').map(({ text }) => text);
    this.maker ??= makerOfOffering(procedures, features, formats);
    const realFeatures = features.filter((feature) => !isNoFeature(feature));
    this.responseFormats = narrowed(this.responseFormats, element.children('responseFormat'));
    this.sensorFormats = narrowed(this.sensorFormats, element.children('procedureDescriptionFormat'));
    this.#addResultModels([...element.children('resultModel'), ...element.children('observationType')]);
    for (const name of ['responseFormat', 'procedureDescriptionFormat', 'observationType']) {
      if (!element.child(name)) this.#inherited.add(name);
    }
    enlist(
      this.offerings,
      detached({
        identifier,
        ...readNames(element.children('name').filter(({ text }) => text !== identifier)),
        procedures,
        phenomena: this.#phenomenaOf(element),
        features: realFeatures.length ? realFeatures : undefined,
        period: readPeriod(
          element.first('phenomenonTime') ?? element.first('time') ?? element.first('eventTime'),
          this.#readTime,
        ),
        point: readPointEnvelope(element.first('observedArea/Envelope') ?? element.first('boundedBy/Envelope')),
      }),
    );
  }

  /** A `gml:id` cannot hold a URN, so 1.0.0 servers that name offerings by URN put it into `gml:name`. */
  #identifierOf(offering: XmlElement): string | undefined {
    const id = offering.attribute('id');
    const names = offering.children('name').map(({ text }) => text);
    const allowed = this.#allowedFor('offering');
    return (
      offering.textAt('identifier') ??
      [id, ...names].find((candidate) => candidate && allowed?.has(candidate)) ??
      names.find((name) => /^(urn:|https?:\/\/)\S+$/i.test(name)) ??
      (id || names[0])
    );
  }

  #phenomenaOf(holder: XmlElement): number[] {
    const found = [...holder.children('observableProperty'), ...holder.children('observedProperty')]
      .flatMap((property) => this.#readPhenomena(property))
      .filter(({ identifier }) => identifier && !NO_PHENOMENON.test(identifier));
    const indexes = found.map((phenomenon) => {
      let index = this.#phenomenonIndexes.get(phenomenon.identifier);
      if (index === undefined) {
        const kept = detached(phenomenon);
        index = this.phenomena.push(kept) - 1;
        this.#phenomenonIndexes.set(kept.identifier, index);
      }
      return index;
    });
    return [...new Set(indexes)];
  }

  #readPhenomena(property: XmlElement): Named[] {
    const inline = property.first('*');
    if (!inline) {
      const identifier = referenceOf(property) ?? '';
      const written = identifier.startsWith('#') ? this.#written.get(identifier.slice(1)) : undefined;
      return written ?? [{ identifier, label: property.attribute('title') || undefined }];
    }
    const found = inline.children('component').flatMap((component) => this.#readPhenomena(component));
    // Links can name one component many times over.
    const components = [...new Map(found.map((each) => [each.identifier, each])).values()];
    const isComposite = components.some(({ identifier }) => !isTableColumn(identifier));
    const phenomena = isComposite ? components : [this.#phenomenonIn(inline)];
    const id = inline.attribute('id');
    if (id && this.#written.size < MAX_WRITTEN_PHENOMENA)
      this.#written.set(...detached<[string, Named[]]>([id, phenomena]));
    return phenomena;
  }

  /** As with offerings, what can be asked for may be the name. */
  #phenomenonIn(inline: XmlElement): Named {
    const id = inline.attribute('id');
    const names = inline.children('name');
    const allowed = this.#allowedFor('observedproperty');
    const listed = [id, ...names.map(({ text }) => text)].find((each) => each && allowed?.has(each));
    return { identifier: inline.textAt('identifier') ?? listed ?? id ?? '', ...readNames(names) };
  }
}

function featuresOf(holder: XmlElement): string[] {
  return referencesOf([...holder.children('featureOfInterest'), ...holder.all('relatedFeature/*/target')]);
}

function referencesOf(properties: XmlElement[]): string[] {
  return [...new Set(properties.flatMap((property) => referenceOf(property) ?? []))];
}

/** The formats that are in both lists. An offering that names none rules out none. */
function narrowed(common: string[] | undefined, offered: XmlElement[]): string[] | undefined {
  if (!offered.length) return common;
  const formats = offered.map(({ text }) => text);
  const bare = (format: string): string => format.replaceAll(' ', '');
  return common?.filter((format) => formats.some((other) => bare(other) === bare(format))) ?? formats;
}

function operationOf(parameter: XmlElement): string {
  return parameter.parent?.attribute('name') ?? '';
}

/** As OWS 2.0 or INSPIRE lists them, or as the allowed values of the parameter. */
function otherLanguagesOf(document: XmlElement, allowed: string[]): string[] {
  const listed = [...new Set([...document.descendants('Language').map(({ text }) => text), ...allowed])];
  const own = document.descendants('ResponseLanguage')[0]?.textAt('Language');
  return listed.length > 1 ? listed.filter((language) => language !== own) : [];
}
