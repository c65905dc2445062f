import { compileSchema } from '../../../codec/asn1/notation/schema.ts';
import type { Rule } from '../../../codec/asn1/rule.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';

/** The example of X.690 A, X.691 A and X.696 A. */
export const PERSONNEL_SCHEMA = `Personnel DEFINITIONS ::= BEGIN
PersonnelRecord ::= [APPLICATION 0] IMPLICIT SET {
  name Name, title [0] VisibleString, number EmployeeNumber, dateOfHire [1] Date, nameOfSpouse [2] Name,
  children [3] IMPLICIT SEQUENCE OF ChildInformation DEFAULT {} }
ChildInformation ::= SET { name Name, dateOfBirth [0] Date }
Name ::= [APPLICATION 1] IMPLICIT SEQUENCE { givenName VisibleString, initial VisibleString, familyName VisibleString }
EmployeeNumber ::= [APPLICATION 2] IMPLICIT INTEGER
Date ::= [APPLICATION 3] IMPLICIT VisibleString
END`;

export const PERSONNEL_RECORD = {
  name: { givenName: 'John', initial: 'P', familyName: 'Smith' },
  title: 'Director',
  number: 51,
  dateOfHire: '19710917',
  nameOfSpouse: { givenName: 'Mary', initial: 'T', familyName: 'Smith' },
  children: [
    { name: { givenName: 'Ralph', initial: 'T', familyName: 'Smith' }, dateOfBirth: '19571111' },
    { name: { givenName: 'Susan', initial: 'B', familyName: 'Jones' }, dateOfBirth: '19590717' },
  ],
};

/** In the manner of SAE J2735: a frame whose content its number selects, with regional extensions. */
export const FRAME_SCHEMA = `Frames DEFINITIONS AUTOMATIC TAGS ::= BEGIN
MESSAGE ::= CLASS { &id INTEGER (0..32767) UNIQUE, &Type } WITH SYNTAX { &Type IDENTIFIED BY &id }
Frame ::= SEQUENCE { id MESSAGE.&id ({Messages}), value MESSAGE.&Type ({Messages}{@.id}), ... }
Messages MESSAGE ::= { { Timing IDENTIFIED BY timing } | { BOOLEAN IDENTIFIED BY 20 }, ... }
timing INTEGER ::= 19
Regional { MESSAGE : Set } ::= SEQUENCE { region MESSAGE.&id ({Set}), extra MESSAGE.&Type ({Set}{@region}) }
Timing ::= SEQUENCE { seconds INTEGER (0..255), regional SEQUENCE (SIZE (1..4)) OF Regional {{Regions}} OPTIONAL }
Regions MESSAGE ::= { { Note IDENTIFIED BY 1 } }
Note ::= IA5String
END`;

export const moduleOf = (body: string, header = 'AUTOMATIC TAGS') => `M DEFINITIONS ${header} ::= BEGIN\n${body}\nEND`;

/** `T` of a module, or of `T ::= body` if the body has no assignment. */
export const schemaOf = (body: string, header?: string) =>
  compileSchema(moduleOf(body.includes('::=') ? body : `T ::= ${body}`, header), { file: 'm.asn' });

export const typeOf = (body: string, header?: string) => schemaOf(body, header).type('T');

/** The hexadecimal encoding of a value in notation. */
export function hexOf(rule: Rule, body: string, notation: string, header?: string) {
  const schema = schemaOf(body, header);
  return toHex(rule.compile(schema.type('T')).encode(schema.parseValue('T', notation)));
}

export const decodeHex = (rule: Rule, body: string, hex: string) => rule.compile(typeOf(body)).decode(fromHex(hex));

/** `code: message` of the error that the work throws. */
export function failureOf(work: () => unknown) {
  try {
    work();
  } catch (error) {
    return `${(error as { code?: string }).code}: ${(error as Error).message}`;
  }
  return 'no error';
}
