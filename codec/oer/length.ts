import { integerLength, putInteger } from '../asn1/contents/integer.ts';
import type { Reader } from '../asn1/reader.ts';
import type { Writer } from '../asn1/writer.ts';
import { refuseIfCanonical, type OerCoder, type Variant } from './variant.ts';

/** The length determinant (8.6; NTCIP 1102 2.2.3). */
export function writeLength(writer: Writer, length: number): void {
  if (length < 0x80) return writer.octet(length);
  const size = integerLength(length, false);
  const at = writer.reserve(1 + size);
  putLongLength(writer.bytes, at, size, length);
}

/** A length, which is known to fit in what is left of the input. */
export function readLength(reader: Reader, variant: Variant): number {
  const first = reader.octet();
  const length = first < 0x80 ? first : readLongLength(reader, first & 0x7f, variant);
  if (length > reader.end - reader.position) {
    reader.fail('truncated', `the input ends early: a length says ${length} octets, ${reader.remaining} are left`);
  }
  return length;
}

function readLongLength(reader: Reader, size: number, variant: Variant): number {
  const offset = reader.position - 1;
  if (size === 0 || (size === 0x7f && variant === 'ntcip-oer')) {
    reader.fail('bad-encoding', `a length cannot begin with ${size === 0 ? '80' : 'FF'}`, offset);
  }
  const at = reader.skip(size);
  let length = 0;
  for (let i = 0; i < size; i++) length = length * 0x100 + reader.bytes[at + i];
  if (length < 0x80 || reader.bytes[at] === 0) refuseIfCanonical(reader, variant, 'a length is padded', offset);
  return length;
}

function putLongLength(bytes: Uint8Array, at: number, size: number, length: number): void {
  bytes[at] = 0x80 | size;
  putInteger(bytes, at + 1, size, length);
}

export function writeOctets(writer: Writer, octets: Uint8Array): void {
  writeLength(writer, octets.length);
  writer.octets(octets);
}

/** Writes a value behind its length, as an open type (30). */
function writeWrapped<V>(writer: Writer, write: OerCoder<V>['write'], value: V): void {
  const at = writer.reserve(1);
  write(writer, value);
  const length = writer.position - at - 1;
  if (length < 0x80) {
    writer.bytes[at] = length;
    return;
  }
  const size = integerLength(length, false);
  writer.insert(at + 1, size);
  putLongLength(writer.bytes, at, size, length);
}

/** Reads a value that must fill the length before it. */
function readWrapped<V>(reader: Reader, read: OerCoder<V>['read'], variant: Variant): V {
  const length = readLength(reader, variant);
  const { end } = reader;
  reader.end = reader.position + length;
  const value = read(reader);
  reader.expectEnd();
  reader.end = end;
  return value;
}

export function wrapped({ write, read }: OerCoder, variant: Variant): OerCoder {
  return {
    write: (writer, value) => writeWrapped(writer, write, value),
    read: (reader) => readWrapped(reader, read, variant),
  };
}

export function skipUnknown(reader: Reader, variant: Variant): void {
  reader.skip(readLength(reader, variant));
  reader.coding.skipped = true;
}
