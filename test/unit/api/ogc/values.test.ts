import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { boxForClient, boxForProcess, boxSchema } from '../../../../src/api/ogc/boxes.ts';
import { prefersAsync } from '../../../../src/api/ogc/execute-request.ts';
import { namedCrs, readInput } from '../../../../src/api/ogc/inputs.ts';
import { jsonLiteral, literalSchema } from '../../../../src/api/ogc/literals.ts';
import { WeirError } from '../../../../src/model/error.ts';
import { checkInputs } from '../../../../src/processes/inputs.ts';
import { CRS84, EPSG } from '../../../support/ogc.ts';

const asJson = (value) => JSON.parse(JSON.stringify(value));
const input = (data) => ({ id: 'x', title: 'x', minOccurs: 1, maxOccurs: 1, formats: [], ...data });
const complex = (...types) => input({ kind: 'complex', formats: types.map((mediaType) => ({ mediaType })) });
const box = (...supportedCrs) => input({ kind: 'bbox', supportedCrs });

describe('literals', () => {
  it.each([
    ['double', ' +.5 ', '0.5'],
    ['double', '-5.', '-5'],
    ['double', '1E+3', '1000'],
    ['double', '1e999', '1e999'],
    ['double', 'NaN', '"NaN"'],
    ['double', '-INF', '"-INF"'],
    ['double', '', '""'],
    ['int', '007', '7'],
    ['int', '0x10', '"0x10"'],
    ['decimal', '0.12345678901234567890123', '0.12345678901234567890123'],
    ['boolean', 'True', 'true'],
    ['boolean', '0', 'false'],
    ['boolean', 'yes', '"yes"'],
    ['string', '007', '"007"'],
    [undefined, '1', '"1"'],
  ])('of the type %s: %j is %s', (dataType, text, json) => {
    expect(JSON.stringify(jsonLiteral({ dataType }, text))).toBe(json);
  });

  it('keep the value of any integer or double', () => {
    const written = (dataType, value) => JSON.stringify(jsonLiteral({ dataType }, String(value)));
    const exact = fc.property(fc.bigInt(), fc.double({ noNaN: true, noDefaultInfinity: true }), (integer, double) => {
      expect(written('integer', integer)).toBe(String(integer));
      expect(written('double', double)).toBe(String(double));
    });
    fc.assert(exact, { seed: 1 });
  });

  it.each([
    [{ dataType: 'unsignedByte' }, { type: 'integer', minimum: 0, maximum: 255 }],
    [
      { dataType: 'dateTime', defaultValue: '' },
      { type: 'string', format: 'date-time', default: '' },
    ],
    [
      {
        dataType: 'double',
        allowed: { values: ['-1'], ranges: [{ minimum: '0', excludesMinimum: true, maximum: 'None' }] },
      },
      { type: 'number', anyOf: [{ enum: [-1] }, { minimum: 0, exclusiveMinimum: true }] },
    ],
  ])('describe %j', (domain, schema) => expect(asJson(literalSchema(domain))).toEqual(schema));
});

describe('boxes', () => {
  it('are turned around only for a process that lacks CRS84', () => {
    const corners = [7, 51, 0, 9, 52, 100];
    expect(boxForProcess(box('EPSG:4326'), corners)).toMatchObject({
      corners: [51, 7, 0, 52, 9, 100],
      crs: 'EPSG:4326',
    });
    expect(boxForProcess(box('EPSG:4326', 'CRS:84'), corners)).toMatchObject({ corners, crs: CRS84 });
    expect(boxForProcess(box('EPSG:4326'), corners, 'EPSG:4326').corners).toEqual(corners);
  });

  it('keep their height on the way back', () => {
    const result = boxForClient(
      undefined,
      { corners: [51, 7, 0, 52, 9, 100], crs: 'urn:ogc:def:crs:EPSG::4326' },
      false,
    );
    expect(result).toEqual({ bbox: [7, 51, 0, 9, 52, 100], crs: 'http://www.opengis.net/def/crs/OGC/0/CRS84h' });
  });

  it('need a crs where the default will not do', () => {
    expect(boxSchema(box('EPSG:25832'))).toMatchObject({
      required: ['bbox', 'crs'],
      properties: { crs: { enum: [`${EPSG}25832`] } },
    });
  });
});

describe('inputs', () => {
  it.each([
    [[1, 2], '[1,2]'],
    [{ value: 1, unit: 'm' }, '{"value":1,"unit":"m"}'],
    [{ value: { href: 'x' } }, '{"href":"x"}'],
    [[{ value: [1] }], '[1]'],
  ])('read the JSON %j as %s', (given, value) => {
    expect(readInput(complex('application/json'), given)).toMatchObject([{ kind: 'complex', value }]);
  });

  it('choose between JSON and GeoJSON by the data', () => {
    const both = complex('text/xml', 'application/json', 'application/geo+json');
    expect(readInput(both, { type: 'Feature' })[0].format.mediaType).toBe('application/geo+json');
    expect(readInput(both, { type: 'gauge' })[0].format.mediaType).toBe('application/json');
    expect(() => readInput(complex('text/xml'), {})).toThrow('must be text/xml in a string');
  });

  it('refuse bytes that the process cannot be sent', () => {
    const input = complex('text/csv');
    const given = readInput(input, { value: '/w==', encoding: 'base64' });
    expect(() => checkInputs({ inputs: [input] }, given)).toThrow(/takes no binary data/);
  });

  it('are read, or refused by name, whatever they are', () => {
    const members = ['value', 'href', 'type', 'mediaType', 'encoding', 'schema', 'format', 'uom', 'bbox', 'crs'];
    const part = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.constantFrom('base64', 'http://a.example/', [1, 2, 3, 4], { toString: 1 }),
    );
    const given = fc.oneof(fc.jsonValue(), fc.dictionary(fc.constantFrom(...members), part, { maxKeys: 3 }));
    const declared = fc.constantFrom(
      input({ kind: 'literal' }),
      complex('text/csv', 'application/json'),
      complex(),
      box(),
    );
    const handled = fc.property(declared, given, (description, value) => {
      try {
        namedCrs(value);
        readInput(description, value);
      } catch (thrown) {
        expect(WeirError.from(thrown)).toMatchObject({ status: 400, details: { locator: 'x' } });
      }
    });
    fc.assert(handled, { seed: 1, numRuns: 5000, examples: [[box(), { bbox: [], crs: { toString: 1 } }]] });
  });
});

it.each([
  ['respond-async', true],
  ['wait=5, Respond-Async', true],
  ['respond-async;wait=5', true],
  ['respond-sync', false],
  ['note=", respond-async,"', false],
  [undefined, false],
])('reads Prefer: %s', (header, isAsync) => expect(prefersAsync(header)).toBe(isAsync));
