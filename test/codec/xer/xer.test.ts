import { describe, expect, it } from 'vitest';
import { fromHex } from '../../../codec/text/hex.ts';
import { cxer, xer } from '../../../codec/xer/index.ts';
import { failureOf, typeOf } from '../asn1/samples.ts';

const decode = (rule: typeof xer, type: string, text: string) => rule.compile(typeOf(type)).decode(text);

describe('the canonical form', () => {
  it.each([
    ['NULL', null, '<T/>'],
    ['INTEGER', -(2n ** 70n), '<T>-1180591620717411303424</T>'],
    ['REAL', 21.3, '<T>2.13E1</T>'],
    ['REAL', -0.001, '<T>-1.0E-3</T>'],
    ['REAL', '0.10000000000000000000001', '<T>1.0000000000000000000001E-1</T>'],
    ['REAL (WITH COMPONENTS { ..., base (10) })', '0.5', '<T>5.0E-1</T>'],
    ['REAL', NaN, '<T><NOT-A-NUMBER/></T>'],
    ['IA5String', ' <a>&\0\x1b\t\r\n', '<T> &lt;a&gt;&amp;<nul/><esc/>\t\r\n</T>'],
    ['SEQUENCE OF BOOLEAN', [true, false], '<T><true/><false/></T>'],
    ['SEQUENCE OF flag BOOLEAN', [true], '<T><flag><true/></flag></T>'],
    ['SEQUENCE OF CHOICE { a NULL }', [{ a: null }], '<T><a/></T>'],
    ['SEQUENCE OF OCTET STRING', [fromHex('AB')], '<T><OCTET_STRING>AB</OCTET_STRING></T>'],
    ['SEQUENCE { a INTEGER DEFAULT 7 }', { a: 7 }, '<T><a>7</a></T>'],
    ['SET { a [1] NULL, b [0] NULL }', { a: null, b: null }, '<T><b/><a/></T>'],
    ['OCTET STRING (CONTAINING INTEGER)', 7, '<T><INTEGER>7</INTEGER></T>'],
    ['ANY', { BOOLEAN: true }, '<T><BOOLEAN><true/></BOOLEAN></T>'],
    ['ANY', { encoded: fromHex('0500') }, '<T>0500</T>'],
  ])('of %s', (type, value, text) => {
    expect(cxer.compile(typeOf(type)).encode(value)).toBe(text);
    expect(decode(cxer, type, text)).toEqual(value);
  });

  it('writes an absent default, and sorts a SET OF by code point', () => {
    const codec = cxer.compile(typeOf('SEQUENCE { a BOOLEAN DEFAULT TRUE, b SET OF s UTF8String }'));
    expect(codec.encode({ b: ['😀', '\ufb00', 'a'] })).toBe(
      '<T><a><true/></a><b><s>a</s><s>\ufb00</s><s>😀</s></b></T>',
    );
  });
});

describe('forms that only BASIC-XER allows', () => {
  it.each([
    ['a prolog', 'NULL', '\ufeff<?xml version="1.0" encoding="UTF-8"?>\r\n<T/>', null],
    ['a final line end', 'NULL', '<T/>\n', null],
    ['two tags round nothing', 'NULL', '<T></T>', null],
    ['a space in a tag', 'BOOLEAN', '<T><true /></T>', true],
    ['a namespace', 'NULL', '<T xmlns="urn:x"/>', null],
    ['indentation', 'SEQUENCE { a INTEGER }', '<T>\n  <a>1</a>\n</T>', { a: 1 }],
    ['a comment', 'SEQUENCE { a INTEGER }', '<T><!-- c --><a>1</a></T>', { a: 1 }],
    ['spaced digits', 'OCTET STRING', '<T>ab\n CD</T>', fromHex('ABCD')],
    ['trailing zeros', 'BIT STRING { a(0) }', '<T>100</T>', { bytes: fromHex('80'), length: 1 }],
    ['a plain number', 'REAL', '<T>1.5</T>', 1.5],
    ['references and CDATA', 'UTF8String', '<T>&#xE9;&quot;<![CDATA[<]]></T>', 'é"<'],
    ['named arcs', 'OBJECT IDENTIFIER', '<T>iso.member-body.us(840)</T>', '1.2.840'],
    ['an absent default', 'SEQUENCE { a INTEGER DEFAULT 7 }', '<T/>', { a: 7 }],
    ['a SET out of order', 'SET { a NULL, b NULL }', '<T><b/><a/></T>', { a: null, b: null }],
    ['a SET OF out of order', 'SET OF BOOLEAN', '<T><true/><false/></T>', [true, false]],
  ])('reads %s, and CANONICAL-XER refuses it', (_, type, text, value) => {
    expect(decode(xer, type, text)).toEqual(value);
    expect(failureOf(() => decode(cxer, type, text))).toMatch(/^not-canonical/);
  });

  it('reads a contained value from the digits of its encoding', () => {
    const digits = Buffer.from('<INTEGER>7</INTEGER>').toString('hex');
    expect(decode(xer, 'OCTET STRING (CONTAINING INTEGER)', `<T>${digits}</T>`)).toBe(7);
  });

  it('protects a carriage return from the XML parser', () => {
    expect(xer.compile(typeOf('IA5String')).encode('a\r\n')).toBe('<T>a&#13;\n</T>');
  });
});

describe.each([xer, cxer])('$name', (rule) => {
  it.each([
    ['SEQUENCE { a NULL, ... }', '<T><a/><b><c>1</c></b></T>', { a: null }],
    ['CHOICE { a NULL, ... }', '<T><b>1</b></T>', { '...': null }],
    ['ENUMERATED { a, ... }', '<T><b/></T>', '...'],
  ])('skips what a later version added to %s', (type, text, value) => {
    expect(decode(rule, type, text)).toEqual(value);
  });

  it('keeps the element of an unknown type, and lets no other markup in that way', () => {
    const codec = rule.compile(typeOf('ANY'));
    expect(codec.encode(codec.decode('<T><Later>1</Later></T>'))).toBe('<T><Later>1</Later></T>');
    expect(failureOf(() => codec.encode({ encoded: Buffer.from('</T><T>'), rule: 'xer' }))).toMatch(/^bad-encoding/);
  });
});

describe('bad input', () => {
  it.each([
    ['NULL', '<U/>', 'bad-encoding: line 1:1: expected <T>, not "U" (at offset 0)'],
    ['NULL', '<T a="1"/>', 'unsupported: line 1:1: attributes belong to EXTENDED-XER (at offset 0)'],
    ['INTEGER', '<T>1.5</T>', 'bad-encoding: line 1:1: expected an integer, not "1.5" (at offset 0)'],
    [
      'OBJECT IDENTIFIER',
      '<T>3.1</T>',
      'bad-encoding: line 1:1: expected an object identifier, not "3.1" (at offset 0)',
    ],
    ['SEQUENCE { a NULL }', '<T/>', 'bad-encoding: line 1:1: a is missing (at offset 0)'],
    ['SEQUENCE { a NULL }', '<T><a/><b/></T>', 'bad-encoding: line 1:8: "b" is not one of a (at offset 7)'],
    ['SEQUENCE { a NULL, b NULL }', '<T><b/><a/></T>', 'bad-encoding: line 1:8: a is out of order (at offset 7)'],
    ['SET { a NULL }', '<T><a/><a/></T>', 'bad-encoding: line 1:8: a comes twice (at offset 7)'],
    [
      'SET { a SET OF n INTEGER (0..5) }',
      '<T><a>\n <n>9</n></a></T>',
      'constraint: line 2:2: a[0]: 9 is outside (0..5) (at offset 8)',
    ],
  ])('%s from %s', (type, text, failure) => {
    expect(failureOf(() => decode(xer, type, text))).toBe(failure);
  });

  it.each([
    ['', /^bad-encoding: .*not well-formed/],
    ['<T>a', /^bad-encoding: .*not well-formed/],
    ['<T/><T/>', /^bad-encoding: .*not well-formed/],
    ['<T>&a;</T>', /^bad-encoding: .*undefined entity/],
    ['<!DOCTYPE T [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><T>&b;</T>', /^unsupported: .*document type declaration/],
    ['<T>'.repeat(100_000), /^limit: .*nested deeper/],
  ])('case %# is refused before any value is read', (text, failure) => {
    expect(failureOf(() => decode(xer, 'UTF8String', text))).toMatch(failure);
  });
});
