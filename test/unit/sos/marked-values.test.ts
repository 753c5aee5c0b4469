import { describe, expect, test } from 'vitest';
import {
  array,
  dataArray,
  field,
  hour,
  instant,
  iso,
  LEVEL,
  parameter,
  point,
  qualifier,
  readSeries,
  single,
  TIME,
  term,
  waterml,
} from '../../support/observations.ts';

const [T1, T2] = [iso(1), iso(2)];
const AT = instant(T1);
const ISTSOS = 'urn:ogc:def:parameter:x-istsos:1.0';
const EEA = 'http://dd.eionet.europa.eu/vocabulary/aq/observation';
const NIL = 'http://www.opengis.net/def/nil/OGC/0';
const withColumn = (column, code, value = 5) => array(TIME + LEVEL + column, [`${T1},${value},${code}`]);
const quantity = (content) => `<Quantity><uom code="m"/>${content}</Quantity>`;
const ISTSOS_FIELDS = [
  field('Time', 'Time', `${ISTSOS}:time:iso8601`),
  field('level', 'Quantity', `${ISTSOS}:level`),
  field('level:qualityIndex', 'Quantity', `${ISTSOS}:level:qualityIndex`),
];
const istsos = (...rows) => array(ISTSOS_FIELDS.join(''), rows);

async function only(observation, options?) {
  const { samples, fault } = await readSeries(observation, options);
  expect(fault).toBeUndefined();
  expect(samples).toHaveLength(1);
  const { timestamp, ...rest } = samples[0];
  expect(timestamp).toBe(hour(1));
  return rest;
}

describe('missing and invalid', () => {
  test.each([
    ['a nilReason', waterml([point(T1, 0, `<nilReason href="${NIL}/withheld"/>`)])],
    ['the quality "missing"', waterml([point(T1, 3, term('quality', 'missing'))])],
    ['that quality as a default', waterml([point(T1, 3)], term('quality', 'Missing'))],
    ...['dataQuality', 'levelQuality', 'qcFlag', 'qc_level', 'status', 'dataStatus'].map((name) => [
      `"invalid" in the column ${name}`,
      withColumn(field(name, 'Category'), 'invalid'),
    ]),
    ['a status as a parameter', single(AT, 3, parameter('urn:x:status', 'invalid'))],
    ['a nil point with content', waterml([point(T1, 3, '', 'xsi:nil="true"')])],
    ['a nil point with words', waterml([point(T1, 'frozen', '', 'xsi:nil="1"')])],
    ['a nil result with content', single(AT, 3, '', 'uom="m" xsi:nil="true"')],
    ['a result with a nilReason', single(AT, 0, '', 'uom="m" nilReason="missing"')],
    ['a nil value in a quantity', single(AT, quantity('<value xsi:nil="true">3</value>'), '', '')],
    [
      'a nil value in a record',
      single(
        AT,
        `<DataRecord>${field('level', 'Quantity', '', '<value xsi:nil="true">3</value>')}</DataRecord>`,
        '',
        '',
      ),
    ],
    ['a nil element in a row', array(TIME + LEVEL, [`<row><time>${T1}</time><level xsi:nil="true">3</level></row>`])],
    ['a result quality', single(AT, 3, '<resultQuality><Category><value>invalid</value></Category></resultQuality>')],
    [
      'a quality in a quantity',
      single(AT, quantity('<quality><Text><value>missing</value></Text></quality><value>3</value>'), '', ''),
    ],
    [
      'a quality after its value',
      array(TIME + field('level', 'Quantity', '', '<quality><Category/></quality>'), [`${T1},3,missing`]),
    ],
    ['a column of nil reasons', withColumn(field('nilReason', 'Text'), 'withheld')],
    ['an EEA flag as a count', withColumn(field('v', 'Count', `${EEA}validity`), -99)],
    ['an EEA flag as a link', withColumn(field('Validity', 'Category'), `${EEA}validity/-1`)],
    ['an EEA flag as a parameter', single(AT, 3, parameter(`${EEA}validity`, -1))],
    ['a failed QARTOD test', withColumn(field('level_qartod', 'Count'), 4)],
    ["istSOS's gross error", istsos(`${T1},88.800000,0`)],
    ["istSOS's stored filler", istsos(`${T1},-999.900000,-100`)],
    ["istSOS's index in SOS 2.0", single(AT, 3, parameter(`${ISTSOS}:level:qualityIndex`, 10))],
  ])('%s', async (_, observation) => {
    expect((await only(observation)).value).toBeNull();
  });

  test('the usual fillers are missing unless a list is set, and declared ones always', async () => {
    const numbers = [-9999, -9999.9, -99999, -999.9, -999.99, -999, 77];
    const rows = array(
      TIME + LEVEL,
      numbers.map((number, at) => `${iso(at)},${number.toFixed(3)}`),
    );
    expect((await readSeries(rows)).values).toEqual([null, null, null, null, null, -999, 77]);
    expect((await readSeries(rows, { noDataValues: [] })).values).toEqual(numbers);
    const declaredNilValues = ({ field }) => (field === 'level' ? ['77'] : []);
    expect((await readSeries(rows, { noDataValues: [-999], declaredNilValues })).values).toEqual([
      ...numbers.slice(0, 5),
      null,
      null,
    ]);
  });

  test('a default nilReason explains only the points without a value', async () => {
    const series = waterml([point(T1, 3), point(T2, '')], `<nilReason href="${NIL}/missing"/>`);
    expect((await readSeries(series)).values).toEqual([3, null]);
  });

  test('an empty point or row costs only itself', async () => {
    const empty = ['<point/>', '<point><MeasurementTVP/></point>', point('', '', '', 'xsi:nil="true"')];
    expect((await readSeries(waterml([...empty, point(T1, 1), ...empty, point(T2, 2)]))).values).toEqual([1, 2]);
    expect((await readSeries(array(TIME + LEVEL, [`${T1},1`, ',', `${T2},2`]))).values).toEqual([1, 2]);
    const metadata = `<baseTime>${T1}</baseTime><spacing>PT1H</spacing>`;
    const { samples } = await readSeries(waterml([...empty, point('', 4)], '', { metadata }));
    expect(samples.at(-1)).toEqual({ timestamp: hour(4), value: 4 });
  });
});

describe('censored', () => {
  const reason = (name) => `<censoredReason href="${NIL}/${name}"/>`;
  test.each([
    ['in a point', waterml([point(T1, '&lt;0.05')]), -1, 0.05],
    ['in a result without a type', single(AT, '&gt;= 2400', '', ''), 1, 2400],
    ['in a row', array(TIME + LEVEL, [`${T1},≤5e-2`]), -1, 0.05],
    ['as a reason and the value', waterml([point(T1, 9, reason('AboveDetectionRange'))]), 1, 9],
    [
      'as a reason and a threshold',
      waterml([
        point(T1, '', reason('BelowDetectionRange') + qualifier('urn:x:lower_threshold', 0.2), 'xsi:nil="true"'),
      ]),
      -1,
      0.2,
    ],
    ['as a nilReason', waterml([point(T1, 0.1, `<nilReason href="${NIL}/BelowDetectionRange"/>`)]), -1, 0.1],
    ['as a parameter', single(AT, 0.5, parameter('censoredReason', 'less than')), -1, 0.5],
    ['as a sign in a remark', withColumn(field('remark', 'Text'), '&lt;'), -1, 5],
    ['as a sign in a parameter', single(AT, 5, parameter('urn:x:remark', '&gt;')), 1, 5],
    ['as the code lt', withColumn(field('censorCode', 'Category'), 'lt'), -1, 5],
    ['as the code gt', withColumn(field('censorCode', 'Category'), 'gt'), 1, 5],
    ['as a yes', withColumn(field('valueBelowLOQ', 'Boolean'), 'true'), -1, 5],
    ['as a condition', withColumn(field('ResultDetectionConditionText', 'Text'), 'Not Detected'), -1, 5],
    ['as a sign in a column', withColumn(field('qualifier', 'Text'), '&lt;'), -1, 5],
    [
      'as columns of reason and limit',
      withColumn(field('censored', 'Text') + field('detection_limit'), 'below,0.4', ''),
      -1,
      0.4,
    ],
  ])('%s', async (_, observation, flag, detectionLimit) => {
    expect(await only(observation)).toEqual({ value: null, detectionLimit: { flag, detectionLimit } });
  });

  test.each([
    ['censorCode', 'nc'],
    ['censored', 'Not censored'],
    ['below_loq', 'false'],
    ['remark', 'no longer below detection'],
    ['pump_status', 'invalid'],
  ])('%s "%s" leaves the value as it is', async (name, code) => {
    expect(await only(withColumn(field(name, 'Text'), code))).toEqual({ value: 5 });
  });

  test('a reason without a limit is passed on as a code, and a limit without a reason changes nothing', async () => {
    expect(await only(waterml([point(T1, '', reason('BelowDetectionRange'))]))).toEqual({
      value: null,
      qualityCode: 'BelowDetectionRange',
    });
    expect(await only(withColumn(field('censored', 'Boolean') + field('detection_limit'), 'false,0.4'))).toEqual({
      value: 5,
    });
  });
});

describe('quality', () => {
  const eea = (verification, validity) =>
    array(
      TIME +
        field('Verification', 'Category', `${EEA}verification`) +
        field('Validity', 'Category', `${EEA}validity`) +
        LEVEL,
      [`${T1},${verification},${validity},5`],
    );
  test.each([
    [waterml([point(T1, 5, term('quality', 'suspect'))], term('quality', 'good')), 'suspect', 'suspect'],
    [waterml([point(T1, 5, '<qualifier href="http://x.example/P" title="Provisional data"/>')]), 'unchecked', 'P'],
    [waterml([point(T1, 5, '<qualifier href="http://x.example/-7"/>')]), undefined, '-7'],
    [withColumn(field('quality', 'Count'), 0), undefined, '0'],
    [withColumn(field('flag', 'Text'), 'constructor'), undefined, 'constructor'],
    [istsos(`${T1},5,900`), 'estimate', '900'],
    [eea(1, 1), 'good', '1'],
    [eea(3, 1), 'unchecked', '1'],
    [eea(1, 3), 'estimate', '3'],
    [
      single(
        AT,
        5,
        '<resultQuality><Quantity definition="urn:x:accuracy"><value>0.1</value></Quantity></resultQuality>',
      ),
      undefined,
      undefined,
    ],
  ])('%#', async (observation, quality, qualityCode) => {
    expect(await only(observation)).toEqual({ value: 5, quality, qualityCode });
  });

  test("an operator's codes beat the built-in ones", async () => {
    const qualityCodes = { 0: 'poor', K: 'missing' };
    expect(await only(istsos(`${T1},5,0`), { qualityCodes })).toEqual({ value: 5, quality: 'poor', qualityCode: '0' });
    expect(await only(withColumn(field('qc', 'Text'), 'K'), { qualityCodes })).toMatchObject({ value: null });
  });

  test.each([
    [LEVEL + field('flow') + field('flow_qc', 'Text') + field('level_qc', 'Text'), '1,2,missing,good', [1, null]],
    ...['flow_sign', 'flow_censored', 'flowRemark', 'qc_flow'].map((name) => [
      LEVEL + field('flow') + field(name, 'Text'),
      '1,2,&lt;',
      [1, null],
    ]),
    [LEVEL + field('flow') + field('levelQuality', 'Text'), '1,2,missing', [null, 2]],
    [LEVEL + field('flag', 'Text') + field('flow'), '1,missing,2', [null, 2]],
    [LEVEL + field('flow') + field('quality', 'Text'), '1,2,missing', [null, null]],
  ])('a flag is about its own column %#', async (fields, row, expected) => {
    const observation = array(TIME + fields, [`${T1},${row}`]);
    expect([(await only(observation)).value, (await only(observation, { name: 'flow' })).value]).toEqual(expected);
  });
});

describe('values of one time', () => {
  const twice = (write, ...qualifiers) => qualifiers.map((each, at) => write(each, at + 7));
  const rows = (column, ...qualifiers) =>
    array(
      TIME + column + LEVEL,
      twice((each, value) => `${T1},${each},${value}`, ...qualifiers),
    );
  const feature = (z) =>
    `<featureOfInterest><SF_SpatialSamplingFeature><identifier>lake</identifier><shape><Point><pos>51 7 ${z}</pos></Point></shape></SF_SpatialSamplingFeature></featureOfInterest>`;
  const fixed = (depth, value) =>
    `<OM_Observation><result><DataRecord>${field('depth', 'Quantity', '', `<value>${depth}</value>`)}<field name="rows">${dataArray(TIME + LEVEL, [`${T1},${value}`])}</field></DataRecord></result></OM_Observation>`;

  test.each([
    [
      'qualifiers of points',
      waterml(twice((depth, value) => point(T1, value, qualifier('urn:x:depth', depth)), 1, 20)),
    ],
    [
      'default qualifiers',
      twice((depth, value) => waterml([point(T1, value)], qualifier('urn:x:sensorHeight', depth)), 1, 20),
    ],
    [
      'parameters of series',
      twice((depth, value) => waterml([point(T1, value)], '', { more: parameter('depth', depth) }), 1, 20),
    ],
    [
      'parameters of arrays',
      twice((depth, value) => array(TIME + LEVEL, [`${T1},${value}`], parameter('depth', depth)), 1, 20),
    ],
    ['a column in another language', rows(field('Tiefe'), 1, 20)],
    ['a column that only its definition explains', rows(field('c2', 'Quantity', 'urn:x:depth_below_surface'), 1, 20)],
    ['averaging times', twice((minutes, value) => single(AT, value, parameter('averagingTime', minutes)), 1, 20)],
    ['a parameter of any name', twice((depth, value) => single(AT, value, parameter('urn:x:Tiefe', depth)), 1, 20)],
    [
      'sampling geometries',
      twice(
        (z, value) => single(AT, value, parameter('samplingGeometry', `<Point><pos>5 7 ${z}</pos></Point>`)),
        1,
        20,
      ),
    ],
    ['positions of one feature', twice((z, value) => single(AT, value, feature(z)), 1, 20)],
    ['a column of depths', rows(field('depth'), 1, 20)],
    ['a column of pressures', rows(field('sea_water_pressure'), 1, 20)],
    ['a column of text', rows(field('sieve', 'Category'), 'mesh 1', 'mesh 20')],
    ['a field beside the array', twice(fixed, 1, 20)],
  ])('are told apart by %s, which the error names', async (_, observations) => {
    expect((await readSeries(observations)).fault).toMatch(/no time series: ".*1( m)?".*20( m)?"/);
  });

  test('are told apart wherever they stand', async () => {
    const observations = [
      [1, 'a'],
      [2, 'b'],
      [3, 'b'],
      [1, 'b'],
    ].map(([at, name], value) => single(instant(iso(at)), value, parameter('fraction', name)));
    expect((await readSeries(observations)).fault).toMatch(/"fraction a" and "fraction b"/);
  });

  test.each([
    ['qualities', waterml(twice((quality, value) => point(T1, value, term('quality', quality)), 'unchecked', 'good'))],
    ['remarks', rows(field('remark', 'Text'), 'first', 'second')],
    ['the spelling of one depth', rows(field('depth'), '1', '1.0')],
  ])('are a correction if they differ in %s', async (_, observations) => {
    expect(await readSeries(observations)).toMatchObject({ fault: undefined, values: [8] });
  });

  test('a sensor may sink', async () => {
    const sinking = waterml([1, 2].map((at) => point(iso(at), at, qualifier('depth', at))));
    expect(await readSeries(sinking)).toMatchObject({ fault: undefined, values: [1, 2] });
  });
});

test.each([
  ['code="168" title="volts"', 'volts'],
  ['code="m3/s" title="cubic metres a second"', 'm3/s'],
  ['code="1"', '1'],
  ['href="http://www.opengis.net/def/uom/UCUM/0/m3/s" title="cumecs"', 'm3/s'],
  ['href="urn:ogc:def:uom:UCUM::Cel"', 'Cel'],
  ['href="http://units.example/concentration/ug.m-3"', 'ug.m-3'],
  ['href="http://units.example/P06/UPAA/" title="degrees Celsius"', 'degrees Celsius'],
  ['code="http://units.example/list#%25"', '%'],
  ['href="http://units.example/168"', 'http://units.example/168'],
  ['code="Unknown"', undefined],
  ['code="urn:ogc:def:nil:OGC:unknown"', undefined],
  [`href="${NIL}/inapplicable"`, undefined],
])('the unit %s is %s', async (attributes, uom) => {
  const unit = `<uom ${attributes}/>`;
  const forms = [
    waterml([point(T1, 1)], unit),
    waterml([point(T1, 1, unit)]),
    array(TIME + field('level', 'Quantity', '', unit), [`${T1},1`]),
  ];
  const [, code] = /^code="([^"]*)"$/.exec(attributes) ?? [];
  if (code) forms.push(single(AT, 1, '', `uom="${code}"`));
  for (const form of forms) expect((await readSeries(form)).uom).toBe(uom);
});

describe('istSOS', () => {
  const position = [...'xyz']
    .map((axis) => field(`${axis}-position`, 'Quantity', `urn:ogc:crs:EPSG:2056:${axis}-position`))
    .join('');
  const [time, level, index] = ISTSOS_FIELDS;
  const site =
    '<featureOfInterest href="lake"><FeatureCollection><location><Point srsName="EPSG:2056"><coordinates>2600000,1200000,400</coordinates></Point></location></FeatureCollection></featureOfInterest>';
  const positionIndex = field('position-qualityIndex', 'Quantity', 'urn:ogc:crs:EPSG:2056:position:qualityIndex');

  test.each([
    [time + position + level, '5,2600010,1200010,400', site],
    [time + position + level, '5,2600010,1200010,400', ''],
    [time + position + level, '2600010,1200010,400,5', site],
    [time + position + positionIndex + level + index, '5,100,2600010,1200010,400,0', site],
  ])("a mobile procedure's value is not its altitude %#", async (fields, row, feature) => {
    expect((await only(array(fields, [`${T1},${row}`], feature))).value).toBe(5);
  });

  test('`None` in SOS 2.0 is made up, and from another server is missing', async () => {
    const from = (id) => ['1', 'None'].map((text, at) => single(instant(iso(at)), text, `<procedure href="${id}"/>`));
    expect((await readSeries(from('urn:ogc:def:procedure:x-istsos:1.0:A'))).values).toEqual([1]);
    expect((await readSeries(from('urn:x:A'))).values).toEqual([1, null]);
  });

  test('rows without separators are read, made-up rows are left out, and the index is not counted', async () => {
    const rows = istsos(`${T1},1.5,100${T2},-999.9,-100${iso(3)},2024,100`);
    expect((await readSeries(rows, { maxValues: 2 })).values).toEqual([1.5, 2024]);
  });
});

describe('52°North', () => {
  test.each(['latitude', 'Longitude', 'sensor_id', 'station_id'])(
    'the one value column may be named %s',
    async (name) => {
      const observation = array(
        TIME + field(name, 'Quantity', name),
        [`${T1},5`],
        `<observedProperty href="${name}"/>`,
      );
      expect(await only(observation, { name })).toEqual({ value: 5 });
    },
  );

  const REPORT = '<ExceptionReport><Exception exceptionCode="ResponseExceedsSizeLimit"/></ExceptionReport>';
  test.each(
    [
      waterml([point(T1, 1), REPORT]),
      waterml([point(T1, 1), `<point>${REPORT}</point>`]),
      waterml([point(T1, 1), point(T2, REPORT)]),
      array(TIME + LEVEL, [`${T1},1`, REPORT]),
      single(AT, 1, REPORT),
      [single(AT, 1), REPORT],
    ].map((each) => [each]),
  )('an exception in mid-stream is the answer %#', async (observations) => {
    await expect(readSeries(observations)).rejects.toMatchObject({
      exceptions: [{ code: 'ResponseExceedsSizeLimit' }],
    });
  });
});
