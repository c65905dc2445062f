import { describe, expect, it } from 'vitest';
import { ber, cer, der, dumpTlv } from '../../../codec/ber/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { decodeHex, failureOf, hexOf, typeOf } from '../asn1/samples.ts';

const bits = (hex: string, length: number) => ({ bytes: fromHex(hex), length });
const GROUPED = 'SEQUENCE { a NULL, ..., [[ b NULL, c NULL ]] }';
const MIXED_SET = `T ::= SET { a [3] NULL, b [1] NULL, e CHOICE { g [5] NULL, j [0] NULL } }`;

describe('forms that only BER allows', () => {
  it.each([
    ['a long length', 'BOOLEAN', '01 8101 FF', true],
    ['a padded length', 'OCTET STRING', `04 820080 ${'00'.repeat(128)}`, new Uint8Array(128)],
    ['TRUE as 01', 'BOOLEAN', '0101 01', true],
    ['nested segments', 'OCTET STRING', '2480 0401AA 2405 0400 0401BB 0000', fromHex('AABB')],
    ['no segments', 'BIT STRING', '2300', bits('', 0)],
    ['a character split between segments', 'UTF8String', '2C06 0401C3 0401A9', 'é'],
    ['segments under an implicit tag', '[7] IMPLICIT IA5String', 'A780 040141 040142 0000', 'AB'],
    ['unused bits that are ones', 'BIT STRING', '0302 04FF', bits('F0', 4)],
    ['named bits with trailing zeros', 'BIT STRING { a(0) }', '0302 0080', bits('80', 1)],
    ['a default that is sent', 'SEQUENCE { a INTEGER DEFAULT 1 }', '3003 800101', { a: 1 }],
    ['a SET out of order', 'SET { a NULL, b NULL }', '3104 8100 8000', { a: null, b: null }],
    ['a SET OF out of order', 'SET OF INTEGER', '3106 020102 020101', [2, 1]],
    ['an even mantissa', 'REAL', '0903 800002', 2],
    ['a decimal REAL in NR1', 'REAL', '0902 0131', '1'],
    ['a time with no seconds', 'UTCTime', '170B 393230373232313332315A', '9207221321Z'],
    ['a contained value in segments', 'OCTET STRING (CONTAINING INTEGER)', '2407 04020201 040107', 7],
  ])('reads %s, and DER refuses it', (_, type, hex, value) => {
    expect(decodeHex(ber, type, hex)).toStrictEqual(value);
    expect(failureOf(() => decodeHex(der, type, hex))).toMatch(/^not-canonical/);
  });

  it('reads definite and indefinite lengths inside one another', () => {
    const hex = '3080 A008 3080 0500 0500 0000 A180 0101FF 0000 0000';
    const type = 'SEQUENCE { a [0] EXPLICIT SEQUENCE OF NULL, b [1] EXPLICIT BOOLEAN }';
    expect(decodeHex(ber, type, hex)).toEqual({ a: [null, null], b: true });
  });
});

describe('malformed BER', () => {
  it.each([
    ['INTEGER', '', 'truncated: the input ends early: 1 octet needed, 0 left (at offset 0)'],
    ['INTEGER', '0101FF', 'bad-encoding: expected the tag [UNIVERSAL 2], not [UNIVERSAL 1] (at offset 0)'],
    ['INTEGER', '0200', 'bad-encoding: an integer has no octets (at offset 2)'],
    ['INTEGER', '2203 020101', 'bad-encoding: [UNIVERSAL 2] must be primitive here (at offset 0)'],
    ['INTEGER', '020101 00', 'trailing-data: 1 octet left over after the value (at offset 3)'],
    ['INTEGER', '1F02 0101', 'bad-encoding: a tag number is not in its shortest form (at offset 0)'],
    ['INTEGER', '1FFFFFFFFF7F 00', 'limit: a tag number is over the limit of 268435455 (at offset 0)'],
    ['OCTET STRING', '0480 0000', 'bad-encoding: a primitive encoding has an indefinite length (at offset 1)'],
    ['OCTET STRING', '04FF', 'bad-encoding: the length octet FF is reserved (at offset 1)'],
    [
      'OCTET STRING',
      '0484 7FFFFFFF',
      'truncated: the input ends early: a length of 2147483647, with 0 left (at offset 0)',
    ],
    ['BIT STRING', '0301 03', 'bad-encoding: a BIT STRING has a wrong count of unused bits (at offset 2)'],
    ['BIT STRING', '2308 030204F0 030200FF', 'bad-encoding: only the last segment may have unused bits (at offset 6)'],
    ['SEQUENCE OF NULL', '3080 0500', 'truncated: the input ends before the end-of-contents octets (at offset 4)'],
    [
      'SEQUENCE OF NULL',
      '3002 0000',
      'bad-encoding: [0]: end-of-contents octets where a value should begin (at offset 2)',
    ],
    ['SEQUENCE { a NULL }', '3000', 'bad-encoding: a: this component is missing (at offset 2)'],
    ['SEQUENCE { a NULL }', '3004 8000 8100', 'bad-encoding: [1] is not expected here (at offset 4)'],
    [
      'SEQUENCE { a NULL OPTIONAL, b NULL OPTIONAL, ... }',
      '3004 8100 8000',
      'bad-encoding: [0] is out of order (at offset 4)',
    ],
    ['SET { a NULL }', '3104 8000 8000', 'bad-encoding: a comes twice (at offset 4)'],
    ['CHOICE { a NULL }', '8100', 'bad-encoding: no alternative has the tag [1] (at offset 0)'],
    [GROUPED, '3004 8000 8200', 'bad-encoding: b is missing from its group (at offset 6)'],
    ['ENUMERATED { a }', '0A0101', 'constraint: no item of the enumeration has the number 1 (at offset 2)'],
    [
      'SEQUENCE { a SEQUENCE OF INTEGER (0..5) }',
      '3008 A006 020101 020109',
      'constraint: a[1]: 9 is outside (0..5) (at offset 7)',
    ],
    ['SEQUENCE { a UTF8String }', '3005 A003 0401FF', 'bad-encoding: a: the text is not valid UTF-8 (at offset 2)'],
  ])('%s from %s', (type, hex, failure) => {
    expect(failureOf(() => decodeHex(ber, type, hex))).toBe(failure);
  });

  it('refuses a schema whose tags cannot tell two components apart', () => {
    const type = typeOf('SEQUENCE { a INTEGER OPTIONAL, b INTEGER }', '');
    expect(failureOf(() => ber.compile(type))).toBe('bad-schema: a and b both have the tag [UNIVERSAL 2]');
  });
});

describe('values from a later version', () => {
  it.each([
    ['SEQUENCE { a NULL, ... }', '3080 8000 A180 0500 0000 0000', { a: null }],
    ['SEQUENCE { a NULL, ..., ..., z BOOLEAN }', '3007 8000 8200 8101FF', { a: null, z: true }],
    ['SEQUENCE { a [0] NULL, ..., b [0] NULL, c [0] NULL }', '3004 8000 8000', { a: null, b: null }],
    ['SET { a NULL, ... }', '3104 8500 8000', { a: null }],
    [
      'T ::= SEQUENCE { a CHOICE { b [0] NULL, ... } OPTIONAL, z [9] NULL }',
      '3004 8100 8900',
      { a: { '...': null }, z: null },
    ],
    ['T ::= SEQUENCE { a CHOICE { b [0] NULL, ... } OPTIONAL, z [9] NULL }', '3002 8900', { z: null }],
    ['ENUMERATED { a, ... }', '0A0107', '...'],
  ])('%s from %s', (type, hex, value) => {
    expect(decodeHex(ber, type, hex)).toEqual(value);
  });
});

describe('DER', () => {
  it.each([
    ['SET OF OCTET STRING', "{ '0101'H, 'FF'H, '00'H }", '310A0401000401FF04020101'],
    ['BIT STRING { a(0), b(9) } (SIZE (16))', '{ a }', '03020780'],
    ['GeneralizedTime', '"2024010100.5+0100"', `180F${toHex(Buffer.from('20231231233000Z'))}`],
    ['[PRIVATE 16384] NULL', 'NULL', 'DF81800000'],
    ['DATE', '"2024-02-29"', `1F1F08${toHex(Buffer.from('20240229'))}`],
    ['DATE-TIME', '"2024-02-29T01:02:03"', `1F210E${toHex(Buffer.from('20240229010203'))}`],
    [MIXED_SET, '{ a NULL, b NULL, e g : NULL }', '3106810083008500'],
  ])('writes %s %s', (type, value, hex) => {
    expect(hexOf(der, type, value, 'IMPLICIT TAGS')).toBe(hex);
  });

  it('refuses an indefinite length inside a value of unknown type, both ways', () => {
    const codec = der.compile(typeOf('ANY'));
    const encoded = fromHex('3004 3080 0000');
    expect(failureOf(() => codec.decode(encoded))).toMatch(/^not-canonical/);
    expect(failureOf(() => codec.encode({ encoded }))).toMatch(/^not-canonical/);
  });

  it('checks the size of a string that contains a value', () => {
    const type = 'OCTET STRING (SIZE (3)) (CONTAINING INTEGER)';
    expect(hexOf(der, type, 'CONTAINING 7')).toBe('0403020107');
    expect(failureOf(() => hexOf(der, type, 'CONTAINING 300'))).toMatch(/^constraint: a size of 4/);
    expect(failureOf(() => decodeHex(der, type, '0404 0202012C'))).toMatch(/^constraint: a size of 4/);
  });
});

describe('CER', () => {
  const filler = (count: number) => 'AB'.repeat(count);

  it('orders an untagged CHOICE in a SET by its smallest tag, with indefinite lengths', () => {
    expect(hexOf(cer, MIXED_SET, '{ a NULL, b NULL, e g : NULL }', 'IMPLICIT TAGS')).toBe('31808500810083000000');
  });

  it.each([
    ['OCTET STRING', `'${filler(1000)}'H`, `048203E8${filler(1000)}`],
    ['OCTET STRING', `'${filler(1001)}'H`, `2480048203E8${filler(1000)}0401AB0000`],
    ['BIT STRING', `'${filler(999)}'H`, `038203E800${filler(999)}`],
    ['BIT STRING', `'${filler(999)}C'H`, `2380038203E800${filler(999)}030204C00000`],
  ])('cuts a %s into segments only past 1000 octets', (type, value, hex) => {
    expect(hexOf(cer, type, value)).toBe(hex);
    expect(toHex(cer.compile(typeOf(type)).encode(decodeHex(cer, type, hex)))).toBe(hex);
  });

  it.each([
    ['a definite constructed length', 'SEQUENCE OF NULL', '3000'],
    ['a long string sent whole', 'OCTET STRING', `048203E9${filler(1001)}`],
    ['a short string in segments', 'OCTET STRING', '2480 0401AB 0000'],
    ['a short first segment', 'OCTET STRING', `2480 0401AB 048203E8${filler(1000)} 0000`],
    ['an empty last segment', 'OCTET STRING', `2480 ${`048203E8${filler(1000)}`.repeat(2)} 0400 0000`],
    ['the order of DER', MIXED_SET, '3180 8100 8300 8500 0000'],
  ])('refuses %s', (_, type, hex) => {
    expect(failureOf(() => decodeHex(ber, type, hex))).toBe('no error');
    expect(failureOf(() => decodeHex(cer, type, hex))).toMatch(/^not-canonical/);
  });
});

describe('limits', () => {
  it.each([
    ['a recursive type', 'T ::= SEQUENCE OF T', '3080'],
    ['segments', 'OCTET STRING', '2480'],
    ['an unknown extension', 'SEQUENCE { ... }', '3080'],
  ])('refuse deep nesting of %s', (_, type, level) => {
    expect(failureOf(() => decodeHex(ber, type, level.repeat(50_000)))).toMatch(/^limit: .*nested deeper/);
  });

  it('refuse too many items', () => {
    const codec = ber.compile(typeOf('SEQUENCE OF NULL'), { items: 2 });
    expect(failureOf(() => codec.decode(fromHex('3006 0500 0500 0500')))).toMatch(/^limit/);
  });
});

describe('a dump with no schema', () => {
  const summary = (hex: string) => {
    const { rows, error } = dumpTlv(fromHex(hex));
    return [...rows.map((row) => [row.offset, row.depth, row.name, row.length, row.value]), error?.message];
  };

  it('gives each encoding with its place and meaning', () => {
    expect(summary('3080 0201FF A104 06022B06 0C02C3A9 0000 0101FF')).toEqual([
      [0, 0, 'SEQUENCE', undefined, undefined],
      [2, 1, 'INTEGER', 1, '-1'],
      [5, 1, '[1]', 4, undefined],
      [7, 2, 'OBJECT IDENTIFIER', 2, '1.3.6'],
      [11, 1, 'UTF8String', 2, '"é"'],
      [17, 0, 'BOOLEAN', 1, 'TRUE'],
      undefined,
    ]);
  });

  it('keeps what came before a fault, and contents that make no sense', () => {
    expect(summary('3006 060180 040301')).toEqual([
      [0, 0, 'SEQUENCE', 6, undefined],
      [2, 1, 'OBJECT IDENTIFIER', 1, undefined],
      'the input ends early: a length of 3, with 1 left (at offset 5)',
    ]);
  });
});
