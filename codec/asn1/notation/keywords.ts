import { embeddedType, externalType } from '../associated.ts';
import * as asn1 from '../builder.ts';
import type { StringKind, TimeKind, Type } from '../model.ts';
import { STRING_TAGS, TIME_TAGS } from '../tags.ts';

/** The built-in types that are whole in their keywords. */
export const SIMPLE_TYPES: ReadonlyMap<string, Type> = new Map<string, Type>([
  ['BOOLEAN', asn1.boolean()],
  ['NULL', asn1.nullType()],
  ['INTEGER', asn1.integer()],
  ['REAL', asn1.real()],
  ['BIT STRING', asn1.bitString()],
  ['OCTET STRING', asn1.octetString()],
  ['OBJECT IDENTIFIER', asn1.objectIdentifier()],
  ['RELATIVE-OID', asn1.relativeOid()],
  ['EXTERNAL', externalType()],
  ['EMBEDDED PDV', embeddedType('EMBEDDED PDV')],
  ['CHARACTER STRING', embeddedType('CHARACTER STRING')],
  ['ISO646String', asn1.string('VisibleString')],
  ['T61String', asn1.string('TeletexString')],
  ['ANY', asn1.any()],
  ...Object.keys(STRING_TAGS).map((kind) => [kind, asn1.string(kind as StringKind)] as const),
  ...Object.keys(TIME_TAGS).map((kind) => [kind, asn1.time(kind as TimeKind)] as const),
]);

export const SECOND_WORDS: ReadonlyMap<string, string> = new Map([
  ['BIT', 'STRING'],
  ['OCTET', 'STRING'],
  ['CHARACTER', 'STRING'],
  ['OBJECT', 'IDENTIFIER'],
  ['EMBEDDED', 'PDV'],
]);

/** Reserved words (X.680 12.38) that are a whole value or begin one. */
export const VALUE_WORDS = ['TRUE', 'FALSE', 'NULL', 'PLUS-INFINITY', 'MINUS-INFINITY', 'NOT-A-NUMBER', 'MIN', 'MAX'];

/** Reserved words that could be mistaken for a reference where a type is missing. */
export const NOT_TYPES = [
  ...VALUE_WORDS,
  'BEGIN',
  'END',
  'OPTIONAL',
  'DEFAULT',
  'OF',
  'SIZE',
  'FROM',
  'WITH',
  'IMPLICIT',
  'EXPLICIT',
];

/** X.681 A.2 and B.2. */
export const USEFUL_CLASSES = `
  TYPE-IDENTIFIER ::= CLASS { &id OBJECT IDENTIFIER UNIQUE, &Type } WITH SYNTAX { &Type IDENTIFIED BY &id }
  ABSTRACT-SYNTAX ::= CLASS {
    &id OBJECT IDENTIFIER UNIQUE, &Type, &property BIT STRING { handles-invalid-encodings(0) } DEFAULT {}
  } WITH SYNTAX { &Type IDENTIFIED BY &id [HAS PROPERTY &property] }`;
