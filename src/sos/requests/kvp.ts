import { encodeQuery } from '../../upstream/endpoint.ts';
import { shortTime, timePeriod } from './gml-time.ts';
import { type Filter, type GetObservation, isoTime, NAMESPACES, type SosRequest, type Version } from './model.ts';

const OM_NAMESPACE = 'xmlns%28om%2Chttp%3A%2F%2Fwww.opengis.net%2Fom%2F2.0%29';

/** The query of a GET request, encoded. */
export function kvpQuery(version: Version, request: SosRequest): string {
  const { language } = request;
  if (request.operation === 'GetCapabilities') {
    return encodeQuery({ service: 'SOS', request: request.operation, AcceptVersions: version, language });
  }
  const start = encodeQuery({ service: 'SOS', version, request: request.operation, language });
  return [start, ...parametersOf(version, request)].filter(Boolean).join('&');
}

function parametersOf(version: Version, request: Exclude<SosRequest, { operation: 'GetCapabilities' }>): string[] {
  if (request.operation === 'DescribeSensor') {
    const formatName = version === '2.0.0' ? 'procedureDescriptionFormat' : 'outputFormat';
    return [encodeQuery({ procedure: request.procedure, [formatName]: request.format })];
  }
  if (request.operation !== 'GetObservation') {
    return filterOf(request, version === '2.0.0' ? 'featureOfInterest' : 'featureOfInterestId');
  }
  const parameters = version === '2.0.0' ? observationV2(request) : observationV1(request);
  return request.qualityIndex ? [...parameters, 'qualityIndex=True'] : parameters;
}

/** Commas part the list; one within an identifier is encoded. */
function filterOf({ offering, phenomenon, procedure, features = [] }: Filter, featureName: string): string[] {
  const filters = { offering, observedProperty: phenomenon, procedure, [featureName]: features };
  return Object.entries(filters).map(([name, identifiers = []]) => {
    const list = [identifiers].flat().map((identifier) => encodeURIComponent(identifier.toWellFormed()));
    return list.length ? `${name}=${list.join(',')}` : '';
  });
}

/** TAMIS processes pick this URL apart by its spelling, so names, order and encoding are fixed. */
function observationV2(request: GetObservation): string[] {
  const { responseFormat, time, mergeIntoArray } = request;
  const when = typeof time === 'object' ? `${isoTime(time.start)}%2F${isoTime(time.end)}` : time;
  return [
    responseFormat === NAMESPACES.om2 ? `responseformat=${responseFormat}` : encodeQuery({ responseFormat }),
    ...filterOf(request, 'featureOfInterest'),
    when ? `namespaces=${OM_NAMESPACE}&temporalFilter=om%3AphenomenonTime%2C${when}` : '',
    mergeIntoArray ? 'MergeObservationsIntoDataArray=true' : '',
  ];
}

function observationV1(request: GetObservation): string[] {
  const { responseFormat, time, asObservation, gmlEventTime } = request;
  let eventTime: string | undefined = typeof time === 'string' ? time : undefined;
  if (typeof time === 'object') {
    eventTime = gmlEventTime ? timePeriod(time).xml : `${shortTime(time.start)}/${shortTime(time.end)}`;
  }
  return [
    ...filterOf(request, 'featureOfInterest'),
    encodeQuery({ responseFormat, resultModel: asObservation ? 'om:Observation' : undefined, eventTime }),
  ];
}
