import { getInteger, putInteger } from '../asn1/contents/integer.ts';
import type { Reader } from '../asn1/reader.ts';
import type { Writer } from '../asn1/writer.ts';

/** The octets that begin each item, and the bits within them that say what follows (ISO/IEC 24824-1 annex C). */

/** The identification and version 1 (12.6 to 12.9). */
export const HEADER = Uint8Array.of(0xe0, 0, 0, 1);

/** The optional parts of a document (C.2.3). */
export const HAS = {
  additionalData: 0x40,
  initialVocabulary: 0x20,
  notations: 0x10,
  unparsedEntities: 0x08,
  characterEncodingScheme: 0x04,
  standalone: 0x02,
  version: 0x01,
} as const;

export const ITEM = {
  /** Bits of an element, which begins with a zero. */
  withAttributes: 0x40,
  withNamespaces: 0x38,
  characters: 0x80,
  notation: 0xc0,
  doctype: 0xc4,
  entityReference: 0xc8,
  namespaceAttribute: 0xcc,
  unparsedEntity: 0xd0,
  instruction: 0xe1,
  comment: 0xe2,
  terminator: 0xf0,
  twoTerminators: 0xff,
} as const;

/** The last two bits of many items say which of two optional strings follow. */
export const [FIRST, SECOND] = [0b10, 0b01];

/** The formats of an EncodedCharacterString (C.19.3). */
export const FORMAT = { utf8: 0, utf16: 1, alphabet: 2, algorithm: 3 } as const;

/** One size of a number: its leading bits, then `bits` more in that octet and `octets` whole ones, counted from `base`. */
type Form = readonly [lead: number, bits: number, octets: number, base: number];

/** A number that takes the last `width` bits of an octet and perhaps more octets. */
export interface Field {
  readonly width: number;
  readonly forms: readonly Form[];
}

/** C.21. */
// prettier-ignore
export const COUNT: Field = { width: 8, forms: [[0, 7, 0, 1], [0x80, 4, 2, 129]] };
/** C.22 to C.24, named for the bit that each starts on. */
// prettier-ignore
export const LENGTH_2: Field = { width: 7, forms: [[0, 6, 0, 1], [0x40, 0, 1, 65], [0x60, 0, 4, 321]] };
// prettier-ignore
export const LENGTH_5: Field = { width: 4, forms: [[0, 3, 0, 1], [0x08, 0, 1, 9], [0x0c, 0, 4, 265]] };
// prettier-ignore
export const LENGTH_7: Field = { width: 2, forms: [[0, 1, 0, 1], [0x02, 0, 1, 3], [0x03, 0, 4, 259]] };
/** C.25, C.27 and C.28. */
// prettier-ignore
export const INDEX_2: Field = { width: 7, forms: [[0, 6, 0, 1], [0x40, 5, 1, 65], [0x60, 4, 2, 8257]] };
// prettier-ignore
export const INDEX_3: Field = { width: 6, forms: [[0, 5, 0, 1], [0x20, 3, 1, 33], [0x28, 3, 2, 2081], [0x30, 0, 3, 526369]] };
// prettier-ignore
export const INDEX_4: Field = { width: 5, forms: [[0, 4, 0, 1], [0x10, 2, 1, 17], [0x14, 2, 2, 1041], [0x18, 0, 3, 263185]] };

/** Where the parts of a NonIdentifyingStringOrIndex lie in its first octet. */
export interface StringPlace {
  readonly isIndex: number;
  readonly addToTable: number;
  readonly index: Field;
  /** The two bits of the format stand just before it. */
  readonly length: Field;
}

/** C.14 and C.15. */
export const STRING_1: StringPlace = { isIndex: 0x80, addToTable: 0x40, index: INDEX_2, length: LENGTH_5 };
export const STRING_3: StringPlace = { isIndex: 0x20, addToTable: 0x10, index: INDEX_4, length: LENGTH_7 };
export const EMPTY_STRING = 0xff;

/** Where the parts of a QualifiedNameOrIndex lie in its first octet. */
export interface NamePlace {
  readonly literal: number;
  readonly index: Field;
}

/** C.17 and C.18. */
export const ATTRIBUTE_NAME: NamePlace = { literal: 0x78, index: INDEX_2 };
export const ELEMENT_NAME: NamePlace = { literal: 0x3c, index: INDEX_3 };

/** `before` holds the bits of the first octet that precede the field. */
export function writeField(writer: Writer, before: number, { forms }: Field, value: number): void {
  let form = forms.length - 1;
  while (value < forms[form][3]) form--;
  const [lead, , octets, base] = forms[form];
  const at = writer.reserve(1 + octets);
  putInteger(writer.bytes, at, 1 + octets, value - base);
  writer.bytes[at] |= before | lead;
}

/** `first` is the octet that the field starts in, which has been read. */
export function readField(reader: Reader, first: number, { width, forms }: Field): number {
  const start = first & ((1 << width) - 1);
  for (const [lead, bits, octets, base] of forms) {
    if (start >> bits !== lead >> bits) continue;
    const rest = octets === 0 ? 0 : Number(getInteger(reader.bytes, reader.skip(octets), octets, false));
    return base + (start - lead) * 256 ** octets + rest;
  }
  return reader.fail('bad-encoding', 'these bits begin no length or index', reader.position - 1);
}
