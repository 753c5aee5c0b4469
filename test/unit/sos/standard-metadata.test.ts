import { describe, expect, test } from 'vitest';
import { locator } from '../../../src/geo/locate.ts';
import { Draft } from '../../../src/sos/harvest/draft.ts';
import { askFeatures } from '../../../src/sos/harvest/features.ts';
import { readCapabilities } from '../../../src/sos/metadata/capabilities.ts';
import { readFeatures } from '../../../src/sos/metadata/features.ts';
import { readSensor } from '../../../src/sos/metadata/sensor.ts';
import { timeReader } from '../../../src/sos/time.ts';
import { parseXml } from '../../../src/xml/parse.ts';

const domain = (kind, name, value) =>
  `<${kind} name="${name}"><AllowedValues><Value>${value}</Value></AllowedValues></${kind}>`;
const operation = (name, methods, more = '') =>
  `<Operation name="${name}"><DCP><HTTP>${methods}</HTTP></DCP>${more}</Operation>`;
const offering = (id, content) =>
  `<offering><ObservationOffering id="${id}">${content}</ObservationOffering></offering>`;
const capabilities = (metadata, contents = '') =>
  readCapabilities(
    [
      `<Capabilities version="2.0.0"><OperationsMetadata>${metadata}</OperationsMetadata>
        <contents><Contents>${contents}</Contents></contents></Capabilities>`,
    ],
    timeReader('UTC'),
  );
const phenomenaOf = ({ offerings, phenomena }) =>
  offerings.map((each) => each.phenomena.map((index) => phenomena[index].identifier));
const lonLat = (point) => locator([point], 'auto')(point);

describe('capabilities', () => {
  const encoding = (value) => domain('Constraint', 'PostEncoding', value);

  test.each([
    ['<Post/>', '', encoding('SOAP'), ['soap']],
    ['<Post/>', encoding('XML'), encoding('SOAP'), ['pox']],
    [`<Post>${encoding('SOAP')}</Post><Post/>`, '', encoding('XML'), ['pox', 'soap']],
    [`<Post>${domain('Constraint', 'Login', 'basic')}</Post>`, '', '', ['pox', 'soap']],
  ])('the nearest constraint says how to POST: %#', async (methods, own, general, bindings) => {
    const { operations } = await capabilities(operation('GetObservation', methods, own) + general);
    expect(operations.GetObservation).toEqual(bindings);
  });

  test("the limit is GetObservation's own, else the service's", async () => {
    const limit = (count) => domain('Constraint', 'CountDefault', count);
    const features = operation('GetFeatureOfInterest', '<Get/>', limit(5));
    expect((await capabilities(features)).maxValues).toBeUndefined();
    const own = operation('GetObservation', '<Get/>', limit(70));
    expect((await capabilities(features + own + limit(900))).maxValues).toBe(70);
  });

  test('parameters may be stated once for all operations', async () => {
    const general = domain('Parameter', 'responseFormat', 'general');
    expect((await capabilities(general)).responseFormats).toEqual(['general']);
    const own = operation('GetObservation', '<Get/>', domain('Parameter', 'responseFormat', 'own'));
    expect((await capabilities(own + general)).responseFormats).toEqual(['own']);
  });

  test('an offering inherits what it does not state', async () => {
    const formats = (...names) => names.map((name) => `<responseFormat>${name}</responseFormat>`).join('');
    const found = await capabilities(
      '',
      `<relatedFeature><FeatureRelationship><target href="mill"/></FeatureRelationship></relatedFeature>
        ${offering('a', formats('om', 'waterml'))}${offering('b', '')}${formats('om')}
        <observationType>urn:x:OM_SWEArrayObservation</observationType>`,
    );
    expect(found).toMatchObject({ responseFormats: ['om'], resultModels: ['OM_SWEArrayObservation'] });
    expect(found.offerings[1].features).toEqual(['mill']);
  });

  test("the standard's placeholder for a feature does not make a MapServer", async () => {
    const makerOf = async (procedure) => {
      const content = `<procedure href="${procedure}"/><featureOfInterest href="urn:ogc:def:feature:OGC-SWE:3:transient"/>`;
      return (await capabilities('', offering('a', content))).maker;
    };
    expect(await makerOf('urn:x:glider')).toBeUndefined();
    expect(await makerOf('urn:ogc:def:procedure:glider')).toBe('mapserver');
  });

  test('a phenomenon that an earlier offering writes out', async () => {
    const composite =
      '<CompositePhenomenon id="c"><component href="level"/><component href="flow"/></CompositePhenomenon>';
    const contents =
      offering('a', `<observedProperty>${composite}</observedProperty>`) +
      offering('b', '<observedProperty href="#c"/>');
    expect(phenomenaOf(await capabilities('', contents))[1]).toEqual(['level', 'flow']);
  });

  test('a phenomenon goes by its name if that is what may be asked for', async () => {
    const contents = offering(
      'a',
      '<observedProperty><Phenomenon id="p1"><name>urn:x:level</name></Phenomenon></observedProperty>',
    );
    const listed = operation('GetObservation', '<Get/>', domain('Parameter', 'observedProperty', 'urn:x:level'));
    expect(phenomenaOf(await capabilities(listed, contents))).toEqual([['urn:x:level']]);
    expect(phenomenaOf(await capabilities('', contents))).toEqual([['p1']]);
  });

  test.each([
    ['before', 'after', {}],
    ['unknown', 'now', {}],
    ['after', 'before', { start: Date.UTC(2020, 0), end: Date.UTC(2021, 0) }],
  ])('a period from %s 2020 to %s 2021', async (begin, end, period) => {
    const time = `<time><TimePeriod><beginPosition indeterminatePosition="${begin}">2020</beginPosition>
      <endPosition indeterminatePosition="${end}">2021</endPosition></TimePeriod></time>`;
    expect((await capabilities('', offering('a', time))).offerings[0].period).toEqual(period);
  });

  test('an envelope of two positions', async () => {
    const area = '<boundedBy><Envelope><pos>51.5 7.5</pos><pos>51.5 7.5</pos></Envelope></boundedBy>';
    expect(lonLat((await capabilities('', offering('a', area))).offerings[0].point)).toEqual([7.5, 51.5]);
  });
});

describe('features', () => {
  const CRS = 'http://www.opengis.net/def/crs';

  test.each([
    '<coordinates decimal="," cs=" " ts=";">51,0 7,0 90,0;52,0 8,0 90,0</coordinates>',
    '<coordinates cs="|">51.5|7.5</coordinates>',
    '<coord><X>51.5</X><Y>7.5</Y></coord>',
    '<posList count="2">51 7 90 52 8 90</posList>',
    '<posList srsName="urn:ogc:def:crs:EPSG::4979">51 7 90 52 8 90</posList>',
    `<pos srsName="${CRS}-compound?1=${CRS}/EPSG/0/4326&amp;2=${CRS}/EPSG/0/5829">51.5 7.5 90</pos>`,
    '<pos srsName="urn:ogc:def:crs,crs:EPSG::4326,crs:EPSG::5829">51.5 7.5 90</pos>',
  ])('%s', async (position) => {
    const [{ point }] = await readFeatures([`<Station id="s"><position><Line>${position}</Line></position></Station>`]);
    expect(lonLat(point)).toEqual([7.5, 51.5]);
  });

  test('SOS 1.0.0 answers with a feature of any type, whose name is what was asked for', async () => {
    const text = '<Well id="w1"><name>urn:x:mill</name><location><Point><pos>51.5 7.5</pos></Point></location></Well>';
    const context = { draft: new Draft(), send: (_, read) => read({ textChunks: () => [text] }) };
    const asker = { optional: async (_, work) => ({ ok: true, value: await work() }) };
    await askFeatures(context, asker, { features: ['urn:x:mill'] });
    expect(lonLat(context.draft.points.get('urn:x:mill'))).toEqual([7.5, 51.5]);
  });
});

describe('sensors', () => {
  const vector = (coordinates, attributes = '') =>
    `<Vector ${attributes}>${Object.entries(coordinates)
      .map(([name, value]) => `<coordinate name="${name}"><Quantity><value>${value}</value></Quantity></coordinate>`)
      .join('')}</Vector>`;

  test('an orientation is no position', () => {
    const position = `<Position><location href="#gps"/><orientation>${vector({ yaw: 40, pitch: 3 })}</orientation></Position>`;
    expect(readSensor(parseXml(`<System><position>${position}</position></System>`)).point).toBeUndefined();
  });

  test.each(['ComponentArray', 'DataSource'])('a %s is the sensor, and none of its parts is', (type) => {
    const parts =
      '<components><ComponentList><component><Component><name>Bead</name></Component></component></ComponentList></components>';
    const text = `<SensorML><member><${type}><name>Chain</name>${type === 'DataSource' ? '' : parts}</${type}></member></SensorML>`;
    expect(readSensor(parseXml(text)).label).toBe('Chain');
  });

  test('a term may have only a label, and a feature may be written out', () => {
    const text = `<PhysicalSystem><identification><IdentifierList><identifier>
      <Term><label>Long Name</label><value>Mill gauge</value></Term></identifier></IdentifierList></identification>
      <featuresOfInterest><FeatureList><feature><Well><identifier>mill</identifier></Well></feature></FeatureList>
      </featuresOfInterest></PhysicalSystem>`;
    expect(readSensor(parseXml(text))).toMatchObject({ label: 'Mill gauge', features: ['mill'] });
  });

  test('the latest description counts, wherever it stands and however its end is written', () => {
    const description = (year) => `<description><SensorDescription><validTime><TimePeriod>
      <end><TimeInstant><timePosition>${year}</timePosition></TimeInstant></end></TimePeriod></validTime>
      <data><System><name>until ${year}</name></System></data></SensorDescription></description>`;
    const text = `<DescribeSensorResponse>${[2010, 2030, 2020].map(description).join('')}</DescribeSensorResponse>`;
    expect(readSensor(parseXml(text)).label).toBe('until 2030');
  });
});
