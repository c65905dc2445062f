import type { Coder } from '../asn1/coder.ts';
import { checkIntegerLength, getInteger, integerLength, putInteger } from '../asn1/contents/integer.ts';
import { toInteger, type Integer, type Value } from '../asn1/values.ts';
import type { BitReader } from './bit-reader.ts';
import { WORD_BITS, type BitWriter } from './bit-writer.ts';

export type PerCoder<V = Value> = Coder<BitWriter, BitReader, V>;

/** From this many items on, a length is sent in fragments. */
export const FRAGMENT = 16384;

/** The bits that it takes to write `value`. Zero takes none. */
export function bitLength(value: Integer): number {
  return value > 0 ? value.toString(2).length : 0;
}

/** Exact, and a number if it can be. */
export function add(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)) return a + b;
  return toInteger(BigInt(a) + BigInt(b));
}

/** An unconstrained length (X.691 11.9.3.6 to 11.9.3.8). Returns how many of the `count` items are to follow it. */
export function writeLength(writer: BitWriter, count: number): number {
  writer.align();
  if (count < FRAGMENT) {
    if (count < 0x80) writer.bits(count, 8);
    else writer.bits(0x8000 | count, 16);
    return count;
  }
  const blocks = Math.min(4, Math.floor(count / FRAGMENT));
  writer.bits(0xc0 | blocks, 8);
  return blocks * FRAGMENT;
}

/** Another length follows the items if the result is FRAGMENT or more. */
export function readLength(reader: BitReader): number {
  reader.align();
  const first = reader.bits(8);
  if (first < 0x80) return first;
  if (first < 0xc0) return ((first & 0x3f) << 8) | reader.bits(8);
  if (first < 0xc1 || first > 0xc4) {
    reader.fail('bad-encoding', 'a fragment must hold one to four blocks', reader.position - 8);
  }
  return (first & 7) * FRAGMENT;
}

/** The low bits of a number, in a field of any width. */
export function writeField(writer: BitWriter, value: Integer, width: number): void {
  if (typeof value === 'number' && width <= 2 * WORD_BITS) {
    if (width > WORD_BITS) writeField(writer, Math.floor(value / 2 ** WORD_BITS), width - WORD_BITS);
    const low = Math.min(width, WORD_BITS);
    return writer.bits(value & ((1 << low) - 1), low);
  }
  const octets = new Uint8Array(Math.ceil(width / 8));
  putInteger(octets, 0, octets.length, value);
  writer.bits(octets[0], width % 8 || 8);
  writer.copy(octets, 1, 8 * (octets.length - 1));
}

export function readField(reader: BitReader, width: number): Integer {
  if (width <= WORD_BITS) return reader.bits(width);
  if (width <= 2 * WORD_BITS) return reader.bits(width - WORD_BITS) * 2 ** WORD_BITS + reader.bits(WORD_BITS);
  const octets = new Uint8Array(Math.ceil(width / 8));
  for (let i = 0; i < octets.length; i++) octets[i] = reader.bits(i === 0 ? width % 8 || 8 : 8);
  return getInteger(octets, 0, octets.length, false);
}

/** A semi-constrained (X.691 11.7) or, if signed, an unconstrained whole number (11.8), with its length. */
export function writeCounted(writer: BitWriter, value: Integer, signed: boolean): void {
  writeField(writer, value, 8 * writeLength(writer, integerLength(value, signed)));
}

export function readCounted(reader: BitReader, signed: boolean): Integer {
  const length = checkIntegerLength(readLength(reader), reader.bitOffset >>> 3);
  const width = 8 * length;
  if (width === 0) reader.fail('bad-encoding', 'an integer has no octets');
  if (width > WORD_BITS) return getInteger(reader.copy(width), 0, length, signed);
  const value = reader.bits(width);
  return signed ? (value << (32 - width)) >> (32 - width) : value;
}

/** A constrained whole number from 0 to `most` (X.691 11.5). The caller checks that what is read is no greater. */
export function constrainedNumber(most: Integer, aligned: boolean): PerCoder<Integer> {
  const width = bitLength(most);
  if (!aligned || most < 0xff) {
    return { write: (writer, value) => writeField(writer, value, width), read: (reader) => readField(reader, width) };
  }
  // Beyond two octets the number has a length of its own (13.2.6 a).
  const fixed = most <= 0xffff ? integerLength(most, false) : undefined;
  const extra = constrainedNumber(fixed ? 0 : integerLength(most, false) - 1, aligned);
  return {
    write(writer, value) {
      const length = fixed ?? integerLength(value, false);
      if (!fixed) extra.write(writer, length - 1);
      writer.align();
      writeField(writer, value, 8 * length);
    },
    read(reader) {
      const length = fixed ?? checkIntegerLength(Number(extra.read(reader)) + 1, reader.bitOffset >>> 3);
      reader.align();
      return readField(reader, 8 * length);
    },
  };
}

/** A normally small non-negative whole number (X.691 11.6). */
export function writeSmall(writer: BitWriter, value: number): void {
  if (value < 64) return writer.bits(value, 7);
  writer.bits(1, 1);
  writeCounted(writer, value, false);
}

export function readSmall(reader: BitReader): number {
  return reader.bits(1) === 0 ? reader.bits(6) : Number(readCounted(reader, false));
}
