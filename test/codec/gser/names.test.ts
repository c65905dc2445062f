import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compileSchema } from '../../../codec/asn1/index.ts';
import { der } from '../../../codec/ber/index.ts';
import { gser } from '../../../codec/gser/index.ts';
import { toHex } from '../../../codec/text/hex.ts';

const NAMES = `Names DEFINITIONS ::= BEGIN
  Name ::= CHOICE { rdnSequence RDNSequence }
  DistinguishedName ::= RDNSequence
  RDNSequence ::= SEQUENCE OF RelativeDistinguishedName
  RelativeDistinguishedName ::= SET SIZE (1..MAX) OF Pair`;
const untyped = compileSchema(`${NAMES} Pair ::= SEQUENCE { type OBJECT IDENTIFIER, value ANY } END`);
const typed = compileSchema(`${NAMES}
  ATTRIBUTE ::= CLASS { &id OBJECT IDENTIFIER UNIQUE, &Type }
  DirectoryString ::= CHOICE { printableString PrintableString, uTF8String UTF8String }
  Country ::= PrintableString (SIZE (2))
  Known ATTRIBUTE ::= { { &id {2 5 4 3}, &Type DirectoryString } | { &id {2 5 4 6}, &Type Country }
    | { &id {2 5 4 5}, &Type PrintableString } | { &id {1 2 3}, &Type INTEGER }, ... }
  Pair ::= SEQUENCE { type ATTRIBUTE.&id ({Known}), value ATTRIBUTE.&Type ({Known}{@type}) } END`);
const [plain, tabled] = [untyped, typed].map((schema) => gser.compile(schema.type('RDNSequence')));
const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`;

it.each([
  ['CN=Steve Kille,O=Isode Limited,C=GB'],
  ['OU=Sales+CN=J. Smith,O=Widget Inc.,C=US'],
  ['CN=L. Eagle,O=Sue\\, Grabbit and Runn,C=GB'],
  ['CN=Before\\0DAfter,O=Test,C=GB'],
  ['1.3.6.1.4.1.1466.0=#04024869,O=Test,C=GB'],
  ['CN=Lu\\C4\\8Di\\C4\\87', 'CN=Lučić'],
  ['cn = "a, b" ; OID.2.5.4.10=c\\  ', 'CN=a\\, b,O=c\\ '],
  ['CN=#1E0200E9', 'CN=é'],
  ['2.5.4.5=12', '2.5.4.5=#13023132'],
  [''],
])('reads and writes the name %j, with or without a table of attributes', (name, written = name) => {
  for (const codec of [plain, tabled]) expect(codec.encode(codec.decode(quoted(name)))).toBe(quoted(written));
});

it('puts the last relative name first, and gives text a string type', () => {
  for (const type of [untyped.type('Name'), typed.type('Name')]) {
    expect(toHex(der.compile(type).encode(gser.compile(type).decode('rdnSequence:"CN=é,C=US"')))).toBe(
      '301A310B3009060355040613025553310B300906035504030C02C3A9',
    );
  }
});

it('knows a relative name by itself, and a full one by its other name', () => {
  const relative = gser.compile(typed.type('RelativeDistinguishedName'));
  const value = [{ type: '2.5.4.6', value: { Country: 'US' } }];
  expect(relative.decode('"C=US"')).toEqual(value);
  expect(relative.encode(value)).toBe('"C=US"');
  expect(() => relative.decode('"C=US,C=GB"')).toThrow('expected one relative name');
  expect(gser.compile(typed.type('DistinguishedName')).encode([value])).toBe('"C=US"');
});

it('carries any text', () => {
  const texts = fc.string({ unit: fc.constantFrom(...' #,+"\\<>;=\0\n\ufeffaF0é😀'), maxLength: 300 });
  fc.assert(
    fc.property(texts, (text) => {
      const name = [[{ type: '2.5.4.3', value: { DirectoryString: { uTF8String: `${text}é${text}` } } }]];
      expect(tabled.decode(plain.encode(plain.decode(tabled.encode(name))))).toEqual(name);
    }),
  );
});

it.each([
  ['CN=a,', 'expected TYPE=VALUE at character 6'],
  ['CN=a\\', 'escapes nothing'],
  ['CN="a', 'never closed'],
  ['CN=#0', 'pairs of hexadecimal digits'],
  ['CN=#0500', 'not the BER of a string'],
  ['NICK=a', 'NICK by its OID'],
  ['1.2.3=#020101', 'only a string'],
  ['C=USA', 'SIZE'],
])('refuses the name %j', (name, reason) => {
  expect(() => tabled.decode(quoted(name))).toThrow(reason);
});
