import { expect, it } from 'vitest';
import { inlineValue } from '../../../src/api/ogc/values.ts';
import { checkInputs } from '../../../src/processes/inputs.ts';
import { readDescriptions } from '../../../src/wps/documents.ts';
import { parseXml } from '../../../src/xml/parse.ts';

const DOUBLE = '<DataType>double</DataType>';
const METRE = 'urn:ogc:def:uom:OGC:1.0:metre';

/** A process whose one input, `x`, is a required literal. */
function taking(major, domain) {
  const input = `<Input><Identifier>x</Identifier><LiteralData>${domain}</LiteralData></Input>`;
  const xml =
    major === 1
      ? `<ProcessDescriptions><ProcessDescription><Identifier>run</Identifier><DataInputs>${input}</DataInputs></ProcessDescription></ProcessDescriptions>`
      : `<ProcessOfferings><ProcessOffering><Process><Identifier>run</Identifier>${input}</Process></ProcessOffering></ProcessOfferings>`;
  return readDescriptions(parseXml(xml))[0];
}

function accepts(process, value, uom?) {
  try {
    return checkInputs(process, [{ id: 'x', kind: 'literal', value, uom }]).length === 1;
  } catch (thrown) {
    expect(thrown.status).toBe(400);
    return false;
  }
}

const range = (minimum, maximum, spacing = '') =>
  `<AllowedValues><Range><MinimumValue>${minimum}</MinimumValue><MaximumValue>${maximum}</MaximumValue>
    <Spacing>${spacing}</Spacing></Range></AllowedValues>`;

it.each([
  // A range's steps are the server's to insist on.
  [`<DataType>integer</DataType>${range(1, 9, 2)}`, ['1', '2', '9'], ['11']],
  [DOUBLE + range(0, 'INF'), ['1e300', 'INF'], ['-INF', 'NaN']],
  [DOUBLE + range('', 5), ['-INF'], ['INF']],
  [
    '<AllowedValues><Value>, </Value><Value> </Value><Value>\n  a\n</Value></AllowedValues>',
    [', ', ' ', 'a'],
    ['', ';'],
  ],
  ['<DataType>date</DataType>', ['2024-01-01Z', '2024-01-01-05:00'], ['2024-13-01']],
  ['<DataType>time</DataType>', ['24:00:00', '10:00:00.5+02:00'], ['25:00:00']],
  ['<DataType>duration</DataType>', ['P0D', 'PT0.5S', 'P1Y2M3DT36H'], ['P']],
])('%s takes %j, and not %j', (domain, good, bad) => {
  expect([...good, ...bad].filter((value) => accepts(taking(1, domain), value))).toEqual(good);
});

it('sends the default of a text with its white space', () => {
  const sent = (domain) => checkInputs(taking(1, domain), [])[0].value;
  expect(sent('<DefaultValue>\t</DefaultValue>')).toBe('\t');
  expect(sent('<DefaultValue>\n  a\n</DefaultValue>')).toBe('a');
  expect(sent(`${DOUBLE}<DefaultValue> 1 </DefaultValue>`)).toBe('1');
});

it('knows a unit that has only a URI', () => {
  const process = taking(
    1,
    `<UOMs><Default><UOM reference="${METRE}"/></Default><Supported><UOM reference="urn:foot"/></Supported></UOMs>`,
  );
  expect([METRE, 'urn:foot', 'urn:yard'].map((uom) => accepts(process, '1', uom))).toEqual([true, true, false]);
});

it('takes the name and the URI of a unit for the same', () => {
  const process = taking(1, `${DOUBLE}<UOMs><Default><UOM reference="${METRE}">metre</UOM></Default></UOMs>`);
  expect(accepts(process, '1', METRE)).toBe(true);
  expect(inlineValue({ id: 'x', kind: 'literal', value: '2', uom: METRE }, process.inputs[0])).toBe(2);
});

it('does not hold metres to the range in feet', () => {
  const domain = (uom, maximum) =>
    `<LiteralDataDomain>${range(0, maximum)}${DOUBLE}<UOM>${uom}</UOM></LiteralDataDomain>`;
  const process = taking(2, domain('m', 100) + domain('ft', 328));
  expect([accepts(process, '100'), accepts(process, '300'), accepts(process, '300', 'ft')]).toEqual([
    true,
    false,
    true,
  ]);
});
