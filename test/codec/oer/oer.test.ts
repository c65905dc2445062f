import { describe, expect, it } from 'vitest';
import { asn1 } from '../../../codec/asn1/index.ts';
import { Reader } from '../../../codec/asn1/reader.ts';
import { Writer } from '../../../codec/asn1/writer.ts';
import { oerCoder } from '../../../codec/oer/coder.ts';
import { coer, ntcipOer, oer } from '../../../codec/oer/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { decodeHex, failureOf, hexOf, schemaOf, typeOf } from '../asn1/samples.ts';

const FIXED_PDV = 'EMBEDDED PDV (WITH COMPONENTS { ..., identification (WITH COMPONENTS { fixed PRESENT }) })';

describe('encodings in X.696 and in NTCIP 1102', () => {
  it.each([
    ['REAL', '3.14', '08033331342E452D32', '04332E3134'],
    ['IA5String (SIZE (3))', '"abc"', '616263'],
    ['UTF8String (SIZE (1))', '"é"', '02C3A9'],
    ['BMPString (SIZE (1))', '"€"', '20AC'],
    ['UniversalString', '"😀"', '040001F600'],
    ['OCTET STRING (SIZE (1, ...))', "'AB'H", '01AB'],
    ['INTEGER (-9223372036854775808..0)', '-9223372036854775808', '8000000000000000', '088000000000000000'],
    ['INTEGER', '-9007199254740991', '07E0000000000001'],
    ['ENUMERATED { a(-1) }', 'a', '81FF'],
    ['DATE', '"2024-02-29"', '0207E8021D'],
    ['DATE-TIME', '"2024-02-29T23:59:01"', '0207E8021D173B01'],
    ['CHOICE { a [PRIVATE 200] NULL }', 'a : NULL', 'FF8148'],
    ['CHOICE { a [0] NULL, b CHOICE { c [1] INTEGER (0..255) } }', 'b : c : 7', '818107'],
    ['CHOICE { a [0] NULL, ..., b CHOICE { c [1] INTEGER (0..255) } }', 'b : c : 7', '81028107', '818107'],
    ['SEQUENCE { a NULL, ..., [[ b BOOLEAN, c NULL OPTIONAL ]], d NULL }', '{ a NULL, b TRUE }', '800206800200FF'],
    ['SET { a [1] NULL, ..., b [0] BOOLEAN }', '{ a NULL, b FALSE }', '800207800100', '8081020780028000'],
    ['BIT STRING (CONTAINING BOOLEAN)', 'CONTAINING TRUE', '0200FF'],
    [FIXED_PDV, "{ identification fixed : NULL, data-value 'AB'H }", '01AB', '8501AB'],
  ])('%s %s', (body, notation, x696, ntcip = x696) => {
    const value = schemaOf(body).parseValue('T', notation);
    for (const [rule, hex] of [
      [oer, x696],
      [coer, x696],
      [ntcipOer, ntcip],
    ] as const) {
      expect([hexOf(rule, body, notation), decodeHex(rule, body, hex)]).toEqual([hex, value]);
    }
  });

  it('gives an addition of over 127 octets a long length', () => {
    const hex = hexOf(oer, 'SEQUENCE { ..., a OCTET STRING (SIZE (200)) }', `{ a '${'5A'.repeat(200)}'H }`);
    expect(hex).toBe(`8002078081C8${'5A'.repeat(200)}`);
  });

  it('has no infinity in NTCIP 1102, and reads a REAL in the form of BER there', () => {
    expect(failureOf(() => hexOf(ntcipOer, 'REAL', 'PLUS-INFINITY'))).toMatch(/^unsupported/);
    expect(decodeHex(ntcipOer, 'REAL', '0380FB05')).toBe(0.15625);
  });
});

describe('CANONICAL-OER', () => {
  it.each([
    ['BOOLEAN', '01', 'FF'],
    ['OCTET STRING', '8101AB', '01AB'],
    ['INTEGER', '020001', '0101'],
    ['INTEGER', '02FFFF', '01FF'],
    ['ENUMERATED { a(1) }', '8101', '01'],
    ['REAL', '03800002', '03800101'],
    ['BIT STRING', '0207FF', '020780'],
    ['BIT STRING { a(0) }', '020080', '020780'],
    ['SEQUENCE OF NULL', '020001', '0101'],
    ['SET OF BOOLEAN', '0102FF00', '010200FF'],
    ['SEQUENCE { a BOOLEAN DEFAULT TRUE }', '80FF', '00'],
    ['SEQUENCE { a NULL OPTIONAL }', '01', '00'],
    ['SEQUENCE { ..., a NULL }', '80020700', '00'],
    ['SEQUENCE { ..., [[ a NULL OPTIONAL ]] }', '800207800100', '00'],
    ['UTCTime', '0B393230353231313230305A', '0D3932303532313132303030305A'],
  ])('refuses %s as %s, which BASIC-OER reads', (body, loose, canonical) => {
    expect(failureOf(() => decodeHex(coer, body, loose))).toMatch(/^not-canonical/);
    expect(toHex(coer.compile(typeOf(body)).encode(decodeHex(oer, body, loose)))).toBe(canonical);
  });
});

describe('a later version of a type', () => {
  it.each([
    ['SEQUENCE { a BOOLEAN, ..., b NULL DEFAULT NULL }', '80FF020560 01AA 02BBCC', { a: true, b: null }],
    ['SEQUENCE { a CHOICE { b NULL, ... }, c BOOLEAN }', '8502AABB FF', { a: { '...': null }, c: true }],
    ['ENUMERATED { a, ... }', '05', '...'],
  ])('is skipped in %s', (body, hex, value) => {
    expect(decodeHex(oer, body, hex)).toEqual(value);
  });

  it('cannot be sent on as if it were known', () => {
    expect(failureOf(() => oer.compile(typeOf('ENUMERATED { a, ... }')).encode('...'))).toMatch(/^unsupported/);
  });
});

describe('bad input', () => {
  it.each([
    ['SEQUENCE { a BOOLEAN, b INTEGER (0..9) }', 'FF0A', 'constraint: b: 10 is outside (0..9) (at offset 1)'],
    [
      'SEQUENCE OF INTEGER (0..65535)',
      '0102000100',
      'truncated: [1]: the input ends early: 2 octets needed, 1 left (at offset 4)',
    ],
    ['BOOLEAN', 'FF00', 'trailing-data: 1 octet left over after the value (at offset 1)'],
    ['OCTET STRING', '80', 'bad-encoding: a length cannot begin with 80 (at offset 0)'],
    [
      'OCTET STRING',
      '84FFFFFFFF',
      'truncated: the input ends early: a length says 4294967295 octets, 0 are left (at offset 5)',
    ],
    ['INTEGER', '00', 'bad-encoding: a number has no octets (at offset 0)'],
    ['UTF8String', '02C080', 'bad-encoding: the text is not valid UTF-8 (at offset 1)'],
    ['CHOICE { a NULL }', '81', 'bad-encoding: no alternative has the tag [1] (at offset 0)'],
    ['BIT STRING', '0101', 'bad-encoding: the count of unused bits is wrong (at offset 0)'],
    ['DATE', '0207E7021D', 'bad-value: "2023-02-29" is not a DATE like "2024-12-31" (at offset 0)'],
    ['SEQUENCE OF NULL', '04FFFFFFFF', 'limit: more items than the limit of 1000000 (at offset 5)'],
  ])('%s %s', (body, hex, message) => {
    expect(failureOf(() => decodeHex(oer, body, hex))).toBe(message);
  });

  it('stops at the limits of depth and length, both ways', () => {
    const type = typeOf('T ::= SEQUENCE OF T');
    const cyclic: never[][] = [];
    cyclic.push(cyclic as never[]);
    expect(failureOf(() => oer.compile(type).decode(new Uint8Array(100_000).fill(1)))).toMatch(/^limit: .*deeper/);
    expect(failureOf(() => oer.compile(type, { depth: Infinity }).encode(cyclic))).toMatch(/^limit: .*stack/);
    expect(failureOf(() => oer.compile(type).encode(cyclic))).toMatch(/^limit: .*deeper/);
    expect(failureOf(() => oer.compile(type, { length: 3 }).encode([[]]))).toMatch(/^limit: a length of 4/);
    expect(failureOf(() => oer.compile(type, { length: 3 }).decode(fromHex('01010100')))).toMatch(
      /^limit: a length of 4/,
    );
  });
});

it('writes and reads value after value in one buffer', () => {
  const [small, text] = [oerCoder(asn1.integer([0, 255])), oerCoder(asn1.octetString())];
  const writer = new Writer(1);
  small.write(writer, 7);
  text.write(writer, fromHex('ABCD'));
  const reader = new Reader(writer.finish());
  expect([toHex(reader.bytes), small.read(reader), text.read(reader)]).toEqual(['0702ABCD', 7, fromHex('ABCD')]);
});

it('returns values and encodings that later calls do not disturb', () => {
  const codec = oer.compile(typeOf('SEQUENCE { a OCTET STRING, b SEQUENCE OF NULL DEFAULT {} }'));
  const encodings = [1, 2].map((fill) => codec.encode({ a: new Uint8Array(100).fill(fill) }));
  const value = codec.decode(encodings[0]) as { a: Uint8Array; b: null[] };
  value.b.push(null);
  encodings[0].fill(9, 2);
  expect([value.a[0], encodings[1][50], codec.decode(encodings[1])]).toMatchObject([1, 2, { b: [] }]);
});
