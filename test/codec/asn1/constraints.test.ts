import { expect, it } from 'vitest';
import { valueNotation } from '../../../codec/asn1/index.ts';
import { failureOf, typeOf } from './samples.ts';

const PAIR = 'P ::= SEQUENCE { a INTEGER OPTIONAL, b BOOLEAN OPTIONAL }';

it.each([
  ['INTEGER (1 | 3..5)', ['1', '4'], ['2', '6']],
  ['INTEGER (0<..<3)', ['1', '2'], ['0', '3']],
  ['INTEGER ((0..9) ^ (5..MAX) EXCEPT 7)', ['5', '9'], ['4', '7', '10']],
  ['INTEGER (ALL EXCEPT 0)', ['-1', '1'], ['0']],
  ['INTEGER (0..5, ...)', ['5', '99'], []],
  ['INTEGER (0..5, ...) (MIN..MAX)', ['5'], ['99']],
  ['INTEGER (0..5 ! 1)', ['5'], ['6']],
  ['INTEGER { low(1), high(9) } (low..high)', ['high', '2'], ['10']],
  ['INTEGER (0..18446744073709551615)', ['18446744073709551615'], ['18446744073709551616']],
  ['T ::= INTEGER (INCLUDES Small | 9) Small ::= INTEGER (0..1, ...)', ['1', '9'], ['2']],
  ['T INTEGER ::= { 1 | 2 }', ['2'], ['3']],
  ['T ::= E (a | c) E ::= ENUMERATED { a, b, c }', ['c'], ['b']],
  ['REAL (0<..1)', ['0.5', '1'], ['0', '1.5', 'NOT-A-NUMBER']],
  [
    'REAL (WITH COMPONENTS { mantissa (1..9), base (2), exponent (0..1) })',
    ['18', '4'],
    ['0.5', '19', 'PLUS-INFINITY'],
  ],
  ['UTF8String (SIZE (2))', ['"a😀"'], ['"a"', '"abc"']],
  ['IA5String (FROM ("a".."c" | "xy")) (SIZE (1..2))', ['"ay"'], ['"d"', '"aaa"']],
  ['IA5String (SIZE (1) ^ FROM ("a") | SIZE (2) ^ FROM ("b"))', ['"a"', '"bb"'], ['"b"', '"aa"']],
  ['IA5String ("yes" | "no")', ['"no"'], ['"maybe"']],
  ['UTF8String (NumericString)', ['"1 2"'], ['"a"']],
  ['IA5String (PATTERN "\\d#3-[A-C]#(1,2)$?")', ['"123-AB"', '"123-C$"'], ['"12-A"', '"123-ABC"', '"x123-A"']],
  ['PrintableString', ['"a (b)?"'], ['"a@b"']],
  ['BMPString', ['"€"'], ['"😀"']],
  ['SEQUENCE SIZE (1..2) OF NULL', ['{ NULL }'], ['{ }']],
  ['SEQUENCE (WITH COMPONENT (0..1)) OF INTEGER', ['{ 0, 1 }'], ['{ 0, 2 }']],
  [`T ::= P (WITH COMPONENTS { ..., a (1) PRESENT }) ${PAIR}`, ['{ a 1, b TRUE }'], ['{ a 2 }', '{ b TRUE }']],
  [`T ::= P (WITH COMPONENTS { a }) ${PAIR}`, ['{ a 1 }'], ['{ }', '{ a 1, b TRUE }']],
  ['CHOICE { a NULL, b NULL } (WITH COMPONENTS { ..., a ABSENT })', ['b : NULL'], ['a : NULL']],
  ['BIT STRING { a(0), z(9) } (SIZE (4))', ['{ a }', "'100000'B"], ['{ z }']],
  ['OCTET STRING (CONSTRAINED BY { -- anything -- })', ["''H"], []],
])('%s', (body, valid, invalid) => {
  const codec = valueNotation.compile(typeOf(body));
  const verdicts = [...valid, ...invalid].map((text) => failureOf(() => codec.decode(text)).split(':')[0]);
  expect(verdicts).toEqual([...valid.map(() => 'no error'), ...invalid.map(() => 'constraint')]);
});
