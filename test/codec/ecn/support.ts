import { formatBits } from '../../../codec/asn1/contents/bits.ts';
import { compileSchema } from '../../../codec/asn1/index.ts';
import { ecn } from '../../../codec/ecn/index.ts';

export const UPER = 'PER-BASIC-UNALIGNED';

/** The three modules, from the assignments of the first two and the encodings of the third. */
export function modules(types: string, definitions: string, encodings: string, names = ['T']) {
  return [
    { file: 'a.asn', text: `A DEFINITIONS AUTOMATIC TAGS ::= BEGIN\n${types}\nEND` },
    { file: 'b.edm', text: `B ENCODING-DEFINITIONS ::= BEGIN\n${definitions}\nEND` },
    {
      file: 'c.elm',
      text: `C LINK-DEFINITIONS ::= BEGIN IMPORTS #${names[0]} FROM B; ENCODE #${names.join(', #')} WITH ${encodings} END`,
    },
  ];
}

/** A codec that takes value notation, and gives bits as digits. */
export function specified(types: string, definitions: string, encodings: string, name = 'T', limits = {}) {
  const schema = compileSchema(modules(types, definitions, encodings, [name]));
  const codec = ecn.compile(schema.type(name), limits);
  const value = (notation: string) => schema.parseValue(name, notation);
  return { codec, value, encode: (notation: string) => digits(codec.encode(value(notation))) };
}

export const digits = (bytes: Uint8Array) => formatBits({ bytes, length: 8 * bytes.length });

/** Digits with spaces between the fields, as whole octets. */
export function padded(bits: string) {
  const bare = bits.replaceAll(' ', '');
  return bare + '0'.repeat(-bare.length & 7);
}

export const octets = (bits: string) =>
  Uint8Array.from(padded(bits).match(/.{8}/g) ?? [], (octet) => parseInt(octet, 2));
