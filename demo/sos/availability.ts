import { element, type Markup } from '../../src/xml/write.ts';
import { extentOf, lineage, type Named, type Series } from '../data/dataset.ts';
import type { Context, Format } from './holdings.ts';
import { declare, documentOf, leaf, MEASUREMENT, type Pieces, reference, timePeriod } from './markup.ts';
import { responseFormats } from './observations.ts';
import { AVAILABILITY_1, AVAILABILITY_2, type SosRequest } from './request.ts';
import { SENSOR_ML_2 } from './sensor.ts';

function formatDescriptor(formats: readonly Format[]): Markup {
  return element(
    'gda:formatDescriptor',
    {},
    element('gda:procedureDescriptionFormatDescriptor', {}, leaf('gda:procedureDescriptionFormat', SENSOR_ML_2)),
    responseFormats(formats).map((format) =>
      element('gda:observationFormatDescriptor', {}, [
        leaf('gda:responseFormat', format),
        leaf('gda:observationType', MEASUREMENT),
      ]),
    ),
  );
}

/** A series is listed under its own offering, unless it was asked for through a network's. */
function offeringOf({ procedure }: Series, asked: Set<string>): Named {
  return (lineage(procedure).find(({ offering }) => asked.has(offering.id)) ?? procedure).offering;
}

export function getDataAvailability(request: SosRequest, { holdings, formats, now }: Context): Pieces {
  const version = request.optional('responseFormat', [AVAILABILITY_1, AVAILABILITY_2]) ?? AVAILABILITY_1;
  const selected = holdings.select(request);
  const asked = new Set(request.list('offering'));
  const descriptor = formatDescriptor(formats);
  const { language } = request;

  function* members(): Pieces {
    // Like 52°North, write each period once and refer to it from then on.
    const periodIds = new Map<string, string>();
    for (const [index, series] of selected.entries()) {
      const extent = extentOf(series, now);
      if (!extent) continue;
      const key = `${extent.start}/${extent.end}`;
      const earlier = periodIds.get(key);
      const id = earlier ?? `tp_${periodIds.size + 1}`;
      periodIds.set(key, id);
      yield element(
        'gda:dataAvailabilityMember',
        { 'gml:id': `dam_${index + 1}` },
        reference('gda:procedure', series.procedure, language),
        reference('gda:observedProperty', series.phenomenon, language),
        reference('gda:featureOfInterest', series.station, language),
        element('gda:phenomenonTime', { 'xlink:href': earlier && `#${id}` }, !earlier && timePeriod(id, extent)),
        version === AVAILABILITY_2 && [reference('gda:offering', offeringOf(series, asked), language), descriptor],
      ).xml;
    }
  }

  return documentOf('gda:GetDataAvailabilityResponse', { 'xmlns:gda': version, ...declare('gml', 'xlink') }, members());
}
