import { element } from '../../src/xml/write.ts';
import type { Language, Station } from '../data/dataset.ts';
import { type Context, distinct, type FilterName } from './holdings.ts';
import { declare, documentOf, localisedName, type Pieces, SAMPLING_POINT, UNKNOWN, WGS84 } from './markup.ts';
import type { SosRequest } from './request.ts';

export const FEATURE_FILTERS: FilterName[] = ['procedure', 'observedProperty', 'featureOfInterest'];

function* members(stations: Station[], language: Language): Pieces {
  for (const [index, station] of stations.entries()) {
    const position = element('gml:pos', { srsName: WGS84 }, `${station.latitude} ${station.longitude}`);
    const feature = element(
      'sams:SF_SpatialSamplingFeature',
      { 'gml:id': `ssf_${index + 1}` },
      element('gml:identifier', { codeSpace: UNKNOWN }, station.id),
      localisedName('gml:name', station, language),
      element('sf:type', { 'xlink:href': SAMPLING_POINT }),
      element('sf:sampledFeature', { 'xlink:href': UNKNOWN }),
      element('sams:shape', {}, element('gml:Point', { 'gml:id': `point_${index + 1}` }, position)),
    );
    yield element('sos:featureMember', {}, feature).xml;
  }
}

export function getFeatureOfInterest(request: SosRequest, { holdings }: Context): Pieces {
  const stations = distinct(holdings.select(request, FEATURE_FILTERS).map(({ station }) => station));
  const namespaces = declare('sos', 'gml', 'sams', 'sf', 'xlink');
  return documentOf('sos:GetFeatureOfInterestResponse', namespaces, members(stations, request.language));
}
