import { hasCleanPadding } from '../asn1/contents/bits.ts';
import { parseInteger } from '../asn1/contents/integer.ts';
import { parseDecimal } from '../asn1/contents/real.ts';
import { describeValue, listNames } from '../asn1/describe.ts';
import { fixedSizeBounds, realBase } from '../asn1/effective.ts';
import type { BitStringType, EnumeratedType, RealType, StringKind, Type } from '../asn1/model.ts';
import { ALPHABETS } from '../asn1/alphabets.ts';
import { encodeString, latin1 } from '../asn1/contents/string.ts';
import { at } from '../asn1/coding-state.ts';
import { strictHex } from '../asn1/text-form.ts';
import { UNKNOWN, type Bits, type Integer, type Real } from '../asn1/values.ts';
import { toHex } from '../text/hex.ts';
import { instruction, itemTexts } from './instructions.ts';
import type { JsonReader } from './json-reader.ts';
import type { JerCoder } from './json-writer.ts';

/** X.697 26. */
export const NULL: JerCoder<null> = {
  write: (writer) => writer.add('null'),
  read(reader) {
    reader.word('null');
    return null;
  },
};

/** X.697 20. */
export const BOOLEAN: JerCoder<boolean> = {
  write: (writer, value) => writer.add(String(value)),
  read: (reader) => reader.word('boolean') === 'true',
};

/** X.697 21. */
export const INTEGER: JerCoder<Integer> = {
  write: (writer, value) => writer.add(String(value)),
  read(reader) {
    const offset = reader.bitOffset / 8;
    const text = reader.number();
    if (/[.eE]/.test(text)) reader.fail('bad-encoding', 'an integer may have no fraction or exponent', offset);
    try {
      return parseInteger(text);
    } catch (error) {
      throw at(error, offset);
    }
  },
};

/** A type that is sent as a JSON string. `parse` gives undefined for a string that is not `what` it should be. */
export function stringCoder<V>(
  what: string,
  format: (value: V) => string,
  parse: (text: string) => V | undefined,
): JerCoder<V> {
  return {
    write: (writer, value) => writer.add(JSON.stringify(format(value))),
    read(reader) {
      const start = reader.position;
      const text = reader.string();
      return parse(text) ?? reader.fail('bad-encoding', `expected ${what}, not ${describeValue(text)}`, start);
    },
  };
}

/** X.697 38.1, 40. */
export const TEXT: JerCoder<string> = stringCoder('a string', String, String);

const HEX = stringCoder('pairs of hexadecimal digits', (octets: Uint8Array) => toHex(octets), strictHex);

const BASE64 = stringCoder('Base64', (octets: Uint8Array) => btoa(latin1(octets, 0, octets.length)), parseBase64);

function parseBase64(text: string): Uint8Array | undefined {
  const digits = text.replace(/[\r\n]/g, '');
  const valid = digits.length % 4 === 0 && /^[A-Za-z0-9+/]*={0,2}$/.test(digits);
  return valid ? encodeString('GeneralString', atob(digits)) : undefined;
}

/** X.697 25. */
export function octetsCoder(type: Type): JerCoder<Uint8Array> {
  return instruction(type, 'BASE64') ? BASE64 : HEX;
}

/** X.697 38: the types that are built on ISO 2022 go as their octets. */
export function charactersCoder(kind: StringKind): JerCoder<string> {
  if (ALPHABETS[kind] !== ALPHABETS.GeneralString) return TEXT;
  return {
    write: (writer, text) => HEX.write(writer, encodeString(kind, text)),
    read(reader) {
      const octets = HEX.read(reader);
      return latin1(octets, 0, octets.length);
    },
  };
}

/** X.697 22. */
export function enumeratedCoder(type: EnumeratedType): JerCoder<string> {
  const texts = itemTexts(type);
  const textOf = new Map(type.items.map(({ name }, index) => [name, texts[index]]));
  const nameOf = new Map(type.items.map(({ name }, index) => [texts[index], name]));
  return stringCoder(
    `one of ${listNames(texts)}`,
    (name) => textOf.get(name) ?? name,
    (text) => nameOf.get(text) ?? (type.extensible ? UNKNOWN : undefined),
  );
}

export function fixedBitCount(type: BitStringType): number | undefined {
  const { min, max } = fixedSizeBounds(type);
  return min === max ? min : undefined;
}

/** X.697 24. */
export function bitStringCoder(type: BitStringType): JerCoder<Bits> {
  const fixed = fixedBitCount(type);
  return {
    write(writer, { bytes, length }) {
      writer.add(fixed === undefined ? `{"value":"${toHex(bytes)}","length":${length}}` : `"${toHex(bytes)}"`);
    },
    read(reader) {
      const start = reader.position;
      const { value, length } =
        fixed === undefined
          ? readMembers(reader, { value: HEX.read, length: INTEGER.read })
          : { value: HEX.read(reader), length: fixed };
      const bits = { bytes: value, length: Number(length) };
      if (length < 0 || value.length !== Math.ceil(bits.length / 8) || !hasCleanPadding(bits)) {
        reader.fail('bad-encoding', `the digits are not ${length} bits padded with zeros to whole octets`, start);
      }
      return bits;
    },
  };
}

/** An object that has just these members, in any order. */
export function readMembers<T extends object>(
  reader: JsonReader,
  reads: { [K in keyof T]: (reader: JsonReader) => T[K] },
): T {
  const start = reader.position;
  const names = Object.keys(reads);
  const refuse = (): never => reader.fail('bad-encoding', `expected an object with ${names.join(' and ')}`, start);
  const found: Partial<T> = {};
  reader.object((name) => {
    if (!names.includes(name) || name in found) refuse();
    found[name as keyof T] = reads[name as keyof T](reader);
  });
  return Object.keys(found).length === names.length ? (found as T) : refuse();
}

/** X.697 23.2. */
export const SPECIAL_REALS = new Map([
  ['-0', -0],
  ['INF', Infinity],
  ['-INF', -Infinity],
  ['NaN', NaN],
]);

/** X.697 23. */
export function realCoder(type: RealType): JerCoder<Real> {
  const decimal = realBase(type) === 10;
  const special = stringCoder('"-0", "INF", "-INF" or "NaN"', String, (text) => SPECIAL_REALS.get(text));
  return {
    write(writer, value) {
      for (const [text, other] of SPECIAL_REALS) if (Object.is(value, other)) return writer.add(`"${text}"`);
      writer.add(typeof value === 'number' || decimal ? String(value) : `{"base10Value":${value}}`);
    },
    read(reader) {
      const kind = reader.kind();
      if (kind === 'string') return special.read(reader);
      if (kind === 'object') return readMembers(reader, { base10Value: readDecimal }).base10Value;
      return decimal ? readDecimal(reader) : readDouble(reader);
    },
  };
}

function readDecimal(reader: JsonReader): Real {
  const start = reader.position;
  return parseDecimal(reader.number()) ?? reader.fail('limit', 'a decimal REAL has too many digits', start);
}

function readDouble(reader: JsonReader): number {
  const start = reader.position;
  const text = reader.number();
  const value = Number(text);
  if (Number.isFinite(value) && (value !== 0 || !/^[-0.]*[1-9]/.test(text))) return value;
  return reader.fail('unsupported', 'a base 2 REAL beyond the range of IEEE 754 binary64', start);
}
