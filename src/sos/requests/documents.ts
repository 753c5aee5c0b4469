import { type AttributeValues, type Content, element, type Markup } from '../../xml/write.ts';
import { timeInstant, timePeriod } from './gml-time.ts';
import { type GetObservation, NAMESPACES as NS, type SosRequest, type Version } from './model.ts';

/** The request as XML. The order of the elements is that of the schemas. */
export function requestDocument(version: Version, request: SosRequest): Markup {
  if (request.operation === 'GetCapabilities') {
    return element(
      'sos:GetCapabilities',
      { 'xmlns:sos': version === '2.0.0' ? NS.sos2 : NS.sos1, 'xmlns:ows': NS.ows, service: 'SOS' },
      element('ows:AcceptVersions', {}, element('ows:Version', {}, version)),
    );
  }
  const root: Root = (name, attributes, ...content) =>
    element(name, { ...attributes, service: 'SOS', version }, content);
  return version === '2.0.0' ? documentV2(root, request) : documentV1(root, request);
}

type Root = (name: string, attributes: AttributeValues, ...content: Content[]) => Markup;
type Versioned = Exclude<SosRequest, { operation: 'GetCapabilities' }>;

function each(name: string, values: string | string[] | undefined): Markup[] {
  return [values ?? []].flat().map((value) => element(name, {}, value));
}

function documentV2(root: Root, request: Versioned): Markup {
  if (request.operation === 'DescribeSensor') {
    return root(
      'swes:DescribeSensor',
      { 'xmlns:swes': NS.swes },
      each('swes:procedure', request.procedure),
      each('swes:procedureDescriptionFormat', request.format),
    );
  }
  if (request.operation === 'GetObservation') return observationV2(root, request);
  const prefix = request.operation === 'GetDataAvailability' ? 'gda' : 'sos';
  return root(
    `${prefix}:${request.operation}`,
    { [`xmlns:${prefix}`]: prefix === 'gda' ? NS.gda : NS.sos2 },
    each(`${prefix}:procedure`, request.procedure),
    each(`${prefix}:observedProperty`, request.phenomenon),
    each(`${prefix}:featureOfInterest`, request.features),
    each(`${prefix}:offering`, request.offering),
  );
}

function observationV2(root: Root, request: GetObservation): Markup {
  const { time } = request;
  const filter = (operator: string, operand: Markup): Markup =>
    element(
      'sos:temporalFilter',
      {},
      element(`fes:${operator}`, {}, each('fes:ValueReference', 'om:phenomenonTime'), operand),
    );
  const merge = element(
    'swe:Boolean',
    { 'xmlns:swe': NS.swe, definition: 'MergeObservationsIntoDataArray' },
    each('swe:value', 'true'),
  );
  return root(
    'sos:GetObservation',
    { 'xmlns:sos': NS.sos2, 'xmlns:fes': NS.fes, 'xmlns:gml': NS.gml2, 'xmlns:om': NS.om2 },
    request.mergeIntoArray && element('swes:extension', { 'xmlns:swes': NS.swes }, merge),
    each('sos:procedure', request.procedure),
    each('sos:offering', request.offering),
    each('sos:observedProperty', request.phenomenon),
    typeof time === 'object' && filter('During', timePeriod(time, { 'gml:id': 'window' })),
    typeof time === 'string' && filter('TEquals', timeInstant(time, { 'gml:id': 'end' })),
    each('sos:featureOfInterest', request.features),
    each('sos:responseFormat', request.responseFormat),
  );
}

/** In the default namespace, as the standard's examples are: istSOS finds no element that has a prefix. */
function documentV1(root: Root, request: Versioned): Markup {
  const sos = { xmlns: NS.sos1 };
  if (request.operation === 'DescribeSensor') {
    return root('DescribeSensor', { ...sos, outputFormat: request.format }, each('procedure', request.procedure));
  }
  if (request.operation !== 'GetObservation') {
    return root(request.operation, sos, each('FeatureOfInterestId', request.features));
  }
  const { time, features } = request;
  const filter = (operator: string, operand: Markup): Markup =>
    element('eventTime', {}, element(`ogc:${operator}`, {}, each('ogc:PropertyName', 'om:samplingTime'), operand));
  return root(
    'GetObservation',
    { ...sos, 'xmlns:ogc': NS.ogc, 'xmlns:gml': NS.gml1, 'xmlns:om': NS.om1 },
    each('offering', request.offering),
    typeof time === 'object' && filter('TM_During', timePeriod(time)),
    typeof time === 'string' && filter('TM_Equals', timeInstant(time)),
    each('procedure', request.procedure),
    each('observedProperty', request.phenomenon),
    !!features?.length && element('featureOfInterest', {}, each('ObjectID', features)),
    each('responseFormat', request.responseFormat),
    request.asObservation && each('resultModel', 'om:Observation'),
    request.qualityIndex && each('qualityIndex', 'True'),
  );
}
