import type { Type } from '../asn1/model.ts';
import { defineRule, type Rule } from '../asn1/rule.ts';
import { tagKey } from '../asn1/tags.ts';
import { written, type Writer } from '../asn1/writer.ts';
import {
  BOOLEAN,
  enumeratedContents,
  INTEGER,
  NULL,
  oidContents,
  primitiveCoder,
  REAL,
  type BerCoder,
} from './primitives.ts';
import { sequenceContents, setContents, type BerCoderOf } from './records.ts';
import { BIT_SEGMENT, OCTET_SEGMENT, stringCoder } from './segments.ts';
import {
  bitStringContents,
  characterContents,
  containingContents,
  dateContents,
  OCTET_STRING,
  usefulTimeContents,
} from './strings.ts';
import { choiceCoder, constructedCoder, listContents, openTypeCoder } from './structures.ts';
import { TlvReader, type Variant } from './tlv-reader.ts';

/** The Basic Encoding Rules (X.690 8). Reads every valid form, and writes definite lengths and whole strings. */
export const ber = rule('ber');

/** The Canonical Encoding Rules (X.690 9, 11). */
export const cer = rule('cer');

/** The Distinguished Encoding Rules (X.690 10, 11). */
export const der = rule('der');

function rule(variant: Variant): Rule {
  return defineRule<Uint8Array, Writer, TlvReader>({
    name: variant,
    text: false,
    build: (type, coderOf) => taggedCoder(type, variant, coderOf),
    encode: (coder, value, coding) => written(coder.write, value, coding),
    decode: (coder, input, coding) => new TlvReader(variant, coding, input).whole(coder.read),
  });
}

function taggedCoder(type: Type, variant: Variant, coderOf: BerCoderOf): BerCoder {
  const tags = type.tags.map(tagKey);
  const wrap = (inner: BerCoder, explicit: readonly number[]): BerCoder =>
    explicit.reduceRight((coder, tag) => constructedCoder(tag, variant, coder), inner);
  if (type.kind === 'choice') return wrap(choiceCoder(type, coderOf), tags);
  if (type.kind === 'open') return wrap(openTypeCoder(type, variant, coderOf), tags);
  return wrap(baseCoder(type, tags[tags.length - 1], variant, coderOf), tags.slice(0, -1));
}

function baseCoder(
  type: Exclude<Type, { kind: 'choice' | 'open' }>,
  tag: number,
  variant: Variant,
  coderOf: BerCoderOf,
): BerCoder {
  switch (type.kind) {
    case 'boolean':
      return primitiveCoder(tag, BOOLEAN);
    case 'null':
      return primitiveCoder(tag, NULL);
    case 'integer':
      return primitiveCoder(tag, INTEGER);
    case 'enumerated':
      return primitiveCoder(tag, enumeratedContents(type));
    case 'real':
      return primitiveCoder(tag, REAL);
    case 'oid':
      return primitiveCoder(tag, oidContents(type));
    case 'bit-string':
      return stringCoder(tag, BIT_SEGMENT, variant, bitStringContents(type));
    case 'octet-string':
      return stringCoder(tag, OCTET_SEGMENT, variant, OCTET_STRING);
    case 'string':
      return type.stringKind.endsWith('IRI')
        ? primitiveCoder(tag, characterContents(type.stringKind))
        : stringCoder(tag, OCTET_SEGMENT, variant, characterContents(type.stringKind));
    case 'time':
      return type.timeKind === 'UTCTime' || type.timeKind === 'GeneralizedTime'
        ? stringCoder(tag, OCTET_SEGMENT, variant, usefulTimeContents(type.timeKind, variant))
        : primitiveCoder(tag, dateContents(type.timeKind));
    case 'containing': {
      const segmentTag = type.carrier.kind === 'bit-string' ? BIT_SEGMENT : OCTET_SEGMENT;
      return stringCoder(tag, segmentTag, variant, containingContents(type, coderOf));
    }
    case 'sequence':
      return constructedCoder(tag, variant, sequenceContents(type, variant, coderOf));
    case 'set':
      return constructedCoder(tag, variant, setContents(type, variant, coderOf));
    case 'sequence-of':
    case 'set-of':
      return constructedCoder(tag, variant, listContents(type, variant, coderOf));
  }
}
