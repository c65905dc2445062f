import { describe, expect, it } from 'vitest';
import { per, uper } from '../../../codec/per/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { decodeHex, failureOf, hexOf, schemaOf, typeOf } from '../asn1/samples.ts';

const nulls = (count: number, prefix: string) =>
  Array.from({ length: count }, (_, i) => `${prefix}${i} NULL OPTIONAL`).join(', ');
const FIXED_PDV = 'EMBEDDED PDV (WITH COMPONENTS { ..., identification (WITH COMPONENTS { fixed PRESENT }) })';

// Worked out by hand from X.691, mostly where Erlang cannot vouch for us.
describe.each([
  ['a value of no bits, 11.1.3', 'NULL', 'NULL', '00', '00'],
  ['an addition of no bits, 11.2', 'CHOICE { a NULL, ..., b OCTET STRING (SIZE (0)) }', "b : ''H", '800100', '800100'],
  [
    'an empty string, 11.9.3.3',
    'SEQUENCE { a OCTET STRING (SIZE (0..1)), b BOOLEAN }',
    "{ a ''H, b TRUE }",
    '40',
    '40',
  ],
  ['a range of 2^64, 11.5.7.4', 'INTEGER (0..18446744073709551615)', '256', '200100', '0000000000000100'],
  ['an extensible large size, 20.4', 'SEQUENCE (SIZE (0..70000, ...)) OF BOOLEAN', '{ TRUE }', '000180', '00C0'],
  ['alternatives out of order, 23.2', 'CHOICE { a [5] NULL, b [1] NULL }', 'a : NULL', '80', '80'],
  ['a SET preamble, 21', 'SET { a [5] NULL OPTIONAL, b [1] NULL OPTIONAL }', '{ a NULL }', '40', '40'],
  ['a group in a SET, 19.9', 'SET { ..., [[ a BOOLEAN, b BOOLEAN ]] }', '{ a TRUE, b TRUE }', '808001C0', '8080E000'],
  ['a default addition, 19.5', 'SEQUENCE { ..., a BOOLEAN DEFAULT TRUE }', '{ a TRUE }', '00', '00'],
  ['an addition after a group', 'SEQUENCE { ..., [[ a NULL, b NULL ]], c NULL }', '{ c NULL }', '81400100', '81404000'],
  [
    '65 additions, 11.9.3.4',
    `SEQUENCE { ..., ${nulls(65, 'x')} }`,
    '{ x0 NULL }',
    'C0418000000000000000000100',
    'D06000000000000000002000',
  ],
  ['an alphabet of one, 30.5.2', 'IA5String (FROM ("a"))', '"aaa"', '0300', '03'],
  ['an infinity, 15', 'REAL', 'MINUS-INFINITY', '0141', '0141'],
  ['a DATE, 32.2.7', 'DATE', '"2024-02-29"', '40031E00', '40C780'],
  ['a far DATE, 32.2.3', 'DATE', '"1600-01-01"', 'C00206400000', 'C081900000'],
  ['a TIME-OF-DAY, 32.3.7', 'TIME-OF-DAY', '"23:59:60"', 'BF7E00', 'BF7E00'],
  ['a DATE-TIME, 32.4', 'DATE-TIME', '"2005-01-01T00:00:01"', '00000001', '00000001'],
  ['a contained value, 11.1', 'OCTET STRING (CONTAINING BOOLEAN)', 'CONTAINING TRUE', '0180', '0180'],
  ['a value contained in bits, 11.1.3.2', 'BIT STRING (CONTAINING BOOLEAN)', 'CONTAINING TRUE', '0880', '0180'],
  ['a predefined EMBEDDED PDV, 28.2', FIXED_PDV, "{ identification fixed : NULL, data-value 'AB'H }", '01AB', '01AB'],
])('%s', (_, type, notation, aligned, unaligned) => {
  it.each([
    [per, aligned],
    [uper, unaligned],
  ])('in $name', (rule, hex) => {
    expect(hexOf(rule, type, notation)).toBe(hex);
    expect(decodeHex(rule, type, hex)).toEqual(schemaOf(type).parseValue('T', notation));
  });
});

describe.each([per, uper])('fragments in $name', (rule) => {
  it.each([
    [16383, ['BFFF', 16383]],
    [16384, ['C1', 16384, '00']],
    [65536 + 32768 + 130, ['C4', 65536, 'C2', 32768, '8082', 130]],
  ])('cut a list of %i', (count, layout) => {
    const codec = rule.compile(typeOf('SEQUENCE OF INTEGER (0..255)'));
    const hex = layout.map((part) => (typeof part === 'string' ? part : '07'.repeat(part))).join('');
    const value = new Array(count).fill(7);
    expect(toHex(codec.encode(value))).toBe(hex);
    expect(codec.decode(fromHex(hex)).join()).toBe(value.join());
  });

  it('carry a long extension addition, which an earlier version steps over', () => {
    const later = rule.compile(typeOf('SEQUENCE { a SEQUENCE { ..., long IA5String }, z BOOLEAN }'));
    const value = { a: { long: 'abc'.repeat(30_000) }, z: true };
    const octets = later.encode(value);
    expect(later.decode(octets)).toEqual(value);
    expect(rule.compile(typeOf('SEQUENCE { a SEQUENCE { ... }, z BOOLEAN }')).decode(octets)).toEqual({
      a: {},
      z: true,
    });
  });
});

it('leaves earlier encodings alone, and carries on when the buffer of one is given away', () => {
  const codec = uper.compile(typeOf('IA5String'));
  const texts = Array.from({ length: 300 }, (_, i) => `${i},`.repeat(30));
  const encodings = texts.map((text) => codec.encode(text));
  expect(encodings.map((octets) => codec.decode(octets))).toEqual(texts);
  structuredClone(encodings[299], { transfer: [encodings[299].buffer] });
  expect(codec.decode(codec.encode(texts[0]))).toBe(texts[0]);
});

describe('values from a later version', () => {
  it.each([
    ['CHOICE { a NULL, ... }', 'CHOICE { a NULL, ..., b INTEGER }', 'b : 300', { '...': null }],
    ['ENUMERATED { a, ... }', 'ENUMERATED { a, ..., b }', 'b', '...'],
    ['SEQUENCE { ..., a NULL }', 'SEQUENCE { ..., a NULL, b INTEGER }', '{ a NULL, b 1 }', { a: null }],
    ['INTEGER (0..3, ...)', 'INTEGER (0..3, ..., 900)', '900', 900],
  ])('%s reads %s', (earlier, later, notation, v) => {
    const within = (type: string) => `SEQUENCE { v ${type}, z INTEGER }`;
    for (const rule of [per, uper]) {
      expect(decodeHex(rule, within(earlier), hexOf(rule, within(later), `{ v ${notation}, z 5 }`))).toEqual({
        v,
        z: 5,
      });
    }
  });
});

describe('bad input', () => {
  it.each([
    ['NULL', '', 'truncated: the input is empty (at offset 0)'],
    ['BOOLEAN', '8000', 'trailing-data: 1 octet left over after the value (at offset 1)'],
    ['OCTET STRING', '05AB', 'truncated: the input ends early: 40 bits needed, 8 left (at offset 1)'],
    ['OCTET STRING', 'C5', 'bad-encoding: a fragment must hold one to four blocks (at offset 0)'],
    ['INTEGER', '00', 'bad-encoding: an integer has no octets (at offset 1)'],
    ['INTEGER', 'C4', 'limit: an integer is longer than the limit of 4096 octets (at offset 1)'],
    ['INTEGER (0..2, ...)', '60', 'constraint: 3 is sent as in the root, which ends at 2 (at offset 0)'],
    ['ENUMERATED { a, b, c }', 'C0', 'constraint: the index 3 is not below 3 (at offset 0)'],
    ['SEQUENCE (SIZE (0..2, ...)) OF NULL', '60', 'constraint: a size of 3 is outside (SIZE (0..2)) (at offset 0)'],
    ['NumericString', '01F0', 'constraint: a character is outside the permitted alphabet (at offset 1)'],
    ['BMPString', '01D800', 'constraint: a character is outside the permitted alphabet (at offset 1)'],
    [
      'SEQUENCE { a SEQUENCE OF INTEGER (0..200) }',
      '0201FF',
      'constraint: a[1]: 255 is outside (0..200) (at offset 2)',
    ],
    [
      'SEQUENCE { a INTEGER (0..255), b UTF8String }',
      '0001FF',
      'bad-encoding: b: the text is not valid UTF-8 (at offset 1)',
    ],
  ])('%s from %s', (type, hex, failure) => {
    expect(failureOf(() => decodeHex(uper, type, hex))).toBe(failure);
  });

  it.each([
    ['VisibleString', 'é', 'constraint: U+00E9 is not a character of VisibleString'],
    ['VisibleString', 5, 'bad-value: expected a string, not 5'],
    ['SEQUENCE { a IA5String (SIZE (2)) }', { a: 'abc' }, 'constraint: a: a size of 3 is outside (SIZE (2))'],
    [
      'GeneralizedTime',
      '2024010112',
      'not-canonical: the local time "2024010112" has no canonical form; give its zone',
    ],
  ])('%s of %j', (type, value, failure) => {
    expect(failureOf(() => uper.compile(typeOf(type)).encode(value))).toBe(failure);
  });

  it.each(['SEQUENCE OF NULL', 'SEQUENCE OF SEQUENCE (SIZE (60000)) OF SEQUENCE {}', 'IA5String (FROM ("a"))'])(
    'refuses millions of items that take no bits: %s',
    (type) => expect(failureOf(() => decodeHex(uper, type, 'C4'.repeat(1000)))).toMatch(/^limit: .*more items/),
  );

  it('refuses deep nesting', () => {
    const type = 'T ::= SEQUENCE { next T OPTIONAL }';
    expect(failureOf(() => decodeHex(uper, type, 'FF'.repeat(10_000)))).toMatch(/^limit: .*nested deeper/);
  });
});
