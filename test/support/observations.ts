import { sortColumns } from '../../src/model/columns.ts';
import { detailedSampleAt } from '../../src/model/details.ts';
import { readObservations } from '../../src/sos/observations/index.ts';

// Small synthetic observations in each format, and what is read from them.

export const hour = (count) => Date.UTC(2024, 0, 1, count);
export const iso = (count) => new Date(hour(count)).toISOString();
const WATERML = 'http://www.opengis.net/def/waterml/2.0';

export const instant = (time) => `<TimeInstant><timePosition>${time}</timePosition></TimeInstant>`;
export const period = (start, end) =>
  `<TimePeriod><beginPosition>${start}</beginPosition><endPosition>${end}</endPosition></TimePeriod>`;
export const parameter = (name, value) =>
  `<parameter><NamedValue><name href="${name}"/><value>${value}</value></NamedValue></parameter>`;
export const single = (time, value, more = '', attributes = 'uom="m"') =>
  `<OM_Observation><phenomenonTime>${time}</phenomenonTime>${more}<result ${attributes}>${value}</result></OM_Observation>`;

export const field = (name, type = 'Quantity', definition = '', content = '') =>
  `<field name="${name}"><${type} definition="${definition}">${content}</${type}></field>`;
export const TIME = field('time', 'Time');
export const LEVEL = field('level', 'Quantity', '', '<uom code="m"/>');
export const dataArray = (fields, rows) =>
  `<DataArray><elementType name="row"><DataRecord>${fields}</DataRecord></elementType>
    <encoding><TextEncoding tokenSeparator="," blockSeparator="@"/></encoding><values>${rows.join('@')}</values></DataArray>`;
export const array = (fields, rows, more = '') =>
  `<OM_Observation>${more}<result>${dataArray(fields, rows)}</result></OM_Observation>`;

export const term = (name, value) => `<${name} href="${WATERML}/${name}/${value}"/>`;
export const qualifier = (definition, value, uom = 'm') =>
  `<qualifier><Quantity definition="${definition}"><uom code="${uom}"/><value>${value}</value></Quantity></qualifier>`;
export const point = (time, value, metadata = '', attributes = '') =>
  `<point><MeasurementTVP>${time && `<time>${time}</time>`}<value ${attributes}>${value}</value>${
    metadata && `<metadata><TVPMeasurementMetadata>${metadata}</TVPMeasurementMetadata></metadata>`
  }</MeasurementTVP></point>`;
export const waterml = (points, defaults = '', { metadata = '', more = '' } = {}) =>
  `<OM_Observation>${more}<result><MeasurementTimeseries><metadata><TimeseriesMetadata>${metadata}</TimeseriesMetadata></metadata>
    <defaultPointMetadata><DefaultTVPMeasurementMetadata>${defaults}</DefaultTVPMeasurementMetadata></defaultPointMetadata>
    ${points.join('')}</MeasurementTimeseries></result></OM_Observation>`;

export const response = (observations) =>
  `<GetObservationResponse xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">${[observations]
    .flat()
    .map((each) => `<observationData>${each}</observationData>`)
    .join('')}</GetObservationResponse>`;

export const samplesOf = (columns) => Array.from(columns.times, (_, at) => detailedSampleAt(columns, at));

/** The series in the column `level`, or the only one. The text arrives in small pieces. */
export async function readSeries(observations, { name = 'level', ...options } = {}) {
  const pieces = response(observations).match(/.{1,37}/gs);
  const { series } = await readObservations(pieces, { timezone: 'UTC', maxValues: 1000, ...options });
  const found = series.find(({ field = name }) => field === name);
  const samples = samplesOf(sortColumns(found.columns));
  return { ...found, samples, values: samples.map(({ value }) => value) };
}
