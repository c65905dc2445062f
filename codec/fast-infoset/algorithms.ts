import { latin1 } from '../asn1/contents/string.ts';
import { fromHex, toHex } from '../text/hex.ts';

export const MAX_PACKED = 16 * 1024 * 1024;

/** A way to hold text in octets. Either direction gives nothing for input that it cannot take. */
export interface TextEncoding {
  /** For an encoding that makes many characters of each octet. */
  readonly maxOctets?: number;
  /** May be lenient: the caller keeps only what decodes to the very same text (8.3.3). */
  encode(text: string): Uint8Array | undefined;
  decode(octets: Uint8Array): string | undefined;
}

function strictly(label: string): TextEncoding['decode'] {
  const decoder = new TextDecoder(label, { fatal: true, ignoreBOM: true });
  return (octets) => {
    try {
      return decoder.decode(octets);
    } catch {
      return undefined;
    }
  };
}

const utf8Encoder = new TextEncoder();

export const UTF_8 = { encode: (text: string): Uint8Array => utf8Encoder.encode(text), decode: strictly('utf-8') };

export const UTF_16: TextEncoding = {
  encode: (text) =>
    Uint8Array.from({ length: 2 * text.length }, (_, i) => text.charCodeAt(i >> 1) >> (i % 2 === 0 ? 8 : 0)),
  decode: strictly('utf-16be'),
};

/** A list of words with one space between them, each held in `size` octets (10.1.2). */
function words(
  size: number,
  word: RegExp,
  write: (view: DataView, at: number, word: string) => void,
  read: (view: DataView, at: number) => string,
): TextEncoding {
  return {
    maxOctets: MAX_PACKED,
    encode(text) {
      const list = text.split(' ');
      if (!list.every((candidate) => word.test(candidate))) return undefined;
      const view = new DataView(new ArrayBuffer(size * list.length));
      list.forEach((each, i) => write(view, i * size, each));
      return new Uint8Array(view.buffer);
    },
    decode(octets) {
      if (octets.length % size !== 0) return undefined;
      const view = new DataView(octets.buffer, octets.byteOffset, octets.length);
      return Array.from({ length: octets.length / size }, (_, i) => read(view, i * size)).join(' ');
    },
  };
}

/** The canonical form of XML Schema part 2, 3.2.4.2, in the fewest digits that give the same number. */
function canonical(value: number, round: (value: number) => number): string {
  if (!Number.isFinite(value)) return String(value).replace('Infinity', 'INF');
  if (value === 0) return Object.is(value, -0) ? '-0.0E0' : '0.0E0';
  let digits = 1;
  while (round(Number(value.toExponential(digits))) !== value) digits++;
  return value.toExponential(digits).replace(/e\+?/, 'E');
}

const INTEGER = /^-?\d{1,19}$/;
const REAL = /^-?\d\.\d{1,17}E-?\d{1,3}$/;

const hexadecimal: TextEncoding = {
  maxOctets: MAX_PACKED,
  encode: (text) => (text.length % 2 === 0 && !/[^\dA-F]/.test(text) ? fromHex(text) : undefined),
  decode: (octets) => toHex(octets),
};

const base64: TextEncoding = {
  encode(text) {
    if (text.length % 4 !== 0 || /[^A-Za-z\d+/]/.test(text.replace(/==?$/, ''))) return undefined;
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  },
  decode: (octets) => btoa(latin1(octets, 0, octets.length)),
};

/** The first four bits count the bits left unused at the end (10.7). */
const boolean: TextEncoding = {
  maxOctets: MAX_PACKED / 16,
  encode(text) {
    const list = text.split(' ');
    if (!list.every((word) => word === 'true' || word === 'false')) return undefined;
    const octets = new Uint8Array(Math.ceil((4 + list.length) / 8));
    octets[0] = (8 * octets.length - 4 - list.length) << 4;
    list.forEach((word, i) => (octets[(i + 4) >> 3] |= Number(word === 'true') << (7 - ((i + 4) % 8))));
    return octets;
  },
  decode(octets) {
    const length = 8 * octets.length - 4 - (octets[0] >> 4);
    if (length < 1 || octets[0] >> 4 > 7) return undefined;
    return Array.from({ length }, (_, i) => ((octets[(i + 4) >> 3] << ((i + 4) % 8)) & 0x80) !== 0).join(' ');
  },
};

const uuid = words(
  16,
  /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/,
  (view, at, word) => new Uint8Array(view.buffer).set(fromHex(word), at),
  (view, at) =>
    toHex(new Uint8Array(view.buffer, view.byteOffset + at, 16))
      .toLowerCase()
      .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
);

/** The built-in encoding algorithms in the order of their indexes, from 1 (clause 10). */
export const ALGORITHMS = {
  hexadecimal,
  base64,
  short: words(
    2,
    INTEGER,
    (view, at, word) => view.setInt16(at, Number(word)),
    (view, at) => String(view.getInt16(at)),
  ),
  int: words(
    4,
    INTEGER,
    (view, at, word) => view.setInt32(at, Number(word)),
    (view, at) => String(view.getInt32(at)),
  ),
  long: words(
    8,
    INTEGER,
    (view, at, word) => view.setBigInt64(at, BigInt(word)),
    (view, at) => String(view.getBigInt64(at)),
  ),
  boolean,
  float: words(
    4,
    REAL,
    (view, at, word) => view.setFloat32(at, Number(word)),
    (view, at) => canonical(view.getFloat32(at), Math.fround),
  ),
  double: words(
    8,
    REAL,
    (view, at, word) => view.setFloat64(at, Number(word)),
    (view, at) => canonical(view.getFloat64(at), Number),
  ),
  uuid,
  cdata: UTF_8,
} satisfies Record<string, TextEncoding>;

export const CDATA_INDEX = Object.keys(ALGORITHMS).length;
