import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeReal, encodeReal } from '../../../codec/asn1/contents/real.ts';
import { canonicalTime } from '../../../codec/asn1/contents/time.ts';
import { leavesOf, valueAt, withField } from '../../../codec/asn1/fields.ts';
import { asn1, sameValue, valueNotation } from '../../../codec/asn1/index.ts';
import { gser } from '../../../codec/gser/index.ts';
import { oer } from '../../../codec/oer/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { failureOf, typeOf } from './samples.ts';

describe('value notation and GSER', () => {
  it.each([
    ['INTEGER', '-9007199254740993', -9007199254740993n, '-9007199254740993'],
    ['REAL', '14.56', '14.56', '1456E-2'],
    ['REAL', '{ mantissa 5, base 2, exponent -5 }', 0.15625, '{ mantissa 5, base 2, exponent -5 }'],
    ['BIT STRING { a(0), b(2) }', '{ a, b }', { bytes: fromHex('A0'), length: 3 }, "'101'B"],
    ['IA5String', '{ "a", {0, 10}, "b""" }', 'a\nb"', '"a\nb"""'],
    ['UTF8String', '{ {0, 0, 0, 27}, "é" }', '\x1bé', '"\x1bé"'],
    ['RELATIVE-OID', '{ 5 }', '5', '5'],
    ['SEQUENCE OF lane INTEGER', '{ lane 1, lane 2 }', [1, 2], '{ 1, 2 }'],
    ['CHOICE { a CHOICE { b NULL } }', 'a : b : NULL', { a: { b: null } }, 'a:b:NULL'],
    ['OCTET STRING (CONTAINING INTEGER)', 'CONTAINING 12', 12, "'3132'H"],
  ])('%s %s', (body, notation, value, generic) => {
    for (const [rule, text] of [
      [valueNotation, notation],
      [gser, generic],
    ] as const) {
      const codec = rule.compile(typeOf(body));
      expect([codec.decode(text), codec.encode(value)]).toEqual([value, text]);
    }
  });

  it.each([
    ['INTEGER', 'value T ::= 5 -- five', 5],
    ['OCTET STRING', "'ab\n  c'H", fromHex('ABC0')],
    ['IA5String', '"one  \r\n   two"', 'onetwo'],
    ['REAL', '{ 314, 10, -2 }', '3.14'],
    ['OBJECT IDENTIFIER', '1.3.6', '1.3.6'],
  ])('reads another way to write %s', (body, text, value) => {
    expect(valueNotation.compile(typeOf(body)).decode(text)).toEqual(value);
  });

  it('gives the line, column and path of a fault', () => {
    const codec = valueNotation.compile(typeOf('SEQUENCE { a SEQUENCE OF INTEGER (0..5), b NULL }'));
    expect(failureOf(() => codec.decode('{\n a { 1,\n 7 } }'))).toBe('constraint: line 3:2: a[1]: 7 is outside (0..5)');
    expect(failureOf(() => codec.decode('{ a { }, c 1 }'))).toBe(
      'bad-encoding: line 1:10: expected one of a, b, not "c"',
    );
    expect(failureOf(() => codec.decode('{ a { } }'))).toBe('bad-encoding: line 1:1: b is missing');
  });

  it('skips unknown components in GSER', () => {
    expect(gser.compile(typeOf('SEQUENCE { a INTEGER }')).decode('{ x { "}", y:1 }, a 1 }')).toEqual({ a: 1 });
  });

  it('reads a bare DirectoryString in GSER, and refuses the special form of a name', () => {
    const codec = gser.compile(
      typeOf('T ::= SET OF DirectoryString DirectoryString ::= CHOICE { p PrintableString, u UTF8String }'),
    );
    expect(codec.decode('{ "a", "é", u:"b" }')).toEqual([{ p: 'a' }, { u: 'é' }, { u: 'b' }]);
    expect(failureOf(() => gser.compile(asn1.named('ORAddress', asn1.sequence({}))))).toMatch(
      /^unsupported: .*ORAddress/,
    );
  });
});

describe('contents', () => {
  it('keeps every double exactly', () => {
    fc.assert(
      fc.property(fc.double(), (value) => {
        const octets = encodeReal(value);
        expect(decodeReal(octets, 0, octets.length)).toBe(value);
      }),
    );
  });

  it('refuses a REAL that a double would round', () => {
    expect(failureOf(() => decodeReal(fromHex('80 00 FFFFFFFFFFFFFFFF'), 0, 10))).toMatch(/^unsupported/);
  });

  it.each([
    ['19920520240000Z', '19920521000000Z'],
    ['1992052112.5+0130', '19920521110000Z'],
    ['19981231235960,250Z', '19981231235960.25Z'],
  ])('makes %s canonical', (given, canonical) => {
    expect(canonicalTime('GeneralizedTime', given)).toBe(canonical);
  });
});

describe('the builder', () => {
  const Report = asn1.sequence(
    {
      id: asn1.integer([0, 255]),
      state: asn1.withDefault(asn1.enumerated(['dark', 'green']), 'dark'),
      lanes: asn1.optional(asn1.sequenceOf(asn1.choice({ count: asn1.integer([0, 65535]), fault: asn1.nullType() }))),
    },
    { note: asn1.string('IA5String') },
  );
  const codec = oer.compile(Report);

  it('encodes as the same type in notation does', () => {
    const text = `SEQUENCE { id INTEGER (0..255), state ENUMERATED { dark, green } DEFAULT dark,
      lanes SEQUENCE OF CHOICE { count INTEGER (0..65535), fault NULL } OPTIONAL, ..., note IA5String }`;
    const value = { id: 1, lanes: [{ count: 2 }, { fault: null }], note: 'a' };
    expect(toHex(codec.encode(value))).toBe('A001010280000281020780020161');
    expect(oer.compile(typeOf(text)).encode(value)).toEqual(codec.encode(value));
  });

  it.each([
    [{}, 'bad-value: id is missing'],
    [{ id: 1, lane: [] }, 'bad-value: "lane" is not one of id, state, lanes, note'],
    [{ id: '1' }, 'bad-value: id: expected an integer, not "1"'],
    [{ id: 1.5 }, 'bad-value: id: expected an integer, not 1.5'],
    [{ id: 1, state: 'red' }, 'bad-value: state: expected one of dark, green, not "red"'],
    [{ id: 1, lanes: [{ fault: null }, { count: -1 }] }, 'constraint: lanes[1].count: -1 is outside (0..65535)'],
    [{ id: 1, lanes: [{}] }, 'bad-value: lanes[0]: expected an object with one of the keys count, fault, not {  }'],
    [{ id: 1, note: 5 }, 'bad-value: note: expected a string, not 5'],
    [null, 'bad-value: expected an object, not null'],
  ])('refuses %j', (value, message) => {
    expect(failureOf(() => codec.encode(value as never))).toBe(message);
  });

  it('treats names as data, whatever they hold', () => {
    const names = ['valueOf', 'constructor', 'a"]; throw 1; //', 'b\u2028`${1}`*/'];
    const type = asn1.sequence(Object.fromEntries(names.map((name) => [name, asn1.optional(asn1.boolean())])));
    const all = Object.fromEntries(names.map((name) => [name, true]));
    for (const value of [{}, all]) expect(oer.compile(type).decode(oer.compile(type).encode(value))).toEqual(value);
    expect(failureOf(() => asn1.sequence({ ['__proto__']: asn1.boolean() }))).toMatch(/^bad-schema/);
  });

  it('reaches and changes fields by path', () => {
    const value = { id: 1, lanes: [{ count: 2 }] };
    expect(leavesOf(Report, value).map(({ path }) => path)).toEqual(['id', 'lanes[0].count']);
    expect(valueAt(withField(Report, value, 'lanes[1].fault', null), 'lanes')).toEqual([{ count: 2 }, { fault: null }]);
    expect(withField(Report, value, 'lanes[0].fault', null)).toEqual({ id: 1, lanes: [{ fault: null }] });
    expect(withField(Report, value, 'lanes', undefined)).toStrictEqual({ id: 1 });
    expect(failureOf(() => withField(Report, value, 'lanes[2].count', 1))).toMatch(/the list has 1 items/);
  });

  it('compares abstract values', () => {
    expect(sameValue({ id: 1n }, { id: 1, state: 'dark' }, Report)).toBe(true);
    expect(sameValue([1, 2, 2], [2, 1, 2], asn1.setOf(asn1.integer()))).toBe(true);
    expect(sameValue([1, 2, 2], [2, 1, 1], asn1.setOf(asn1.integer()))).toBe(false);
  });
});
