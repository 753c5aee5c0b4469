import { element, type Markup } from '../../src/xml/write.ts';
import { extentOf, type Language, type Series, spanOf } from '../data/dataset.ts';
import { type Context, distinct } from './holdings.ts';
import {
  ARRAY_OBSERVATION,
  around,
  leaf,
  localisedName,
  MEASUREMENT,
  type Pieces,
  SAMPLING_POINT,
  timePeriod,
  WGS84,
} from './markup.ts';
import { responseFormats } from './observations.ts';
import { SENSOR_FORMATS } from './sensor.ts';

function envelope(series: Series[]): Markup {
  const corner = (pick: (a: number, b: number) => number): string =>
    (['latitude', 'longitude'] as const)
      .map((axis) => series.map(({ station }) => station[axis]).reduce((a, b) => pick(a, b)))
      .join(' ');
  const corners = [leaf('gml:lowerCorner', corner(Math.min)), leaf('gml:upperCorner', corner(Math.max))];
  return element('gml:Envelope', { srsName: WGS84 }, corners);
}

function* offerings({ holdings, formats, now }: Context, language: Language): Pieces {
  for (const [index, { id, offering }] of [...holdings.procedures.values()].entries()) {
    const series = holdings.seriesOf('procedure', id);
    const span = spanOf(series.flatMap((one) => extentOf(one, now) ?? []));
    const times = ['phenomenonTime', 'resultTime'].map(
      (name) => span && element(`sos:${name}`, {}, timePeriod(`${name}_${index + 1}`, span)),
    );
    const description = element('sos:ObservationOffering', {}, [
      leaf('swes:identifier', offering.id),
      localisedName('swes:name', offering, language),
      leaf('swes:procedure', id),
      SENSOR_FORMATS.map((format) => leaf('swes:procedureDescriptionFormat', format)),
      distinct(series.map(({ phenomenon }) => phenomenon)).map(({ id }) => leaf('swes:observableProperty', id)),
      element('sos:observedArea', {}, envelope(series)),
      times,
      responseFormats(formats).map((format) => leaf('sos:responseFormat', format)),
      leaf('sos:observationType', MEASUREMENT),
      formats.includes('array') && leaf('sos:observationType', ARRAY_OBSERVATION),
      leaf('sos:featureOfInterestType', SAMPLING_POINT),
    ]);
    yield element('swes:offering', {}, description).xml;
  }
}

/** The capabilities' list of offerings: one for each procedure, networks included. */
export function contents(context: Context, language: Language): Pieces {
  return around((hole) => element('sos:contents', {}, element('sos:Contents', {}, hole)), offerings(context, language));
}
