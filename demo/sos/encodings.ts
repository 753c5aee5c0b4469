import { element, type Markup } from '../../src/xml/write.ts';
import { countOf, type Language, type Period, type Phenomenon, type Series, timesOf } from '../data/dataset.ts';
import {
  detailedBlock,
  detailedPoint,
  hasDetails,
  interpolation,
  observationDetails,
  qualityField,
} from './details.ts';
import { ARRAY_OBSERVATION, around, isoTime, leaf, MEASUREMENT, type Pieces, reference, timePeriod } from './markup.ts';

// Times and numbers need no escaping, so the per-value markup is written as plain text, which is much faster.

/** The observations of one series that go into an answer. */
export interface Slice {
  series: Series;
  runs: Period[];
  span: Period;
  language: Language;
  /** Keeps each `gml:id` unique in the document. */
  id: number;
}

const TIMESERIES_OBSERVATION =
  'http://www.opengis.net/def/observationType/waterml/2.0/MeasurementTimeseriesTVPObservation';
const PHENOMENON_TIME = 'http://www.opengis.net/def/property/OGC/0/PhenomenonTime';
const GREGORIAN = 'http://www.opengis.net/def/uom/ISO-8601/0/Gregorian';
const MISSING = 'http://www.opengis.net/def/nil/OGC/0/missing';
/** What 52°North writes into an array for a nil result. */
const NO_DATA = 'noData';

/** The identifier as an XML name. */
export function fieldName({ id }: Phenomenon): string {
  return id.replace(/[^\w.-]|^[^a-z]/gi, '_');
}

export function quantity({ id, unit }: Phenomenon, label?: string): Markup {
  return element(
    'swe:Quantity',
    { definition: id },
    label && leaf('swe:label', label),
    element('swe:uom', { code: unit }),
  );
}

function subject({ series, language }: Slice): Markup[] {
  return [
    reference('om:procedure', series.procedure, language),
    reference('om:observedProperty', series.phenomenon, language),
    reference('om:featureOfInterest', series.station, language),
  ];
}

/** One observation that holds the whole slice. */
function seriesObservation(slice: Slice, type: string, result: Markup): Markup {
  const { id, span, series } = slice;
  const start = span.start - (series.isTotal ? series.step : 0);
  const resultTime = element('gml:TimeInstant', { 'gml:id': `ti_${id}` }, leaf('gml:timePosition', isoTime(span.end)));
  const observation = element(
    'om:OM_Observation',
    { 'gml:id': `o_${id}` },
    element('om:type', { 'xlink:href': type }),
    element('om:phenomenonTime', {}, timePeriod(`phenomenonTime_${id}`, { ...span, start })),
    element('om:resultTime', {}, resultTime),
    subject(slice),
    result,
  );
  return element('sos:observationData', {}, observation);
}

function* detailedMeasurements(slice: Slice): Pieces {
  const { series, runs } = slice;
  const [procedure, ...about] = subject(slice);
  for (const time of timesOf(series, runs)) {
    const id = `${slice.id}_${time}`;
    const { times, parameters, value } = observationDetails(series, time, id);
    const attributes = {
      uom: series.phenomenon.unit,
      'xsi:type': 'gml:MeasureType',
      'xsi:nil': value === null || undefined,
    };
    const type = element('om:type', { 'xlink:href': MEASUREMENT });
    const parts = [type, times, procedure, parameters, about, element('om:result', attributes, value ?? '')];
    yield element('sos:observationData', {}, element('om:OM_Observation', { 'gml:id': `o_${id}` }, parts)).xml;
  }
}

export function measurements(slice: Slice): Pieces {
  return hasDetails(slice.series) ? detailedMeasurements(slice) : plainMeasurements(slice);
}

function* plainMeasurements(slice: Slice): Pieces {
  const { series, runs } = slice;
  const about = subject(slice).reduce((text, { xml }) => text + xml, '');
  const attributes = { uom: series.phenomenon.unit, 'xsi:type': 'gml:MeasureType' };
  const [open, close] = around((hole) => element('om:result', attributes, hole), []);
  const nil = element('om:result', { ...attributes, 'xsi:nil': true }).xml;
  let count = 0;
  for (const time of timesOf(series, runs)) {
    const id = `${slice.id}_${++count}`;
    const value = series.value(time);
    yield `<sos:observationData><om:OM_Observation gml:id="o_${id}"><om:type xlink:href="${MEASUREMENT}"/>` +
      `<om:phenomenonTime><gml:TimeInstant gml:id="phenomenonTime_${id}">` +
      `<gml:timePosition>${isoTime(time)}</gml:timePosition></gml:TimeInstant></om:phenomenonTime>` +
      `<om:resultTime xlink:href="#phenomenonTime_${id}"/>${about}${value === null ? nil : `${open}${value}${close}`}` +
      '</om:OM_Observation></sos:observationData>\n';
  }
}

function* blocks({ series, runs, span }: Slice): Pieces {
  for (const time of timesOf(series, runs)) {
    if (time !== span.start) yield '@@';
    yield hasDetails(series)
      ? detailedBlock(series, time, NO_DATA)
      : `${isoTime(time)},${series.value(time) ?? NO_DATA}`;
  }
}

export function dataArray(slice: Slice): Pieces {
  const { phenomenon, isTotal } = slice.series;
  const count = countOf(slice.series, slice.runs);
  const time = element(
    isTotal ? 'swe:TimeRange' : 'swe:Time',
    { definition: PHENOMENON_TIME },
    element('swe:uom', { 'xlink:href': GREGORIAN }),
  );
  const record = element('swe:DataRecord', {}, [
    element('swe:field', { name: 'phenomenonTime' }, time),
    element('swe:field', { name: fieldName(phenomenon) }, quantity(phenomenon)),
    qualityField(slice.series),
  ]);
  const separators = { blockSeparator: '@@', decimalSeparator: '.', tokenSeparator: ',' };
  return around((hole) => {
    const array = element('swe:DataArray', {}, [
      element('swe:elementCount', {}, element('swe:Count', {}, leaf('swe:value', count))),
      element('swe:elementType', { name: 'Components' }, record),
      element('swe:encoding', {}, element('swe:TextEncoding', separators)),
      element('swe:values', {}, hole),
    ]);
    const result = element('om:result', { 'xsi:type': 'swe:DataArrayPropertyType' }, array);
    return seriesObservation(slice, ARRAY_OBSERVATION, result);
  }, blocks(slice));
}

function* points({ series, runs }: Slice): Pieces {
  const reason = element('wml2:TVPMeasurementMetadata', {}, element('wml2:nilReason', { 'xlink:href': MISSING }));
  const nil = element('wml2:value', { 'xsi:nil': true }).xml + element('wml2:metadata', {}, reason).xml;
  for (const time of timesOf(series, runs)) {
    const value = series.value(time);
    const result =
      value === null
        ? nil
        : hasDetails(series)
          ? detailedPoint(series, time, value)
          : `<wml2:value>${value}</wml2:value>`;
    yield `<wml2:point><wml2:MeasurementTVP><wml2:time>${isoTime(time)}</wml2:time>${result}</wml2:MeasurementTVP></wml2:point>\n`;
  }
}

export function waterMl(slice: Slice): Pieces {
  const extent = element('wml2:temporalExtent', { 'xlink:href': `#phenomenonTime_${slice.id}` });
  const defaults = element('wml2:DefaultTVPMeasurementMetadata', {}, [
    element('wml2:uom', { code: slice.series.phenomenon.unit }),
    interpolation(slice.series),
  ]);
  return around((hole) => {
    const timeseries = element('wml2:MeasurementTimeseries', { 'gml:id': `timeseries.${slice.id}` }, [
      element('wml2:metadata', {}, element('wml2:TimeseriesMetadata', {}, extent)),
      element('wml2:defaultPointMetadata', {}, defaults),
      hole,
    ]);
    return seriesObservation(slice, TIMESERIES_OBSERVATION, element('om:result', {}, timeseries));
  }, points(slice));
}
