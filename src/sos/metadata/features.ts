import type { WrittenPoint } from '../../geo/locate.ts';
import type { Named } from '../../model/series-source.ts';
import type { XmlElement } from '../../xml/element.ts';
import { payloadOrThrow } from '../../xml/ows.ts';
import { detached, streamElements, type TextChunks } from '../../xml/stream.ts';
import { enlist, expectPayload, readNames, readPoint, readPointEnvelope } from './gml.ts';

export interface WrittenFeature extends Named {
  point?: WrittenPoint | undefined;
}

const MEMBER = /^(featureMembers?|member)$/;
const COLLECTION = /^GetFeatureOfInterestResponse$|Collection$/;
/** SOS 1.0.0 answers a request for one feature with that feature alone. */
const SINGLE_FEATURE = /^(SF_)?(Spatial)?Sampling|^(Station|MonitoringPoint)$/;
export const FEATURES_DOCUMENT = new RegExp(`${COLLECTION.source}|${SINGLE_FEATURE.source}`);

/** Every member of a GetFeatureOfInterest response, of any feature type, repeats included. */
export async function readFeatures(chunks: TextChunks): Promise<WrittenFeature[]> {
  const features: WrittenFeature[] = [];
  const add = (feature: WrittenFeature): void => {
    if (feature.identifier) enlist(features, detached(feature));
  };
  const root = await streamElements(chunks, (element) => {
    if (isMemberOfResponse(element)) {
      const href = element.attribute('href');
      if (href && !href.startsWith('#')) add({ identifier: href, label: element.attribute('title') || undefined });
      return true;
    }
    if (!isMemberOfResponse(element.parent)) return false;
    if (!COLLECTION.test(element.name)) add(readFeature(element));
    return true;
  });
  // A lone feature may be of any type.
  const payload = payloadOrThrow(root);
  if (!payload.attribute('id') || !readFeature(payload).point)
    expectPayload(root, FEATURES_DOCUMENT, 'features of interest');
  if (!COLLECTION.test(payload.name)) add(readFeature(payload));
  return features;
}

/** As opposed to a member of a collection that is part of some feature. */
function isMemberOfResponse(element: XmlElement | undefined): boolean {
  const collection = element?.parent;
  if (!element || !collection || !MEMBER.test(element.name) || !COLLECTION.test(collection.name)) return false;
  return !collection.parent || collection.parent.name === 'Body' || isMemberOfResponse(collection.parent);
}

export function readFeature(feature: XmlElement): WrittenFeature {
  // A sampled feature may bring a geometry of its own, such as the whole river.
  const own = feature.children().filter(({ name }) => !/^(sampledFeature|related|boundedBy)/.test(name));
  const geometries = [...own.filter(({ name }) => /^(shape|position|location|geometry)$/.test(name)), ...own];
  return {
    identifier: feature.textAt('identifier') ?? feature.attribute('id') ?? '',
    ...readNames(feature.children('name')),
    point: geometries.values().map(readPoint).find(Boolean) ?? readPointEnvelope(feature.first('boundedBy/Envelope')),
  };
}
