import { element, type Markup } from '../../src/xml/write.ts';
import type { Series } from '../data/dataset.ts';
import { isoTime, leaf, timePeriod } from './markup.ts';

// Periods, quality and detection limits, as each of the three formats has them.

const WATERML = 'http://www.opengis.net/def/waterml/2.0';
const QUALITY = `${WATERML}/quality`;
const BELOW_LIMIT = 'http://www.opengis.net/def/nil/OGC/0/BelowDetectionRange';

export function hasDetails({ isTotal, quality, detectionLimit }: Series): boolean {
  return Boolean(isTotal || quality || detectionLimit);
}

/** The limit, if the value at this time is below it. */
function limitAt(series: Series, time: number): number | undefined {
  const { detectionLimit = -Infinity } = series;
  return (series.value(time) ?? Infinity) < detectionLimit ? detectionLimit : undefined;
}

function parameter(name: string, value: Markup): Markup {
  return element('om:parameter', {}, element('om:NamedValue', {}, element('om:name', { 'xlink:href': name }), value));
}

const term = (href: string): Markup => element('om:value', { 'xsi:type': 'gml:ReferenceType', 'xlink:href': href });

/** The parts of a single observation that differ from those of a plain one. A censored result is its limit. */
export function observationDetails(
  series: Series,
  time: number,
  id: string,
): { times: Markup[]; parameters: Markup[]; value: number | null } {
  const instant = (name: string): Markup =>
    element('gml:TimeInstant', { 'gml:id': `${name}_${id}` }, leaf('gml:timePosition', isoTime(time)));
  const period = series.isTotal && timePeriod(`phenomenonTime_${id}`, { start: time - series.step, end: time });
  const limit = limitAt(series, time);
  return {
    times: [
      element('om:phenomenonTime', {}, period || instant('phenomenonTime')),
      element('om:resultTime', {}, instant('resultTime')),
    ],
    parameters: [
      ...(series.quality ? [parameter(QUALITY, term(`${QUALITY}/${series.quality(time)}`))] : []),
      ...(limit === undefined ? [] : [parameter(`${WATERML}/censoredReason`, term(BELOW_LIMIT))]),
    ],
    value: limit ?? series.value(time),
  };
}

export function qualityField({ quality }: Series): Markup | undefined {
  return quality && element('swe:field', { name: 'quality' }, element('swe:Category', { definition: QUALITY }));
}

/** A row of an array, escaped. */
export function detailedBlock(series: Series, time: number, noData: string): string {
  const limit = limitAt(series, time);
  return [
    series.isTotal ? `${isoTime(time - series.step)}/${isoTime(time)}` : isoTime(time),
    limit === undefined ? (series.value(time) ?? noData) : `&lt;${limit}`,
    ...(series.quality ? [series.quality(time)] : []),
  ].join(',');
}

export function interpolation({ isTotal, step }: Series): Markup[] {
  const [type, title] = isTotal ? ['TotalPrec', 'Preceding total'] : ['Continuous', 'Instantaneous'];
  return [
    element('wml2:interpolationType', { 'xlink:href': `${WATERML}/interpolationType/${type}`, 'xlink:title': title }),
    ...(isTotal ? [leaf('wml2:aggregationDuration', `PT${step / 1000}S`)] : []),
  ];
}

/** What follows the time in a WaterML point that is not missing. */
export function detailedPoint(series: Series, time: number, value: number): string {
  const limit = limitAt(series, time);
  const quality = series.quality?.(time);
  const result = limit === undefined ? leaf('wml2:value', value) : element('wml2:value', { 'xsi:nil': true });
  if (limit === undefined && !quality) return result.xml;
  const threshold = (lower: number): Markup =>
    element('swe:Quantity', { definition: `${WATERML}/qualifier/lower_threshold` }, [
      element('swe:uom', { code: series.phenomenon.unit }),
      leaf('swe:value', lower),
    ]);
  const metadata = element('wml2:TVPMeasurementMetadata', {}, [
    quality && element('wml2:quality', { 'xlink:href': `${QUALITY}/${quality}` }),
    limit !== undefined && [
      element('wml2:qualifier', {}, threshold(limit)),
      element('wml2:censoredReason', { 'xlink:href': BELOW_LIMIT }),
    ],
  ]);
  return result.xml + element('wml2:metadata', {}, metadata).xml;
}
