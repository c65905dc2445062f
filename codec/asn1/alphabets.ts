import type { StringKind } from './model.ts';

type Alphabet = readonly (readonly [number, number])[];

const OCTETS: Alphabet = [[0, 0xff]];
const UNICODE: Alphabet = [[0, 0x10ffff]];

/**
 * X.680 41. The types built on ISO 2022 hold one character for each octet, which keeps their escape sequences intact
 * and reads right for Latin-1.
 */
export const ALPHABETS: Readonly<Record<StringKind, Alphabet>> = {
  NumericString: alphabet('  09'),
  PrintableString: alphabet("  ')+:==??AZaz"),
  VisibleString: alphabet(' ~'),
  IA5String: [[0, 0x7f]],
  BMPString: [[0, 0xffff]],
  UniversalString: [[0, 0xffffffff]],
  UTF8String: UNICODE,
  TeletexString: OCTETS,
  VideotexString: OCTETS,
  GraphicString: OCTETS,
  GeneralString: OCTETS,
  ObjectDescriptor: OCTETS,
  'OID-IRI': UNICODE,
  'RELATIVE-OID-IRI': UNICODE,
};

/** From the first and last character of each range. */
function alphabet(ends: string): Alphabet {
  return Array.from({ length: ends.length / 2 }, (_, i) => [ends.charCodeAt(2 * i), ends.charCodeAt(2 * i + 1)]);
}

/** X.691 3.7.16, X.696 27.1. */
export function isKnownMultiplier(kind: StringKind): boolean {
  return ALPHABETS[kind] !== OCTETS && ALPHABETS[kind] !== UNICODE;
}

/** Octets for each character; undefined for UTF-8. */
export function characterWidth(kind: StringKind): 1 | 2 | 4 | undefined {
  if (ALPHABETS[kind] === UNICODE) return undefined;
  return kind === 'UniversalString' ? 4 : kind === 'BMPString' ? 2 : 1;
}
