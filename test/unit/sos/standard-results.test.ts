import { describe, expect, test } from 'vitest';
import { readObservations } from '../../../src/sos/observations/index.ts';

const hour = (count) => Date.UTC(2024, 0, 1, count);
const [T0, T1, T2] = [0, 1, 2].map((count) => new Date(hour(count)).toISOString());
const LEVELS = [
  [hour(1), 1.5],
  [hour(2), Number.NaN],
];

const field = (name, content) => `<field name="${name}">${content}</field>`;
const record = (fields, attributes = '') => `<DataRecord ${attributes}>${fields}</DataRecord>`;
const quantity = (content = '', attributes = '') => `<Quantity ${attributes}>${content}<uom code="m"/></Quantity>`;
const nils = (value, attributes = '') =>
  `<nilValues><NilValues ${attributes}><nilValue reason="missing">${value}</nilValue></NilValues></nilValues>`;
const instant = (time, id = '') => `<TimeInstant id="${id}"><timePosition>${time}</timePosition></TimeInstant>`;
const TIME = field('time', '<Time/>');
const LEVEL = field('level', quantity());
const separated = (token, block, more = '') =>
  `<encoding><TextEncoding tokenSeparator="${token}" blockSeparator="${block}" ${more}/></encoding>`;
const XML = '<encoding><XMLEncoding/></encoding>';

const array = (fields, values, encoding = separated(',', ';')) =>
  `<OM_Observation><result><DataArray><elementType name="row">${record(fields)}</elementType>${encoding}
    <values>${values}</values></DataArray></result></OM_Observation>`;
const single = (time, result, more = '') =>
  `<OM_Observation><phenomenonTime>${time}</phenomenonTime>${more}<result>${result}</result></OM_Observation>`;

async function read(observations, { before = '', noDataValues = [] } = {}) {
  const members = [observations].flat().map((each) => `<observationMember>${each}</observationMember>`);
  const text = `<Collection>${before}${members.join('')}</Collection>`;
  const { series } = await readObservations([text], { timezone: 'UTC', noDataValues, maxValues: 100 });
  return series.map((each) => ({
    ...each,
    pairs: Array.from(each.columns.times, (time, at) => [time, each.columns.values[at]]),
  }));
}

const level = async (...given) => (await read(...given)).find(({ field = 'level' }) => field === 'level');

describe('SWE Common', () => {
  const flow = (content) => field('flow', quantity(content));
  const FLAG = '<quality><Category/></quality>';
  const PLACE = `<Vector>${['a', 'b'].map((name) => `<coordinate name="${name}"><Quantity/></coordinate>`).join('')}</Vector>`;
  const tagged = (...items) =>
    `<element><Record>${items.map((item) => `<field><Item>${item}</Item></field>`).join('')}</Record></element>`;

  test.each([
    [
      'nil values by reference',
      array(
        TIME + field('level', quantity('<nilValues href="#n"/>')) + flow(nils(-99, 'id="n"')),
        `${T1},1.5,0;${T2},-99,0`,
      ),
    ],
    [
      'the nil values of an earlier observation, in single values',
      [
        single(instant(T1), quantity(`${nils(-99, 'id="n"')}<value>1.5</value>`)),
        single(instant(T2), quantity('<nilValues href="#n"/><value>-99</value>')),
      ],
    ],
    [
      "a quality's nil values, which are not the value's",
      array(
        TIME + field('level', quantity(`<quality>${quantity(`${nils(1.5)}<value>2</value>`)}</quality>`)),
        `${T1},1.5;${T2},`,
      ),
    ],
    [
      'a field by reference',
      array(`${TIME}${field('flow', quantity('', 'id="q"'))}<field name="level" href="#q"/>`, `${T1},9,1.5;${T2},9,`),
    ],
    [
      'an optional record',
      array(TIME + field('more', record(flow() + flow(), 'optional="true"')) + LEVEL, `${T1},Y,8,9,1.5;${T2},N,`),
    ],
    ['"1" for true', array(TIME + field('flow', quantity('', 'optional="1"')) + LEVEL, `${T1},Y,9,1.5;${T2},N,`)],
    [
      'qualities in the rows',
      array(field('time', `<Time>${FLAG}</Time>`) + flow(FLAG + FLAG) + LEVEL, `${T1},a,9,b,,1.5;${T2},a,9,b,c,`),
    ],
    [
      'a quality that is another field',
      array(
        TIME + flow('<quality href="#q"/>') + LEVEL + field('flag', '<Category id="q"/>'),
        `${T1},9,1.5,a,${T2},9,,b`,
        separated(',', ','),
      ),
    ],
    [
      'a position of version 1.0.1, with a time of its own',
      array(
        field('fix', `<Position><name>GPS</name><time><Time/></time><location>${PLACE}</location></Position>`) +
          TIME +
          LEVEL,
        `${T0},51,7,${T1},1.5;${T0},51,7,${T2},`,
      ),
    ],
    [
      'an envelope',
      array(
        TIME +
          field('area', `<Envelope><lowerCorner>${PLACE}</lowerCorner><upperCorner>${PLACE}</upperCorner></Envelope>`) +
          LEVEL,
        `${T1},51,7,52,8,1.5;${T2},51,7,52,8,`,
      ),
    ],
    [
      'an XML block of records',
      array(
        TIME + LEVEL,
        `<Array>${tagged(T1, 1.5)}${tagged(T2, '')}</Array>`,
        '<encoding><XMLBlock xmlElement="swe:Array"/></encoding>',
      ),
    ],
    [
      'one separator for tokens and blocks, with a missing value',
      array(TIME + flow() + LEVEL, `${T1},,1.5,${T2},9,`, separated(',', ',')),
    ],
    [
      'one separator, with a period',
      array(field('time', '<TimeRange/>') + LEVEL, `${T0} ${T1} 1.5 ${T1} ${T2} NaN`, separated(' ', ' ')),
    ],
    [
      'a separator that begins with the decimal mark',
      array(TIME + LEVEL, `${T1}, 1,5;${T2}, NaN`, separated(', ', ';', 'decimalSeparator=","')),
    ],
    ['indented rows of tabs', array(TIME + LEVEL, `\n\t\t${T1}\t1.5\n\t\t${T2}\t\n`, separated('&#9;', '&#10;'))],
    [
      'spaces that are not collapsed',
      array(TIME + flow() + LEVEL, `${T1}  1.5;${T2} 9 `, separated(' ', ';', 'collapseWhiteSpaces="false"')),
    ],
    [
      'elements of one name in two records',
      array(
        TIME + field('raw', record(field('level', '<Text/>'))) + field('checked', record(LEVEL)),
        `<row><time>${T1}</time><raw><level>7</level></raw><checked><level>1.5</level></checked></row>
         <row><time>${T2}</time><raw><level>7</level></raw><checked><level>NaN</level></checked></row>`,
        XML,
      ),
    ],
    [
      'elements for a range, a choice, and an omitted field',
      array(
        field('time', '<TimeRange/>') +
          field('flow', quantity('', 'optional="true"')) +
          field('by', `<DataChoice><item name="gauge">${record(LEVEL)}</item></DataChoice>`),
        `<row><time><min>${T0}</min><max>${T1}</max></time><by><gauge><level>1.5</level></gauge></by></row>
         <row><time><min>${T1}</min><max>${T2}</max></time><by><gauge><level>NaN</level></gauge></by></row>`,
        XML,
      ),
    ],
    [
      'a counted period, in a unit that is a link',
      array(
        field('time', `<TimeRange referenceTime="${T0}"><uom href="urn:ogc:def:uom:UCUM::s"/></TimeRange>`) + LEVEL,
        '0,3600,1.5;3600,7200,',
      ),
    ],
    [
      'a counted time with a decimal comma',
      array(
        field('time', `<Time referenceTime="${T0}"><uom code="h"/></Time>`) + LEVEL,
        '1,0|1,5;2,0|',
        separated('|', ';', 'decimalSeparator=","'),
      ),
    ],
    [
      'another time before the one of the values',
      array(
        field('calibrated', '<Time/>') + field('time', '<Time definition="urn:x:when"/>') + LEVEL,
        `${T0},${T1},1.5;${T0},${T2},`,
      ),
    ],
    [
      'a period as two fields',
      array(field('StartTime', '<Time/>') + field('EndTime', '<Time/>') + LEVEL, `${T0},${T1},1.5;${T1},${T2},`),
    ],
    [
      'a time that is one of the results',
      [T1, T2].map((time, at) =>
        single(
          instant(time),
          record(
            field('peak', `<Time><value>${T0}</value></Time>`) +
              field('level', quantity(at ? '' : '<value>1.5</value>')),
          ),
        ),
      ),
    ],
  ])('%s', async (_, observations) => {
    const found = (await read(observations)).findLast(({ field = 'level' }) => field === 'level');
    expect(found).toMatchObject({ pairs: LEVELS, uom: 'm', fault: undefined });
  });

  test('a quality that is described but not sent', async () => {
    const found = await level(array(TIME + flow(FLAG) + LEVEL, `${T1},9,1.5;${T2},9,`));
    expect(found.pairs).toEqual(LEVELS);
  });

  test('nil values in another document must be configured', async () => {
    const text = array(TIME + field('level', quantity('<nilValues href="nils.xml#n"/>')), `${T1},1.5;${T2},-99`);
    expect((await level(text)).fault).toMatch(/noDataValues/);
    expect(await level(text, { noDataValues: [-99] })).toMatchObject({ pairs: LEVELS, fault: undefined });
  });

  test.each([
    ...['-9999.0', '999.9', '-32768', '1e20', '9.96921e36'].map((value) => [value, expect.stringContaining(value)]),
    ...['99', '-8', '0', '9.9', '1999'].map((value) => [value, undefined]),
  ])('with nil values in another document, %s is doubted only if it looks like one', async (value, fault) => {
    const text = array(TIME + field('level', quantity('<nilValues href="nils.xml#n"/>')), `${T1},${value}`);
    expect((await level(text)).fault).toEqual(fault);
  });

  test('a WaterML collection may group its stations, and link to some', async () => {
    const station = '<MonitoringPoint id="p"><identifier>urn:mill</identifier></MonitoringPoint>';
    const members = `<member>${station}</member><member href="https://stations.example/weir"/>`;
    const before = `<samplingFeatureMember><SF_SamplingFeatureCollection id="all">${members}</SF_SamplingFeatureCollection></samplingFeatureMember>`;
    const time = `<TimeInstant><timePosition>${T1}</timePosition></TimeInstant>`;
    const [found] = await read(single(time, '1.5', '<featureOfInterest href="#p"/>'), { before });
    expect(found.feature.identifier).toBe('urn:mill');
  });

  test('a separator may be any word', async () => {
    const values = `${T1}constructor1.5;${T2}constructor`;
    expect((await level(array(TIME + LEVEL, values, separated('constructor', ';')))).pairs).toEqual(LEVELS);
  });

  const spaced = (spacing) =>
    `<OM_Observation><result><MeasurementTimeseries><metadata><M><baseTime>${T1}</baseTime><spacing>${spacing}</spacing></M></metadata>
      ${'<point><TVP><value>1</value></TVP></point>'.repeat(2)}</MeasurementTimeseries></result></OM_Observation>`;
  test.each([
    spaced('P999999999Y'),
    spaced('P999999999D'),
    array(field('time', '<Time><uom code="s"/></Time>') + LEVEL, '1e300,1.5'),
  ])('a time beyond any calendar is refused (%#)', (text) =>
    expect(read(text)).rejects.toMatchObject({ status: 502, message: expect.stringMatching(/beyond any calendar/) }),
  );

  test('a field in another document fails its own column', async () => {
    const series = await read(array(`${TIME}${LEVEL}<field name="flow" href="fields.xml#q"/>`, `${T1},1.5,9`));
    expect(series.map(({ fault }) => fault)).toEqual([undefined, expect.stringMatching(/only links.*"flow"/)]);
  });

  test('a range is no number, rather than no series', async () =>
    expect(await level(array(TIME + field('level', '<QuantityRange/>'), `${T1},1,2`))).toMatchObject({
      nonNumeric: 'range',
    }));

  test('a unit that is defined in place', async () => {
    const defined = '<Quantity><uom><UnitDefinition><name>fathom</name></UnitDefinition></uom></Quantity>';
    expect((await level(array(TIME + field('level', defined), `${T1},1`))).uom).toBe('fathom');
  });

  test.each([
    [field('t', '<Time referenceFrame="urn:x:trs:GPS"><uom code="s"/></Time>'), undefined, /origin of "urn:x:trs:GPS"/],
    [field('t', `<Time referenceTime="${T0}"><uom code="mo"/></Time>`), undefined, /counted in "mo"/],
    [TIME, '<encoding href="encodings.xml#e"/>', /how it is encoded/],
    [field('r', record('<field name="again" href="#r"/>', 'id="r"')), undefined, /fields of one result/],
  ])('%s with %s is refused', (first, encoding, cause) =>
    expect(read(array(first + LEVEL, '1440,1.5', encoding))).rejects.toThrow(cause),
  );
});

describe('O&M and WaterML', () => {
  test('periods that share their instants', async () => {
    const found = await level([
      single(`<TimePeriod><begin>${instant(T1)}</begin><end>${instant(T1, 'one')}</end></TimePeriod>`, '1.5'),
      single(
        '<TimePeriod><begin href="#one"/><end href="#two"/></TimePeriod>',
        'NaN',
        `<resultTime>${instant(T2, 'two')}</resultTime>`,
      ),
    ]);
    expect(found).toMatchObject({ pairs: LEVELS, periodMilliseconds: 3_600_000 });
  });

  test.each([
    ['1.0', (depth) => `<Quantity definition="urn:x:depth"><value>${depth}</value></Quantity>`],
    ['2.0', (depth) => `<NamedValue><name href="urn:x:depth"/><value>${depth}</value></NamedValue>`],
  ])('a profile in O&M %s is no series, even if it comes depth by depth', async (_, parameter) => {
    const observations = [1, 5].flatMap((depth) =>
      [T1, T2].map((time) => single(instant(time), '1.5', `<parameter>${parameter(depth)}</parameter>`)),
    );
    expect((await level(observations)).fault).toMatch(/several depths/);
  });

  test('sensors that are described in place are told apart', async () => {
    const described = (id) => `<procedure><System><identification><IdentifierList><identifier>
      <Term definition="urn:ogc:def:identifier:OGC:uniqueID"><value>${id}</value></Term>
      </identifier></IdentifierList></identification></System></procedure>`;
    const series = await read(['a', 'b'].map((id) => single(instant(T1), '1', described(id))));
    expect(series.map(({ procedure }) => procedure.identifier)).toEqual(['a', 'b']);
  });

  test("phenomena in a collection's own dictionary", async () => {
    const entries = ['level', 'flow'].map(
      (name) =>
        `<dictionaryEntry><Definition id="${name[0]}"><identifier>${name}</identifier></Definition></dictionaryEntry>`,
    );
    const series = await read(
      ['l', 'f'].map((id) => single(instant(T1), '1', `<observedProperty href="#${id}"/>`)),
      { before: `<localDictionary><Dictionary>${entries.join('')}</Dictionary></localDictionary>` },
    );
    expect(series).toMatchObject(['level', 'flow'].map((name) => ({ observedProperty: name, dangling: undefined })));
  });

  test.each([
    ['<type href="urn:x:MeasurementTimeseriesTVPObservation"/><result href="values.xml"/>', /only links to its result/],
    [
      '<result><Timeseries><domainSet href="#d"/><rangeSet><File><name/></File></rangeSet></Timeseries></result>',
      /"File"/,
    ],
  ])('%s is not an empty result', (content, cause) =>
    expect(read(`<OM_Observation>${content}</OM_Observation>`)).rejects.toThrow(cause),
  );
});
