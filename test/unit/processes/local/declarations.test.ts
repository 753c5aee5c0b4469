import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { defineProcess } from '../../../../src/processes/local/define.ts';
import { json, jsonOf, text, xml } from '../../../../src/processes/local/formats/documents.ts';
import { defineBinding, defineParser } from '../../../../src/processes/local/handlers.ts';
import { boundingBox, complex, literal } from '../../../../src/processes/local/parameters.ts';
import { Registry } from '../../../../src/processes/local/registry.ts';
import { copier } from './support.ts';

const typed = (dataType, schema = z.string()) => literal(schema, { dataType });
const percent = z.codec(z.string().regex(/^\d+%$/), z.number(), {
  decode: (text) => Number.parseInt(text, 10) / 100,
  encode: (share) => `${share * 100}%`,
});

describe('literals', () => {
  it.each([
    ['string', literal(z.string()), ' a ', ' a ', ' a ', undefined],
    ['double', literal(z.number()), ' 1e3', 1000, '1000', '0x10'],
    ['double', literal(z.number().gt(0)), '.5', 0.5, '0.5', '0'],
    ['float', literal(z.float32()), '1.5', 1.5, '1.5', '1e39'],
    ['integer', literal(z.int()), '+7', 7, '7', '9007199254740993'],
    ['integer', literal(z.number().int().max(3)), '3', 3, '3', '4'],
    ['integer', literal(z.literal([1, 2])), '2', 2, '2', '3'],
    ['integer', literal(z.bigint()), '123456789012345678901', 123456789012345678901n, '123456789012345678901', '1.0'],
    ['long', literal(z.int64()), '-9223372036854775808', -(2n ** 63n), '-9223372036854775808', '9223372036854775808'],
    ['long', typed('long', z.number()), '5', 5, '5', '9007199254740993'],
    ['unsignedByte', typed('unsignedByte', z.int()), '255', 255, '255', '256'],
    ['negativeInteger', typed('negativeInteger', z.int()), '-1', -1, '-1', '0'],
    ['boolean', literal(z.boolean()), '1', true, 'true', 'yes'],
    ['boolean', literal(z.boolean()), '0', false, 'false', ''],
    [
      'dateTime',
      literal(z.date()),
      '2024-01-01T01:00+01:00',
      new Date('2024-01-01'),
      '2024-01-01T00:00:00.000Z',
      '2024-02-30',
    ],
    ['date', typed('date', z.date()), '2024-01-31', new Date('2024-01-31'), '2024-01-31', '31.01.2024'],
    ['date', literal(z.iso.date()), '2024-01-31', '2024-01-31', '2024-01-31', '2024-01'],
    ['duration', literal(z.iso.duration()), 'PT1H', 'PT1H', 'PT1H', '1h'],
    ['anyURI', literal(z.url()), 'urn:a:b', 'urn:a:b', 'urn:a:b', 'a b'],
    ['hexBinary', literal(z.hex()), '0aF1', '0aF1', '0aF1', '0a1'],
    ['language', typed('language'), 'de-AT', 'de-AT', 'de-AT', 'de_AT'],
    ['gYearMonth', typed('gYearMonth'), '2024-12', '2024-12', '2024-12', '2024-13'],
    ['gMonthDay', typed('gMonthDay'), '--02-29', '--02-29', '--02-29', '--02-30'],
    ['percentage', typed('percentage', percent), '50%', 0.5, '50%', '50'],
    ['string', literal(z.enum({ Low: 'low', High: 'high' })), 'low', 'low', 'low', 'Low'],
  ])('%s (%#)', async (dataType, parameter, given, seen, text, bad) => {
    const { described, copy } = copier(parameter);
    expect(described.dataType).toBe(dataType);
    expect(await copy([{ value: given }])).toEqual({ seen, text });
    if (bad !== undefined)
      await expect(copy([{ value: bad }])).rejects.toMatchObject({
        status: 400,
        message: expect.stringContaining('"a"'),
      });
  });

  it.each([
    [z.int().default(0), 0, '0'],
    [z.boolean().default(false), false, 'false'],
    [z.string().default(''), '', ''],
    [percent.default(0.25), 0.25, '25%'],
  ])('a default makes an input optional (%#)', async (schema, seen, text) => {
    const { described, copy } = copier(literal(schema));
    expect(described).toMatchObject({ minOccurs: 0, defaultValue: text });
    expect(await copy([])).toEqual({ seen, text });
  });

  it('describes ranges, units and occurrences', async () => {
    expect(copier(literal(z.number().gt(0).max(9).describe('Depth.'), { uom: 'm' })).described).toMatchObject({
      abstract: 'Depth.',
      uom: 'm',
      allowed: { ranges: [{ minimum: '0', excludesMinimum: true, maximum: '9', excludesMaximum: false }] },
    });
    const { described, copy } = copier(
      literal(z.enum(['x', 'y']), { maxOccurs: 'allowedValues' }),
      literal(z.string()),
    );
    expect(described).toMatchObject({ maxOccurs: 2, allowed: { values: ['x', 'y'] } });
    expect((await copy([{ value: 'y' }])).seen).toEqual(['y']);
    await expect(copy(Array(3).fill({ value: 'y' }))).rejects.toThrow(/at most 2/);
  });

  it('refuses another unit', async () => {
    const { copy } = copier(literal(z.number(), { uom: 'm' }));
    await expect(copy([{ value: '1', uom: 'ft' }])).rejects.toThrow('The input "a" must be in m, not in "ft".');
  });
});

describe('complex data', () => {
  const base64 = { encoding: 'base64' };

  it('takes base64 off and puts it on, once', async () => {
    const { copy } = copier(complex(text));
    const twice = btoa(btoa('hi'));
    expect(await copy([{ value: twice, format: base64 }], base64)).toEqual({ seen: btoa('hi'), text: twice });
    expect((await copy([{ value: btoa('hi') }])).seen).toBe(btoa('hi'));
    await expect(copy([{ value: '%%%', format: base64 }])).rejects.toMatchObject({ status: 400 });
  });

  it('reads XML in its declared encoding, and writes UTF-8', async () => {
    const value = btoa('<?xml version="1.0" encoding="ISO-8859-1"?><a b="ö"/>');
    const { seen, text } = await copier(complex(xml)).copy([{ value, format: base64 }]);
    expect(seen.root.attribute('b')).toBe('ö');
    expect(text).toBe('<?xml version="1.0" encoding="UTF-8"?><a b="ö"/>');
  });

  it('checks JSON against a schema', async () => {
    const { copy } = copier(complex(jsonOf(z.object({ depth: z.number().default(1) }))));
    expect((await copy([{ value: '\ufeff{}' }])).seen).toEqual({ depth: 1 });
    await expect(copy([{ value: '{"depth":"x"}' }])).rejects.toThrow(/"a".*At depth: /);
    await expect(copy([{ value: '{' }])).rejects.toMatchObject({ status: 400 });
  });

  it("lets a later parser replace an earlier one, and keeps a parser's bug to itself", async () => {
    const parser = defineParser(json, { formats: [{ mediaType: 'application/json' }], parse: () => undefined.secret });
    const { described, copy } = copier(complex(json), complex(json), { parsers: [parser] });
    expect(described.formats.map(({ encoding }) => encoding)).toEqual([undefined, 'base64']);
    await expect(copy([{ value: '1' }])).rejects.toThrow(/^The input "a" cannot be read as application\/json.$/);
  });
});

describe('a faulty declaration', () => {
  const sound = { id: 'p', version: '1', inputs: {}, outputs: { b: literal(z.string()) }, execute() {} };

  it.each([
    [literal(z.enum(['x']).default('y')), /default y is not allowed/],
    [literal(z.int().min(1).default(0)), /default 0 is not allowed/],
    [typed('byte', z.int().default(200)), /200 must be an integer in/],
    [literal(z.int().default(1), { minOccurs: 1 }), /minOccurs must be 0/],
    [literal(z.object({})), /schema must describe/],
    [literal(z.literal([1, 'x'])), /schema must describe/],
    [literal(z.string(), { minOccurs: 3, maxOccurs: 2 }), /no less than minOccurs/],
    [literal(z.string(), { maxOccurs: 'allowedValues' }), /lists none/],
    [complex(undefined), /needs a binding/],
    [boundingBox({ defaultCrs: 'EPSG:3857', supportedCrs: ['EPSG:4326'] }), /default CRS/],
    [z.string(), /made by literal/],
  ])('is refused for an input (%#)', (a, reason) => {
    const declare = () => defineProcess({ ...sound, inputs: { a } });
    expect(declare).toThrow(/^The process "p" is declared wrongly: input "a": /);
    expect(declare).toThrow(reason);
  });

  it.each([
    [{ id: 'a/b' }, /its id/],
    [{ version: undefined }, /needs a version/],
    [{ execute: undefined }, /execute/],
    [{ outputs: {} }, /needs an output/],
    [{ outputs: { b: literal(z.string(), { maxOccurs: 2 }) } }, /once at most/],
  ])('is refused for %j', (change, reason) => {
    expect(() => defineProcess({ ...sound, ...change })).toThrow(reason);
  });

  it('is refused at registration', () => {
    const register =
      (...processes) =>
      () =>
        new Registry([{ processes }]);
    expect(register(defineProcess(sound), defineProcess(sound))).toThrow(/same id/);
    expect(register(sound)).toThrow(/defineProcess/);
    expect(register(defineProcess({ ...sound, inputs: { a: complex(defineBinding('x')) } }))).toThrow(
      /"x", with no parser/,
    );
  });
});
