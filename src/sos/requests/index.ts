import { withQuery } from '../../upstream/endpoint.ts';
import type { UpstreamRequest } from '../../upstream/upstream.ts';
import { element, xmlDocument } from '../../xml/write.ts';
import { requestDocument } from './documents.ts';
import { kvpQuery } from './kvp.ts';
import { type Binding, NAMESPACES, type SosRequest, type Version } from './model.ts';

const SOS_ACTIONS = 'http://www.opengis.net/def/serviceOperation/sos';
const ACTION_BASES: Record<SosRequest['operation'], string> = {
  GetCapabilities: `${SOS_ACTIONS}/core/2.0`,
  DescribeSensor: NAMESPACES.swes,
  GetObservation: `${SOS_ACTIONS}/core/2.0`,
  GetFeatureOfInterest: `${SOS_ACTIONS}/foiRetrieval/2.0`,
  GetDataAvailability: `${SOS_ACTIONS}/daRetrieval/2.0`,
};

/** The HTTP request for an operation. The endpoint keeps its own query under every binding. */
export function httpRequest(url: string, version: Version, binding: Binding, request: SosRequest): UpstreamRequest {
  if (binding === 'kvp') return { url: withQuery(url, kvpQuery(version, request)) };
  const document = requestDocument(version, request);
  if (binding === 'pox') {
    const type = version === '2.0.0' ? 'application/xml' : 'text/xml';
    return { url, body: xmlDocument(document), headers: { 'Content-Type': `${type}; charset=UTF-8` } };
  }
  const action = `${ACTION_BASES[request.operation]}/${request.operation}`;
  const envelope = element(
    'soap:Envelope',
    { 'xmlns:soap': 'http://www.w3.org/2003/05/soap-envelope', 'xmlns:wsa': 'http://www.w3.org/2005/08/addressing' },
    version === '2.0.0' &&
      element(
        'soap:Header',
        {},
        element('wsa:Action', {}, action),
        element('wsa:MessageID', {}, `urn:uuid:${crypto.randomUUID()}`),
      ),
    element('soap:Body', {}, document),
  );
  return {
    url,
    body: xmlDocument(envelope),
    headers: { 'Content-Type': 'application/soap+xml; charset=UTF-8', Accept: 'application/soap+xml, */*;q=0.5' },
  };
}
