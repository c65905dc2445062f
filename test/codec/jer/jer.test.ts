import { describe, expect, it } from 'vitest';
import { jer } from '../../../codec/jer/index.ts';
import { fromHex } from '../../../codec/text/hex.ts';
import { failureOf, typeOf } from '../asn1/samples.ts';

const codecOf = (type: string) => jer.compile(typeOf(type, 'JER INSTRUCTIONS AUTOMATIC TAGS'));
const ANYTHING = '[UNWRAPPED] CHOICE { n NULL, i INTEGER, s UTF8String, l SEQUENCE OF BOOLEAN, o SET { a NULL } }';
const SHAPES = '[UNWRAPPED] CHOICE { dot SEQUENCE { x INTEGER }, ring SEQUENCE { x INTEGER, r INTEGER } }';

describe('values', () => {
  it.each([
    ['INTEGER', 9007199254740993n, '9007199254740993'],
    ['REAL', -0, '"-0"'],
    ['REAL', '0.10000000000000000000001', '{"base10Value":0.10000000000000000000001}'],
    ['REAL (WITH COMPONENTS { ..., base (10) })', '14.56', '14.56'],
    ['UTF8String', '"\\\n😀', '"\\"\\\\\\n😀"'],
    ['TeletexString', 'é', '"E9"'],
    ['DATE', '2024-02-29', '"2024-02-29"'],
    ['OCTET STRING (CONTAINING BOOLEAN)', true, '"74727565"'],
    ['SEQUENCE { a NULL OPTIONAL }', { a: null }, '{"a":null}'],
    ['ANY', { encoded: fromHex('0500') }, '"0500"'],
    ['ANY', { encoded: new TextEncoder().encode('[1]'), rule: 'jer' }, '[1]'],
    ['[BASE64] OCTET STRING', fromHex('FBFF'), '"+/8="'],
    ['[ARRAY] SEQUENCE { a INTEGER OPTIONAL, ..., c BOOLEAN, ..., b NULL }', { b: null, c: true }, '[null,null,true]'],
    [
      'SET { a [NAME AS "x ""y"""] NULL, b-c [NAME AS UPPERCAMELCASED] NULL }',
      { a: null, 'b-c': null },
      '{"x \\"y\\"":null,"BC":null}',
    ],
    ['CHOICE { my-id [NAME AS LOWERCAMELCASED] NULL }', { 'my-id': null }, '{"myId":null}'],
    [
      'SET OF [TEXT red AS "R", ALL AS UPPERCASED] ENUMERATED { red, dark-blue }',
      ['red', 'dark-blue'],
      '["R","DARK-BLUE"]',
    ],
    ['[OBJECT] SET OF SEQUENCE { k UTF8String, v INTEGER }', [{ k: '__proto__', v: 1 }], '{"__proto__":1}'],
    [
      `SEQUENCE OF ${ANYTHING}`,
      [{ n: null }, { i: 1 }, { s: '' }, { l: [] }, { o: { a: null } }],
      '[null,1,"",[],{"a":null}]',
    ],
    [`SEQUENCE OF ${SHAPES}`, [{ ring: { x: 1, r: 2 } }, { dot: { x: 1 } }], '[{"x":1,"r":2},{"x":1}]'],
    [
      'T ::= SEQUENCE { a OCTET STRING } ENCODING-CONTROL JER [BASE64] OCTET STRING',
      { a: fromHex('00') },
      '{"a":"AA=="}',
    ],
  ])('of %s', (type, value, text) => {
    expect(codecOf(type).encode(value)).toBe(text);
    expect(codecOf(type).decode(text)).toEqual(value);
  });

  it.each([
    ['SEQUENCE { a INTEGER, b INTEGER }', '\ufeff {\r\n\t"b" : 2 , "\\u0061": 1 }\n', { a: 1, b: 2 }],
    ['SEQUENCE { a INTEGER OPTIONAL, b INTEGER DEFAULT 3 }', '{"a":null,"b":null}', { b: 3 }],
    ['[ARRAY] SEQUENCE { a INTEGER, b INTEGER OPTIONAL, c NULL }', '[1]', { a: 1, c: null }],
    ['BIT STRING', '{"length":4,"value":"a0"}', { bytes: fromHex('A0'), length: 4 }],
    ['OBJECT IDENTIFIER', '"iso.org(3).6"', '1.3.6'],
    ['OCTET STRING (CONTAINING BOOLEAN)', '{ "containing": true }', true],
    ['SEQUENCE { a NULL, ... }', '{"z":{"y":[1,"]"]},"a":null}', { a: null }],
    ['[ARRAY] SEQUENCE { a INTEGER, ... }', '[1,{}]', { a: 1 }],
    ['CHOICE { a NULL, ... }', '{"z":1}', { '...': null }],
    ['[UNWRAPPED] CHOICE { a NULL, ... }', '1', { '...': null }],
    ['ENUMERATED { a, ... }', '"z"', '...'],
  ])('of %s are also read from %j', (type, text, value) => {
    expect(codecOf(type).decode(text)).toEqual(value);
  });
});

describe('bad input', () => {
  it.each([
    ['INTEGER', '', 'truncated: line 1:1: the input ends where a number should be (at offset 0)'],
    ['INTEGER', '"1"', 'bad-encoding: line 1:1: expected a number, not "\\"1\\"" (at offset 0)'],
    ['INTEGER', '1.0', 'bad-encoding: line 1:1: an integer may have no fraction or exponent (at offset 0)'],
    ['INTEGER', '01', 'trailing-data: line 1:2: text is left over after the value (at offset 1)'],
    ['REAL', '1e999', 'unsupported: line 1:1: a base 2 REAL beyond the range of IEEE 754 binary64 (at offset 0)'],
    ['UTF8String', '"a\\', 'truncated: line 1:1: the input ends inside a string (at offset 0)'],
    [
      'UTF8String',
      '"\\x"',
      'bad-encoding: line 1:1: a string holds a control character or a wrong escape (at offset 0)',
    ],
    ['UTF8String', '"\\ud800"', 'constraint: line 1:1: U+D800 is not a character of UTF8String (at offset 0)'],
    ['OCTET STRING', '"A"', 'bad-encoding: line 1:1: expected pairs of hexadecimal digits, not "A" (at offset 0)'],
    ['[BASE64] OCTET STRING', '"A==="', 'bad-encoding: line 1:1: expected Base64, not "A===" (at offset 0)'],
    [
      'BIT STRING (SIZE (4))',
      '"A1"',
      'bad-encoding: line 1:1: the digits are not 4 bits padded with zeros to whole octets (at offset 0)',
    ],
    ['SEQUENCE OF NULL', '[null,]', 'bad-encoding: line 1:7: [1]: expected null, not "]" (at offset 6)'],
    ['SET { a NULL }', '{}', 'bad-encoding: line 1:1: a is missing (at offset 0)'],
    ['SET { a NULL }', '{"A":null}', 'bad-encoding: line 1:2: "A" is not one of a (at offset 1)'],
    ['SET { a NULL }', '{"a":null,"a":null}', 'bad-encoding: line 1:11: "a" comes twice (at offset 10)'],
    [
      'CHOICE { a NULL, b NULL }',
      '{"a":null,"b":null}',
      'bad-encoding: line 1:11: a CHOICE has one member only (at offset 10)',
    ],
    [SHAPES, '{"r":1}', 'bad-encoding: line 1:1: no alternative is such a JSON object (at offset 0)'],
    [
      'SET { a SET OF INTEGER (0..5) }',
      '{"a":\n [1, 9]}',
      'constraint: line 2:6: a[1]: 9 is outside (0..5) (at offset 11)',
    ],
  ])('%s from %j', (type, text, failure) => {
    expect(failureOf(() => codecOf(type).decode(text))).toBe(failure);
  });

  it.each([
    ['T ::= SEQUENCE OF T', '['.repeat(100_000)],
    ['SEQUENCE { ... }', '{"a":'.repeat(100_000)],
    ['INTEGER', '9'.repeat(1_000_000)],
  ])('past a limit is refused for %s', (type, text) => {
    expect(failureOf(() => codecOf(type).decode(text))).toMatch(/^limit/);
  });
});

it.each([
  ['[BASE64] INTEGER', 'BASE64 applies to OCTET STRING, not to INTEGER'],
  ['[ARRAY] SET { a NULL }', 'ARRAY applies to SEQUENCE, not to SET'],
  ['[ARRAY] SEQUENCE { a NULL OPTIONAL }', 'ARRAY cannot tell an absent a from one that is null'],
  ['SEQUENCE { a NULL, b [NAME AS "a"] NULL }', 'NAME gives two members the name "a"'],
  ['[TEXT b AS "B"] ENUMERATED { a }', 'TEXT names no item b'],
  ['[OBJECT] SET OF SEQUENCE { k INTEGER, v NULL }', 'OBJECT needs k to be a string or an enumeration'],
  ['[UNWRAPPED] CHOICE { a REAL, b UTF8String }', 'UNWRAPPED cannot tell a from b'],
  ['[UNWRAPPED] CHOICE { a SET { x NULL }, b SET { x NULL, y NULL OPTIONAL } }', 'UNWRAPPED cannot tell a from b'],
])('refuses the schema %s', (type, reason) => {
  expect(failureOf(() => codecOf(type))).toBe(`bad-schema: the JER instruction ${reason}`);
});
