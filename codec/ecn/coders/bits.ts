import { MAX_INTEGER_OCTETS } from '../../asn1/coding-state.ts';
import { failAt, type Span } from '../../asn1/text/cursor.ts';
import type { BitReader } from '../../per/bit-reader.ts';
import { WORD_BITS, type BitWriter } from '../../per/bit-writer.ts';
import type { BitCodes } from '../notation/structure.ts';
import { digitsOf, numberOf } from '../notation/values.ts';

// Short runs of bits, as strings of `0` and `1`.

export const MAX_INTEGER_BITS = 8 * MAX_INTEGER_OCTETS;

export function bitAt(bytes: Uint8Array, position: number): number {
  return (bytes[position >>> 3] >> (7 - (position & 7))) & 1;
}

export function writeDigits(writer: BitWriter, digits: string): void {
  for (let i = 0; i < digits.length; i += WORD_BITS) {
    const word = digits.slice(i, i + WORD_BITS);
    writer.bits(parseInt(word, 2), word.length);
  }
}

/** `count` bits of the pattern, repeated and cut (X.692 22.2.3.3). */
export function writeFill(writer: BitWriter, pattern: string, count: number): void {
  if (pattern === '0') writer.zeros(count);
  else writeDigits(writer, ''.padEnd(count, pattern));
}

export function readDigits(reader: BitReader, count: number): string {
  let digits = '';
  for (let at = reader.skip(count); at < reader.position; at += WORD_BITS) {
    const width = Math.min(WORD_BITS, reader.position - at);
    digits += digitsOf(reader.bitsAt(at, width), width);
  }
  return digits;
}

export function comesNext(reader: BitReader, digits: string, position = reader.position): boolean {
  if (position < reader.position || position + digits.length > reader.end) return false;
  for (let i = 0; i < digits.length; i++) if (bitAt(reader.bytes, position + i) !== Number(digits[i])) return false;
  return true;
}

export function reversed(digits: string): string {
  return [...digits].reverse().join('');
}

/** The fewest bits that hold a number. Zero, if unsigned, needs none. */
export function widthOf(value: bigint, signed: boolean): number {
  const magnitude = value < 0n ? ~value : value;
  return (magnitude === 0n ? 0 : magnitude.toString(2).length) + Number(signed);
}

export function roundUp(count: number, unit: number): number {
  return Math.ceil(count / unit) * unit;
}

export function codeOf(digits: string): BitCodes {
  return { length: digits.length, first: numberOf(digits), last: numberOf(digits) };
}

export function everyCode(length: number): BitCodes[] {
  return [{ length, first: 0n, last: (1n << BigInt(length)) - 1n }];
}

/** Reads one of a self-delimiting set of bit strings (X.692 3.2.42), and refuses a set that is not. */
export function codeReader(codes: readonly BitCodes[], at: Span): (reader: BitReader) => string {
  const ends = codes.map(({ length, first, last }) => [digitsOf(first, length), digitsOf(last, length)]);
  ends.sort(([a], [b]) => (a < b ? -1 : 1));
  ends.slice(1).forEach(([first], i) => {
    const before = ends[i][1];
    if (first <= before || first.startsWith(before))
      failAt(at, `'${first}'B cannot be told from another of these codes`);
  });
  const longest = codes.reduce((most, { length }) => Math.max(most, length), 0);
  return (reader) => {
    const { position } = reader;
    const ahead = readDigits(reader, Math.min(longest, reader.remaining));
    reader.position = position;
    for (const [first, last] of ends) {
      const digits = ahead.slice(0, first.length);
      if (digits.length < first.length || digits < first || digits > last) continue;
      reader.position += digits.length;
      return digits;
    }
    if (ahead.length < longest) reader.fail('truncated', 'the input ends within a code');
    return reader.fail('bad-encoding', `no code begins '${ahead.slice(0, 40)}'B`);
  };
}
