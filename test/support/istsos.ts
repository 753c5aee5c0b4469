import { hour } from './plain-sos.ts';
import { startServer } from './server.ts';
import { exceptionReport } from './sos.ts';

export const urn = (kind, name) => `urn:ogc:def:${kind}:x-istsos:1.0:${name}`;
const NS = 'xmlns:xlink="http://www.w3.org/1999/xlink"';
const iso = (count) => new Date(hour(count)).toISOString().replace('.000Z', '+00:00');
const link = (name, id) => `<${name} xlink:href="${id}"/>`;
const period = ([from, to]) =>
  `<TimePeriod><beginPosition>${iso(from)}</beginPosition><endPosition>${iso(to)}</endPosition></TimePeriod>`;
const field = (name, definition, uom) =>
  `<field name="${name}"><Quantity definition="${definition}"><uom code="${uom}"/></Quantity></field>`;
const TIME = urn('parameter', 'time:iso8601');
const fail = (text) => exceptionReport('NoApplicableCode', text);

/**
 * A synthetic imitation of istSOS 2.4 on Python 3, whose SOS 2.0 lists offerings and fails everything else. A procedure
 * is `{ hours: [first, last], properties: { name: hour => value | [value, quality index] | undefined } }`, and may be
 * `isVirtual`, `isMobile` or `isBroken`, and in the offering `group` besides `temporary`.
 */
export async function startIstsos(procedures, { maxHours = Number.POSITIVE_INFINITY, groups = [] } = {}) {
  const all = () => Object.entries(procedures);
  const propertiesOf = (list) => [...new Set(list.flatMap(([, { properties }]) => Object.keys(properties)))];

  function offering(name, list) {
    const hours = list.flatMap(([, each]) => each.hours);
    return `<ObservationOffering id="${name}"><name>${urn('offering', name)}</name>
      <time>${period([Math.min(...hours), Math.max(...hours)])}</time>
      ${list.map(([id]) => link('procedure', urn('procedure', id)) + link('featureOfInterest', urn('feature', `Point:${id}`))).join('')}
      ${propertiesOf(list)
        .map((id) => link('observedProperty', urn('parameter', id)))
        .join('')}</ObservationOffering>`;
  }

  function capabilities(version) {
    const offerings =
      version === '2.0.0'
        ? all().map(([id, each]) => offering(id, [[id, each]]))
        : [...groups.map((name) => offering(name, all().slice(0, 2))), offering('temporary', all())];
    const operations = ['GetObservation', 'DescribeSensor'].map(
      (name) => `<Operation name="${name}"><DCP><HTTP><Get/></HTTP></DCP></Operation>`,
    );
    return `<Capabilities version="${version}" ${NS}><OperationsMetadata>${operations.join('')}</OperationsMetadata>
      <Contents>${offerings.join('')}</Contents></Capabilities>`;
  }

  function sensor({ hours, properties }) {
    const times = hours.map((count) => new Date(hour(count)).toISOString()).join(' ');
    return `<SensorML><member><System><outputs><OutputList><output name="output data"><DataRecord>
      <field name="Time"><Time definition="${TIME}"><constraint><AllowedTimes><interval>${times}</interval></AllowedTimes></constraint></Time></field>
      ${Object.keys(properties)
        .map((id) => field(id.split(':').reverse().join('-'), urn('parameter', id), 'm'))
        .join('')}
      </DataRecord></output></OutputList></outputs></System></member></SensorML>`;
  }

  function observation([id, { hours, properties, isVirtual, isMobile }], asked, isInside, hasQuality) {
    // A property's name matches any that holds it.
    const names = Object.keys(properties).filter((name) => asked.some((each) => urn('parameter', name).includes(each)));
    const rows = [];
    for (let count = hours[0]; count <= hours[1]; count++) {
      const cells = isInside(count, hours[1]) && names.map((name) => properties[name](count));
      if (!cells || (!hasQuality && cells.includes(undefined))) continue;
      const tokens = cells.flatMap((cell) => {
        const [value, quality = 100] = [cell].flat();
        return value === undefined ? [-999.9, -100] : [value.toFixed(6), ...(hasQuality ? [quality] : [])];
      });
      rows.push([iso(count), ...tokens, ...(isMobile ? [8.9, 46, 271, ...(hasQuality ? [100] : [])] : [])].join());
    }
    const position = ['x', 'y', 'z'].map((axis) =>
      field(`${axis}-position`, `urn:ogc:crs:EPSG:4326:${axis}-position`, ''),
    );
    if (hasQuality) position.push(field('position-qualityIndex', 'urn:ogc:crs:EPSG:4326:position:qualityIndex', ''));
    const columns = names.flatMap((name) => (hasQuality ? [name, `${name}:qualityIndex`] : name));
    return names.length
      ? `<member><Observation>${link('procedure', urn('procedure', id))}
      <observedProperty><CompositePhenomenon id="comp_1">${[TIME, ...columns.map((name) => urn('parameter', name))].map((each) => link('component', each)).join('')}</CompositePhenomenon></observedProperty>
      <featureOfInterest xlink:href="${urn('feature', `Point:${id}`)}"><FeatureCollection><location><Point srsName="EPSG:4326"><coordinates>8.9,46,271</coordinates></Point></location></FeatureCollection></featureOfInterest>
      <result><DataArray><elementType><DataRecord><field name="Time"><Time definition="${TIME}"/></field>${isMobile ? position.join('') : ''}
      ${columns.map((name) => field(name, urn('parameter', name), name.endsWith('Index') ? '-' : 'm')).join('')}</DataRecord></elementType>
      <encoding><TextBlock tokenSeparator="," blockSeparator="@" decimalSeparator="."/></encoding>
      <values>${rows.join(isVirtual ? '' : '@')}</values></DataArray></result></Observation></member>`
      : '';
  }

  function answer({ request, AcceptVersions, version, procedure = '', observedProperty, eventTime, qualityIndex }) {
    if (request === 'GetCapabilities') return capabilities(AcceptVersions);
    if (version === '2.0.0') return fail('Strings must be encoded before hashing');
    const list = all().filter(([id]) => !procedure || procedure.split(',').includes(urn('procedure', id)));
    if (list.some(([, { isBroken }]) => isBroken)) return fail('The virtual procedure has no code.');
    if (request === 'DescribeSensor') return sensor(list[0][1]);
    const [from, to] = eventTime?.split('/').map(Date.parse) ?? [];
    if (to - from > hour(maxHours) - hour(0)) {
      return exceptionReport('InvalidParameterValue', 'you are not permitted to ask for a period longer than: 7 days');
    }
    const isInside = (count, last) => (eventTime ? from < hour(count) && hour(count) <= to : count === last);
    const members = list.map((each) => observation(each, observedProperty.split(','), isInside, !!qualityIndex));
    return `<ObservationCollection ${NS}>${members.join('')}</ObservationCollection>`;
  }

  const queries = [];
  const server = await startServer(({ url }, response) => {
    queries.push(Object.fromEntries(url.searchParams));
    response.end(answer(queries.at(-1)));
  });
  return { ...server, queries };
}
