import { locator, type WrittenPoint } from '../../geo/locate.ts';
import { membersOf, readAvailability } from '../../sos/metadata/availability.ts';
import { readCapabilities } from '../../sos/metadata/capabilities.ts';
import { readFeatures } from '../../sos/metadata/features.ts';
import { readSensor } from '../../sos/metadata/sensor.ts';
import { timeReader } from '../../sos/time.ts';
import type { XmlElement } from '../../xml/element.ts';
import type { TextChunks } from '../../xml/stream.ts';

export async function inspectCapabilities(chunks: TextChunks): Promise<object> {
  const { offerings, phenomena, ...service } = await readCapabilities(chunks, timeReader('UTC'));
  return {
    kind: 'sos-capabilities',
    ...service,
    offeringCount: offerings.length,
    firstOffering: offerings[0]?.identifier,
    offerings: offerings.map((offering) => ({
      id: offering.identifier,
      name: offering.label,
      procedures: offering.procedures,
      observedProperties: offering.phenomena.map((index) => phenomena[index]?.identifier),
      features: offering.features,
      ...offering.period,
    })),
  };
}

export async function inspectAvailability(chunks: TextChunks): Promise<object> {
  const availability = await readAvailability(chunks, timeReader('UTC'));
  const members = [...membersOf(availability)].map(({ procedure, phenomenon, feature, offering, period }) => ({
    procedure: procedure.identifier,
    observedProperty: phenomenon.identifier,
    feature: feature.identifier,
    offering: offering?.identifier,
    ...period,
  }));
  return { kind: 'sos-data-availability', count: members.length, incomplete: availability.incomplete, members };
}

export async function inspectFeatures(chunks: TextChunks): Promise<object> {
  const features = await readFeatures(chunks);
  const describe = pointDescriber(features.map(({ point }) => point));
  return {
    kind: 'sos-features',
    count: features.length,
    features: features.map(({ identifier, label, labels, point }) => ({
      id: identifier,
      name: label,
      names: labels,
      ...describe(point),
    })),
  };
}

export function inspectSensor(root: XmlElement): object {
  const { point, ...sensor } = readSensor(root);
  return { kind: 'sos-sensor', ...sensor, outputCount: sensor.outputs.length, ...pointDescriber([point])(point) };
}

function pointDescriber(points: (WrittenPoint | undefined)[]): (point: WrittenPoint | undefined) => object {
  const locate = locator(points, 'auto');
  return (point) => {
    const [lon, lat] = locate(point) ?? [];
    return { crs: point?.srsName, pos: point?.coordinates, lon, lat };
  };
}
