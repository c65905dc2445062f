import { describe, expect, it } from 'vitest';
import { compileSchema, type Rule } from '../../../codec/asn1/index.ts';
import type { Encoding } from '../../../codec/asn1/rule.ts';
import { der } from '../../../codec/ber/index.ts';
import { oer } from '../../../codec/oer/index.ts';
import { loadRule, RULE_NAMES } from '../../../codec/rules.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { decodeHex, failureOf, FRAME_SCHEMA, hexOf, schemaOf } from './samples.ts';

const frame = compileSchema(FRAME_SCHEMA).type('Frame');
const timing = { id: 19, value: { Timing: { seconds: 7, regional: [{ region: 1, extra: { Note: 'hi' } }] } } };
const CLASS = `C ::= CLASS { &id INTEGER (0..255) UNIQUE, &Type OPTIONAL, &rank INTEGER (0..9) DEFAULT 1 }
  WITH SYNTAX { ID &id [TYPE &Type [RANK &rank]] }
  flag C ::= { ID 1 TYPE BOOLEAN RANK 5 }
  Known C ::= { flag | { ID 2 TYPE NULL } | { ID 3 } }`;

describe('a table-constrained open type', () => {
  it('is encoded behind its length', () => {
    expect(toHex(oer.compile(frame).encode(timing), ' ')).toBe('00 00 13 0A 80 07 01 01 00 01 03 02 68 69');
  });

  it.each(RULE_NAMES.filter((name) => name !== 'axdr' && name !== 'ecn'))('comes back from %s', async (name) => {
    const codec = ((await loadRule(name)) as Rule<Encoding>).compile(frame);
    expect(codec.decode(codec.encode(timing))).toStrictEqual(timing);
  });

  it('keeps the octets of an unknown row, and sends them only in the same rules', () => {
    const value = oer.compile(frame).decode(fromHex('00 0063 02 ABCD'));
    expect(value).toEqual({ id: 99, value: { encoded: fromHex('ABCD'), rule: 'oer' } });
    expect(toHex(oer.compile(frame).encode(value))).toBe('00006302ABCD');
    expect(failureOf(() => der.compile(frame).encode(value))).toMatch(/^unsupported: value: .* from oer to ber/);
  });

  it('refuses a type that its selector does not select', () => {
    expect(failureOf(() => oer.compile(frame).encode({ id: 20, value: timing.value }))).toBe(
      'constraint: value: id selects BOOLEAN, not Timing',
    );
  });

  it('refuses a selector outside a closed table', () => {
    expect(failureOf(() => oer.compile(frame).decode(fromHex('00 0013 07 80 07 0101 0002 00')))).toMatch(
      /^constraint: .*Timing.regional\[0\].region: 2 is outside \(the table \{1\}\) \(at offset 8\)/,
    );
  });

  it('names the whole path of a fault inside it', () => {
    expect(failureOf(() => oer.compile(frame).decode(fromHex('00 0013 09 80 07 0101 0001 02 01FF')))).toBe(
      'constraint: value.Timing.regional[0].extra.Note: U+00FF is not a character of IA5String (at offset 12)',
    );
  });

  it.each([
    [
      'that comes later',
      'SEQUENCE { v C.&Type ({Known}{@id}), id C.&id ({Known}) }',
      '01FF01',
      { v: { BOOLEAN: true }, id: 1 },
    ],
    [
      'in an outer sequence',
      'SEQUENCE { h SEQUENCE { id C.&id ({Known}) }, l SEQUENCE OF SEQUENCE { v C.&Type ({Known}{@h.id}) } }',
      '0101010100',
      { h: { id: 1 }, l: [{ v: { BOOLEAN: false } }] },
    ],
    [
      'inside a choice',
      'CHOICE { s SEQUENCE { id C.&id ({Known}), v C.&Type ({Known}{@s.id}) } }',
      '800200',
      { s: { id: 2, v: { NULL: null } } },
    ],
    [
      'for the contents of a string',
      'SEQUENCE { id C.&id ({Known}), v OCTET STRING (CONTAINING C.&Type ({Known}{@id})) }',
      '0101FF',
      { id: 1, v: { BOOLEAN: true } },
    ],
    [
      'by way of COMPONENTS OF',
      'SEQUENCE { COMPONENTS OF U } U ::= SEQUENCE { id C.&id ({Known}), v C.&Type ({Known}{@id}) }',
      '0101FF',
      { id: 1, v: { BOOLEAN: true } },
    ],
  ])('finds a selector %s', (_, body, hex, value) => {
    const text = `T ::= ${body} ${CLASS}`;
    expect(decodeHex(oer, text, hex)).toEqual(value);
    expect(toHex(oer.compile(schemaOf(text).type('T')).encode(value))).toBe(hex);
  });

  it('limits how deep it may hold itself', () => {
    const body =
      'T ::= SEQUENCE { id K.&id ({S}), v K.&Type ({S}{@id}) } K ::= CLASS { &id BOOLEAN, &Type } S K ::= { { &id TRUE, &Type T } | { &id FALSE, &Type NULL } }';
    let value: object = { id: false, v: { NULL: null } };
    for (let i = 0; i < 20; i++) value = { id: true, v: { T: value } };
    const type = schemaOf(body).type<object>('T');
    const octets = oer.compile(type).encode(value);
    expect(oer.compile(type).decode(octets)).toEqual(value);
    expect(failureOf(() => oer.compile(type, { depth: 10 }).decode(octets))).toMatch(/^limit: /);
  });
});

describe('information from objects', () => {
  it('gives values, types and value sets', () => {
    const schema = schemaOf(`T ::= SEQUENCE { a flag.&Type, b INTEGER DEFAULT flag.&rank, c Known.&rank } ${CLASS}`);
    expect(schema.parseValue('T', '{ a TRUE, c 1 }')).toEqual({ a: true, b: 5, c: 1 });
    expect(failureOf(() => schema.parseValue('T', '{ a TRUE, c 2 }'))).toMatch(/^constraint/);
  });

  it('takes a class and an object as parameters', () => {
    const body = `T ::= Tagged {C, {Known EXCEPT flag}} ${CLASS}
      Tagged {KIND, KIND : Set} ::= SEQUENCE { id KIND.&id ({Set}), v KIND.&Type ({Set}{@id}) OPTIONAL }`;
    expect(hexOf(oer, body, '{ id 2, v NULL : NULL }')).toBe('800200');
    expect(failureOf(() => hexOf(oer, body, '{ id 1 }'))).toMatch(/^constraint/);
  });

  it('says where an object departs from its syntax', () => {
    const body = `T ::= C.&id ({{ NUMBER 1 }}) ${CLASS}`;
    expect(failureOf(() => schemaOf(body).type('T'))).toBe('bad-schema: m.asn:2:17: expected "ID", not "NUMBER"');
  });
});
