import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compileSchema } from '../../../codec/asn1/notation/schema.ts';
import { axdr } from '../../../codec/axdr/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { describeVectors } from '../../support/vectors.ts';
import { refusal } from '../other-encodings/support.ts';

const codecOf = (type: string) => axdr.compile(compileSchema(`M DEFINITIONS ::= BEGIN T ::= ${type} END`).type('T'));

const DATA = `CHOICE { none [0] IMPLICIT NULL, array [1] IMPLICIT SEQUENCE OF T, flag [3] IMPLICIT BOOLEAN,
  long [5] IMPLICIT INTEGER (-2147483648..2147483647), octets [9] IMPLICIT OCTET STRING, text [12] IMPLICIT UTF8String,
  huge [21] IMPLICIT INTEGER (0..18446744073709551615), any [200] INTEGER }`;

describeVectors('axdr', axdr);

it('gives back any value of a recursive DLMS-like type', () => {
  const codec = codecOf(DATA);
  const exact = (value: bigint) => (Number.isSafeInteger(Number(value)) ? Number(value) : value);
  const { data } = fc.letrec((tie) => ({
    data: fc.oneof(
      { maxDepth: 4 },
      fc.constant({ none: null }),
      fc.boolean().map((flag) => ({ flag })),
      fc.integer().map((long) => ({ long })),
      fc.uint8Array({ maxLength: 300, size: 'max' }).map((octets) => ({ octets })),
      fc.string({ unit: 'binary' }).map((text) => ({ text })),
      fc.bigInt(0n, 2n ** 64n - 1n).map((huge) => ({ huge: exact(huge) })),
      fc.bigInt().map((any) => ({ any: exact(any) })),
      fc.array(tie('data')).map((array) => ({ array })),
    ),
  }));
  fc.assert(fc.property(data, (value) => void expect(codec.decode(codec.encode(value))).toEqual(value)));
});

it('sends a tag above 127 in one octet', () => expect(toHex(codecOf(DATA).encode({ any: 1 }))).toBe('C801'));

it('takes a padded integer', () => expect(codecOf('INTEGER').decode(fromHex('82FF80'))).toBe(-128));

it('sends a length with a VisibleString of fixed size', () => {
  expect(toHex(codecOf('VisibleString (SIZE (3))').encode('IEC'))).toBe('03494543');
});

it('sends a component with a class in BER, and locates a fault inside it', () => {
  const codec = codecOf('SEQUENCE { a BOOLEAN, b [APPLICATION 31] IMPLICIT BIT STRING (SIZE (24)), c BOOLEAN }');
  const value = { a: true, b: { bytes: fromHex('007E1F'), length: 24 }, c: false };
  expect(toHex(codec.encode(value))).toBe('015F1F0400007E1F00');
  expect(codec.decode(fromHex('015F1F0400007E1F00'))).toEqual(value);
  expect(refusal(() => codec.decode(fromHex('015F200400007E1F00')))).toMatchObject({ path: 'b', offset: 1 });
  expect(refusal(() => codec.decode(fromHex('017F1F800000'))).message).toContain('no indefinite length');
});

it.each([
  ['SEQUENCE { a SEQUENCE { b REAL } }', 'a.b: A-XDR cannot express REAL'],
  ['SET { a BOOLEAN }', 'cannot express SET'],
  ['SET OF BOOLEAN', 'cannot express SET OF'],
  ['OBJECT IDENTIFIER', 'cannot express OBJECT IDENTIFIER'],
  ['DATE', 'cannot express DATE'],
  ['EXTERNAL', 'cannot express EXTERNAL'],
  ['SEQUENCE { a BOOLEAN, ... }', 'an extensible SEQUENCE'],
  ['CHOICE { a BOOLEAN, b NULL }', 'a: A-XDR needs a tag'],
  ['CHOICE { a [256] BOOLEAN }', 'a: A-XDR needs a tag'],
  ['ENUMERATED { a (256) }', 'from 0 to 255'],
])('refuses to compile %s', (type, reason) => {
  expect(refusal(() => codecOf(type))).toMatchObject({ code: 'unsupported', message: expect.stringContaining(reason) });
});

it('refuses claims beyond the input or the limits', () => {
  const codec = codecOf(DATA);
  expect(refusal(() => codec.decode(fromHex('01 02 00 09 84FFFFFFFF')))).toMatchObject({
    code: 'truncated',
    path: 'array[1].octets',
  });
  expect(refusal(() => codec.decode(fromHex('01 84FFFFFFFF'))).code).toBe('limit');
  expect(refusal(() => codec.decode(fromHex('0101'.repeat(5000)))).code).toBe('limit');
  expect(refusal(() => codec.encode({ any: 2n ** 1024n })).code).toBe('limit');
  expect(refusal(() => codec.decode(fromHex('0000')))).toMatchObject({ code: 'trailing-data', offset: 1 });
});
