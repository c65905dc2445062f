import { describe, expect, it } from 'vitest';
import { asn1, compileSchema } from '../../../codec/asn1/index.ts';
import { der } from '../../../codec/ber/index.ts';
import { oer } from '../../../codec/oer/index.ts';
import { uper } from '../../../codec/per/index.ts';
import { failureOf, hexOf, moduleOf, schemaOf, typeOf } from './samples.ts';

describe('tagging', () => {
  it.each([
    ['', '[1] INTEGER', '5', 'A103020105'],
    ['IMPLICIT TAGS', '[1] INTEGER', '5', '810105'],
    ['IMPLICIT TAGS', '[1] EXPLICIT INTEGER', '5', 'A103020105'],
    ['IMPLICIT TAGS', '[1] CHOICE { a INTEGER }', 'a : 5', 'A103020105'],
    ['', '[APPLICATION 2] IMPLICIT [1] INTEGER', '5', '6203020105'],
    ['', 'T ::= [PRIVATE n] IMPLICIT NULL  n INTEGER ::= 40', 'NULL', 'DF2800'],
    ['AUTOMATIC TAGS', 'SEQUENCE { a NULL, b CHOICE { c NULL } }', '{ a NULL, b c : NULL }', '30068000A1028000'],
    ['AUTOMATIC TAGS', 'SEQUENCE { a NULL, b [5] NULL }', '{ a NULL, b NULL }', '300405008500'],
    [
      'AUTOMATIC TAGS',
      'SEQUENCE { a NULL, ..., b NULL, ..., c NULL }',
      '{ a NULL, b NULL, c NULL }',
      '3006800082008100',
    ],
    ['AUTOMATIC TAGS', 'T ::= Box {INTEGER}  Box {X} ::= SEQUENCE { a X }', '{ a 5 }', '3005A003020105'],
    ['IMPLICIT TAGS', 'T ::= Box {INTEGER}  Box {X} ::= [3] X', '5', 'A303020105'],
    [
      'AUTOMATIC TAGS',
      'T ::= SEQUENCE { x NULL, COMPONENTS OF U }  U ::= SEQUENCE { a NULL, ..., b NULL }',
      '{ x NULL, a NULL }',
      '300480008100',
    ],
    ['AUTOMATIC TAGS', 'T ::= b < C  C ::= CHOICE { a NULL, b BOOLEAN }', 'TRUE', '8101FF'],
    ['JER INSTRUCTIONS', '[TAG: 1] [NAME AS "x"] INTEGER', '5', 'A103020105'],
  ])('%s: %s', (header, body, value, hex) => {
    expect(hexOf(der, body, value, header)).toBe(hex);
  });
});

describe('built-in types', () => {
  it.each([
    ['RELATIVE-OID', '{ 8571 3 2 }', '0D04C27B0302'],
    ['OBJECT IDENTIFIER', '{ iso member-body us(840) 113549 }', '06062A864886F70D'],
    ['T61String', '"é"', '1401E9'],
    ['OID-IRI', '"/ISO"', '1F23042F49534F'],
    ['DATE', '"2024-02-29"', '1F1F083230323430323239'],
    ['EXTERNAL', "{ identification syntax : { 1 2 }, data-value 'AB'H }", '280606012A8101AB'],
    ['EXTERNAL', '{ indirect-reference 1, encoding single-ASN1-type : INTEGER : 5 }', '2808020101A003020105'],
    ['EMBEDDED PDV', "{ identification fixed : NULL, data-value 'AB'H }", '2B07A00285008201AB'],
    ['INSTANCE OF TYPE-IDENTIFIER', '{ type-id { 1 2 }, value BOOLEAN : TRUE }', '280806012AA0030101FF'],
    ['BIT STRING { a(0), c(2) }', '{ c }', '03020520'],
  ])('%s %s', (body, value, hex) => {
    expect(hexOf(der, body, value)).toBe(hex);
  });

  it('numbers an enumeration as X.680 20 does', () => {
    const type = typeOf('ENUMERATED { a, b(0), c, d(5), ..., e, f(9), g }');
    expect(type.kind === 'enumerated' && type.items.map(({ number }) => number)).toEqual([1, 0, 2, 5, 3, 9, 10]);
  });

  it('adds the markers that EXTENSIBILITY IMPLIED implies', () => {
    expect(hexOf(uper, 'SEQUENCE { a BOOLEAN }', '{ a TRUE }', 'AUTOMATIC TAGS EXTENSIBILITY IMPLIED')).toBe('40');
  });
});

describe('modules', () => {
  const base =
    'Base { 1 2 } DEFINITIONS ::= BEGIN EXPORTS Count, most; Count ::= [1] INTEGER (0..most) most INTEGER ::= 9 Own ::= NULL END';
  const user = (imports: string, body: string) =>
    `User DEFINITIONS IMPLICIT TAGS ::= BEGIN IMPORTS ${imports}; ${body} END`;
  const both = (imports: string, body: string) =>
    compileSchema([
      { text: base, file: 'base.asn' },
      { text: user(imports, body), file: 'user.asn' },
    ]);

  it('keeps the tagging of the module that defines a type', () => {
    const schema = both('Count FROM Base { 1 2 } WITH SUCCESSORS', 'T ::= SEQUENCE { a Count DEFAULT Base.most }');
    expect([...der.compile(schema.type('T')).encode({ a: 1 })]).toEqual([0x30, 5, 0xa1, 3, 2, 1, 1]);
    expect(der.compile(schema.type('User.T')).decode(Uint8Array.of(0x30, 0))).toEqual({ a: 9 });
    expect(schema.value('most')).toBe(9);
  });

  it('refuses what is not exported, and minds a missing module only where it is used', () => {
    const schema = both('Own FROM Base X FROM Absent', 'T ::= Own U ::= X V ::= NULL');
    expect(failureOf(() => schema.type('T'))).toMatch(/user.asn:1:\d+: Base does not export Own/);
    expect(failureOf(() => schema.type('U'))).toMatch(/X comes from the module Absent, which was not given/);
    expect([schema.type('V').kind, schema.missingModules]).toEqual(['null', ['Absent']]);
  });

  it('asks which module is meant, and suggests names', () => {
    const schema = both('', 'Count ::= NULL');
    expect(failureOf(() => schema.type('Count'))).toMatch(/write Base.Count or User.Count/);
    expect(failureOf(() => schema.type('own'))).toMatch(/did you mean Own\?/);
  });

  it('reads comments of both kinds, ruled lines and any line ends', () => {
    const text = 'M DEFINITIONS ::= BEGIN\r-----\rT ::= -- a -- INTEGER--b\r\n/* c /* d */ "e */ (0..1) --- f ---\nEND';
    expect([...oer.compile(compileSchema(text).type('T')).encode(1)]).toEqual([1]);
  });

  it('reads a block as NTCIP prints it, with types from a MIB', () => {
    const objectType = (name: string) => (name === 'speed' ? asn1.integer([0, 255]) : undefined);
    const schema = compileSchema(
      'T ::= SEQUENCE { speed.x OPTIONAL, speed.2, lane.0 BOOLEAN } U ::= SEQUENCE { gap.0 }',
      { objectType },
    );
    expect([...oer.compile(schema.type('T')).encode({ speed: 1, 'speed-2': 2, lane: false })]).toEqual([0x80, 1, 2, 0]);
    expect(failureOf(() => schema.type('U'))).toMatch(/gap needs a type, or a MIB that defines it/);
  });
});

describe('parameters', () => {
  it('takes types, values and value sets', () => {
    const body = `T ::= Row {BOOLEAN, 2, {1 | 3}}
      Row {X, INTEGER : n, INTEGER : Odd} ::= SEQUENCE { a SEQUENCE (SIZE (n)) OF X, b INTEGER (Odd) }`;
    expect(hexOf(uper, body, '{ a { TRUE, FALSE }, b 3 }')).toBe('A0');
    expect(failureOf(() => hexOf(uper, body, '{ a { TRUE, FALSE }, b 2 }'))).toMatch(/^constraint: .* b: 2 is outside/);
  });

  it('closes a recursive type on itself', () => {
    const body = 'T ::= List {BOOLEAN}  List {X} ::= SEQUENCE { head X, tail List {X} OPTIONAL }';
    expect(hexOf(oer, body, '{ head TRUE, tail { head FALSE } }')).toBe('80FF0000');
  });
});

describe('JER instructions', () => {
  it('gathers them from targets, prefixes and references', () => {
    const body = `T ::= SEQUENCE { a U, b [NOT BASE64] U, c [NAME AS CAPITALIZED] OCTET STRING }
      U ::= [NAME AS "u"] OCTET STRING
      ENCODING-CONTROL JER [BASE64] OCTET STRING [ARRAY] SEQUENCE`;
    const type = typeOf(body, 'JER INSTRUCTIONS');
    expect(type.jer).toEqual([['ARRAY']]);
    expect('components' in type && type.components.map((component) => component.type.jer)).toEqual([
      [['BASE64']],
      [],
      [['BASE64'], ['NAME', 'AS', 'CAPITALIZED']],
    ]);
  });
});

describe('faults', () => {
  it.each([
    ['T ::= SEQUENCE {\n  a INTEGER\n  b BOOLEAN }', 'bad-schema: m.asn:4:3: expected "," or "}", not "b"'],
    ['T ::= SEQUENCE { a Missing }', 'bad-schema: m.asn:2:20: Missing is not defined'],
    ['T ::= SEQUENCE { a NULL, }', 'bad-schema: m.asn:2:26: expected a name that begins in lower case, not "}"'],
    ['T ::= INTEGER (0..5', 'bad-schema: m.asn:2:15: this "(" is never closed'],
    ['T ::= INTEGER (5..0)', 'bad-schema: m.asn:2:16: this range is empty: its lower end is above its upper end'],
    ['T ::= INTEGER (0..5) (7)', 'bad-schema: m.asn:2:23: the constraints leave the type with no values'],
    ['T ::= INTEGER (SIZE (1))', 'bad-schema: m.asn:2:16: SIZE does not apply to INTEGER'],
    [
      'T ::= INTEGER (0…5)',
      'bad-schema: m.asn:2:17: "…" is not ASN.1; a word processor may have replaced a quote, "--" or "..."',
    ],
    ['T ::= NULL T ::= NULL', 'bad-schema: m.asn:2:12: T is defined twice'],
    ['T ::= U U ::= T', 'bad-schema: m.asn:2:7: T is defined in terms of itself'],
    ['T ::= SET { a [0] NULL, b [0] NULL }', 'bad-schema: m.asn:2:7: a and b both have the tag [0]'],
    ['T ::= CHOICE { a [0] NULL, b T }', 'bad-schema: m.asn:2:7: a CHOICE is reached twice with no tag between'],
    ['T ::= SEQUENCE { a NULL, a NULL }', 'bad-schema: m.asn:2:26: the name a is used twice'],
    ['T ::= ENUMERATED { a(1), b(1) }', 'bad-schema: m.asn:2:26: the number 1 is used twice'],
    ['T ::= [0] IMPLICIT CHOICE { a NULL }', 'bad-schema: m.asn:2:7: an untagged CHOICE cannot take an IMPLICIT tag'],
    ['T ::= SEQUENCE { a INTEGER (0..5) DEFAULT TRUE }', 'bad-schema: m.asn:2:43: expected a number, not "TRUE"'],
    ['T ::= P P {X} ::= X', 'bad-schema: m.asn:2:7: P takes 1 parameters, not 0'],
    ['T ::= TIME', 'unsupported: m.asn:2:7: the TIME type is not supported'],
    ['T ::= SEQUENCE { a DURATION }', 'unsupported: m.asn:2:20: the DURATION type is not supported'],
    ['T ::= DATE (SETTINGS "Year=Basic")', 'unsupported: m.asn:2:13: a SETTINGS constraint is not supported'],
    ['T ::= [PER: SIZE 8] INTEGER', 'unsupported: m.asn:2:7: PER encoding instructions are not supported'],
    ['OP MACRO ::= BEGIN END', 'unsupported: m.asn:2:4: MACRO notation is not supported in a schema'],
  ])('%s', (body, message) => {
    expect(failureOf(() => typeOf(body))).toBe(message);
  });

  it('fails the same way twice, and still gives the other types', () => {
    const schema = schemaOf('T ::= SEQUENCE { a Missing } U ::= NULL');
    const first = failureOf(() => schema.type('T'));
    expect(first).toMatch(/m\.asn:2:20: .*Missing/);
    expect(failureOf(() => schema.type('T'))).toBe(first);
    expect(schema.type('U').kind).toBe('null');
  });

  const chain = (link: (next: string) => string) =>
    `T ::= T0 ${Array.from({ length: 500 }, (_, i) => `T${i} ::= ${link(`T${i + 1}`)}`).join('\n')} T500 ::= NULL`;
  it.each([
    ['nested types', `T ::= ${'SEQUENCE OF '.repeat(5000)} NULL`],
    ['nested constraints', `T ::= INTEGER ${'('.repeat(900)}1${')'.repeat(900)}`],
    ['serial constraints', `T ::= INTEGER ${'(1)'.repeat(5000)}`],
    ['nested values', `T ::= SEQUENCE { a L DEFAULT ${'{'.repeat(900)}${'}'.repeat(900)} } L ::= SEQUENCE OF L`],
    ['a chain of references', chain((next) => next)],
    ['a chain of components', chain((next) => `SEQUENCE { a ${next} }`)],
    ['a chain of untagged choices', chain((next) => `CHOICE { a [${next.slice(1)}] NULL, b ${next} }`)],
    [
      'constraints that double',
      `T ::= U0 ${Array.from({ length: 40 }, (_, i) => `U${i} ::= INTEGER (U${i + 1} | U${i + 1})`).join(' ')} U40 ::= INTEGER`,
    ],
    ['parameters that grow', 'T ::= G {NULL} G {X} ::= SEQUENCE { a G {SEQUENCE OF X}, b G {SET OF X} }'],
  ])('refuses %s past a limit', (_, body) => {
    expect(failureOf(() => oer.compile(compileSchema(moduleOf(body)).type('T')))).toMatch(/^limit: /);
  });
});
