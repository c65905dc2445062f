import { sizeBounds } from '../asn1/effective.ts';
import type { BitStringType, OctetStringType } from '../asn1/model.ts';
import type { Bits, Value } from '../asn1/values.ts';
import { InputError } from '../errors.ts';
import { ANY_SIZE, sizedCoder, type Run, type Size } from './sized.ts';
import type { PerCoder } from './whole-numbers.ts';

/** Only a fixed size of up to 16 bits escapes alignment (X.691 16.9, 17.6). */
export function stringSize(type: BitStringType | OctetStringType): Size {
  const bounds = sizeBounds(type);
  const longest = bounds.max * (type.kind === 'bit-string' ? 1 : 8);
  return { ...bounds, alignsRun: bounds.min !== bounds.max || longest > 16 };
}

export function joinOctets(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

export const OCTETS: Run<Uint8Array> = {
  put: (writer, octets, from, count) => writer.copy(octets, from, 8 * count),
  take: (reader, count) => reader.copy(8 * count),
  join: joinOctets,
};

/** Every fragment but the last is a whole number of octets. */
export const BITS: Run<Bits> = {
  put: (writer, { bytes }, from, count) => writer.copy(bytes, from / 8, count),
  take: (reader, length) => ({ bytes: reader.copy(length), length }),
  join: (parts) => ({
    bytes: joinOctets(parts.map(({ bytes }) => bytes)),
    length: parts.reduce((sum, { length }) => sum + length, 0),
  }),
};

/** A type that is sent as a length and its contents octets in BER (X.691 15, 24, 25, 30.6). */
export function contentsCoder<V extends Value>(
  aligned: boolean,
  encode: (value: V) => Uint8Array,
  decode: (octets: Uint8Array) => V,
): PerCoder<V> {
  const { write, read } = sizedCoder(ANY_SIZE, aligned, OCTETS);
  return {
    write: (writer, value) => write(writer, encode(value)),
    read(reader) {
      const offset = reader.bitOffset >>> 3;
      const octets = read(reader);
      try {
        return decode(octets);
      } catch (error) {
        // Its own offset is one in the copy.
        throw error instanceof InputError ? new InputError(error.code, error.reason, { offset }) : error;
      }
    },
  };
}
