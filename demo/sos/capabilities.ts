import { element, type Markup } from '../../src/xml/write.ts';
import { type Language, labelOf } from '../data/dataset.ts';
import { invalid, SosException } from './exception.ts';
import { FEATURE_FILTERS } from './features.ts';
import { type Context, FILTER_NAMES, type FilterName } from './holdings.ts';
import { declare, documentOf, LANGUAGE_CODES, leaf, type Pieces } from './markup.ts';
import { responseFormats } from './observations.ts';
import { contents } from './offerings.ts';
import { AVAILABILITY_1, AVAILABILITY_2, type SosRequest } from './request.ts';
import { SENSOR_FORMATS } from './sensor.ts';

export const VERSION = '2.0.0';

/** In the order of the schema. */
const SECTIONS: Record<string, (context: Context, language: Language) => Pieces> = {
  ServiceIdentification: (context, language) => [identification(context, language).xml],
  ServiceProvider: () => [
    element('ows:ServiceProvider', {}, leaf('ows:ProviderName', 'Weir demo'), element('ows:ServiceContact')).xml,
  ],
  OperationsMetadata: (context, language) => [operations(context, language).xml],
  FilterCapabilities: () => [filterCapabilities().xml],
  Contents: contents,
};
const SECTION_NAMES = [...Object.keys(SECTIONS), 'All'];

function identification({ holdings }: Context, language: Language): Markup {
  return element('ows:ServiceIdentification', {}, [
    element('ows:Title', { 'xml:lang': LANGUAGE_CODES[language] }, labelOf(holdings.dataset.title, language)),
    element('ows:ServiceType', { codeSpace: 'http://opengeospatial.net' }, 'OGC:SOS'),
    leaf('ows:ServiceTypeVersion', VERSION),
    ['core', 'foiRetrieval', 'kvp-core', 'pox'].map((name) =>
      leaf('ows:Profile', `http://www.opengis.net/spec/SOS/2.0/conf/${name}`),
    ),
    leaf('ows:Fees', 'NONE'),
    leaf('ows:AccessConstraints', 'NONE'),
  ]);
}

function domain(kind: 'Parameter' | 'Constraint', name: string, values: string[]): Markup {
  const allowed = values.map((value) => leaf('ows:Value', value));
  return element(
    `ows:${kind}`,
    { name },
    element(allowed.length > 0 ? 'ows:AllowedValues' : 'ows:NoValues', {}, allowed),
  );
}

function languages(response: Language): Markup {
  const entry = (role: string, language: Language): Markup =>
    element(`inspire_common:${role}Language`, {}, leaf('inspire_common:Language', LANGUAGE_CODES[language]));
  const extended = element('inspire_dls:ExtendedCapabilities', declare('inspire_dls', 'inspire_common'), [
    element('inspire_common:SupportedLanguages', {}, entry('Default', 'en'), entry('Supported', 'de')),
    entry('Response', response),
  ]);
  return element('ows:ExtendedCapabilities', {}, extended);
}

function operations({ holdings, formats, endpoint }: Context, language: Language): Markup {
  const http = element('ows:HTTP', {}, [
    element('ows:Get', { 'xlink:href': `${endpoint}?` }, domain('Constraint', 'Content-Type', ['application/x-kvp'])),
    element(
      'ows:Post',
      { 'xlink:href': endpoint },
      domain('Constraint', 'Content-Type', ['application/xml', 'text/xml']),
    ),
  ]);
  const parameters = (values: Record<string, string[]>): Markup[] =>
    Object.entries(values).map(([name, allowed]) => domain('Parameter', name, allowed));
  const operation = (name: string, filters: FilterName[], others: Record<string, string[]>): Markup =>
    element('ows:Operation', { name }, [
      element('ows:DCP', {}, http),
      filters.map((filter) => domain('Parameter', filter, holdings.identifiers(filter))),
      parameters(others),
    ]);
  return element('ows:OperationsMetadata', {}, [
    operation('DescribeSensor', ['procedure'], { procedureDescriptionFormat: SENSOR_FORMATS }),
    operation('GetCapabilities', [], { AcceptVersions: [VERSION], Sections: SECTION_NAMES }),
    operation('GetDataAvailability', FILTER_NAMES, { responseFormat: [AVAILABILITY_1, AVAILABILITY_2] }),
    operation('GetFeatureOfInterest', FEATURE_FILTERS, {}),
    operation('GetObservation', FILTER_NAMES, { responseFormat: responseFormats(formats) }),
    parameters({ language: Object.values(LANGUAGE_CODES), service: ['SOS'], version: [VERSION] }),
    languages(language),
  ]);
}

function filterCapabilities(): Markup {
  const list = (item: string, names: string[]): Markup => {
    const items = names.map((name) => element(`fes:${item}`, { name }));
    return element(`fes:${item}s`, {}, items);
  };
  const conformance = ['ImplementsMinSpatialFilter', 'ImplementsMinTemporalFilter'].map((name) =>
    element('fes:Constraint', { name }, element('ows:NoValues'), leaf('ows:DefaultValue', 'true')),
  );
  const capabilities = element('fes:Filter_Capabilities', {}, [
    element('fes:Conformance', {}, conformance),
    element(
      'fes:Spatial_Capabilities',
      {},
      list('GeometryOperand', ['gml:Envelope']),
      list('SpatialOperator', ['BBOX']),
    ),
    element('fes:Temporal_Capabilities', {}, [
      list('TemporalOperand', ['gml:TimeInstant', 'gml:TimePeriod']),
      list('TemporalOperator', ['After', 'Before', 'During', 'TEquals']),
    ]),
  ]);
  return element('sos:filterCapabilities', {}, capabilities);
}

export function getCapabilities(request: SosRequest, context: Context): Pieces {
  const versions = request.list('AcceptVersions');
  if (versions.length > 0 && !versions.includes(VERSION)) {
    throw new SosException('VersionNegotiationFailed', 'AcceptVersions', `This service speaks only SOS ${VERSION}.`);
  }
  const asked = request.list('Sections');
  const unknown = asked.find((name) => !SECTION_NAMES.includes(name));
  if (unknown) throw invalid('Sections', unknown);
  const { language } = request;

  function* sections(): Pieces {
    for (const [name, write] of Object.entries(SECTIONS)) {
      if (asked.length === 0 || asked.includes('All') || asked.includes(name)) yield* write(context, language);
    }
  }

  const namespaces = declare('sos', 'ows', 'swes', 'fes', 'gml', 'xlink');
  return documentOf('sos:Capabilities', { ...namespaces, version: VERSION }, sections());
}
