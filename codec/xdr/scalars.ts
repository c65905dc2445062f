import { wrongKind } from '../asn1/checks.ts';
import { getInteger, putInteger } from '../asn1/contents/integer.ts';
import { listNames } from '../asn1/describe.ts';
import type { Reader } from '../asn1/reader.ts';
import { fault } from '../asn1/coding-state.ts';
import { type Integer, isFields } from '../asn1/values.ts';
import type { Writer } from '../asn1/writer.ts';
import { fromHex, toHex } from '../text/hex.ts';
import { toOctets } from '../text/octets.ts';
import { fromQuadruple, toQuadruple } from './quadruple.ts';
import type { Discriminant, Scalar, Sized } from './types.ts';

/** A hyper is decoded to a bigint and opaque data to a Uint8Array. Encoders take their JSON forms, which are text, too. */
export type XdrValue =
  null | boolean | number | bigint | string | Uint8Array | readonly XdrValue[] | { readonly [name: string]: XdrValue };

/** Every item takes a whole number of these (RFC 4506 clause 3). */
export const UNIT = 4;

const scratch = new DataView(new ArrayBuffer(8));
const scratchOctets = new Uint8Array(scratch.buffer);
const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export function writeScalar(writer: Writer, type: Scalar, value: unknown): void {
  switch (type.kind) {
    case 'integer':
    case 'enum':
    case 'bool':
      return writeInteger(writer, UNIT, toWord(type, value));
    case 'hyper':
      return writeInteger(writer, 8, toHyper(value, type.signed));
    case 'float':
      scratch.setFloat32(0, toFloat(value));
      return writer.octets(scratchOctets.subarray(0, 4));
    case 'double':
      scratch.setFloat64(0, toReal(value));
      return writer.octets(scratchOctets);
    case 'quadruple': {
      const bits = toQuadruple(typeof value === 'string' && value.includes('x') ? value : toReal(value));
      return writeInteger(writer, 16, bits ?? wrongKind('an exact quadruple like "0x1.8p-3"', value));
    }
    case 'opaque':
      return writeOctets(writer, type, toOpaque(value));
    case 'string':
      if (isFields(value) && Object.keys(value).join() === 'hex') return writeOctets(writer, type, toOpaque(value.hex));
      if (typeof value !== 'string' || /\p{Cs}/u.test(value)) wrongKind('Unicode text', value);
      return writeOctets(writer, type, toOctets(value));
  }
}

export function readScalar(reader: Reader, type: Scalar): XdrValue {
  switch (type.kind) {
    case 'integer':
    case 'enum':
    case 'bool':
      return fromWord(type, readWord(reader, type.kind === 'enum' || (type.kind === 'integer' && type.min < 0)));
    case 'hyper':
      return BigInt(getInteger(reader.bytes, reader.skip(8), 8, type.signed));
    case 'float':
      scratchOctets.set(reader.octets(4));
      return scratch.getFloat32(0);
    case 'double':
      scratchOctets.set(reader.octets(8));
      return scratch.getFloat64(0);
    case 'quadruple':
      return fromQuadruple(BigInt(getInteger(reader.bytes, reader.skip(16), 16, false)));
    case 'opaque':
      return readOctets(reader, type);
    case 'string':
      return toText(readOctets(reader, type));
  }
}

/** The number that stands for a value on the wire. */
export function toWord(type: Discriminant, value: unknown): number {
  if (type.kind === 'bool') return typeof value === 'boolean' ? Number(value) : wrongKind('true or false', value);
  if (type.kind === 'enum') {
    return type.numbers.get(value as string) ?? wrongKind(`one of ${listNames([...type.numbers.keys()])}`, value);
  }
  return within(Number.isInteger(value) ? (value as number) : wrongKind('an integer', value), type.min, type.max);
}

function fromWord(type: Discriminant, word: number): XdrValue {
  if (type.kind === 'integer') return within(word, type.min, type.max);
  const value = type.kind === 'enum' ? type.names.get(word) : [false, true][word];
  if (value === undefined) throw fault('bad-encoding', `${word} is no value of this ${type.kind}`);
  return value;
}

export function writeSize(writer: Writer, type: Sized, size: number): void {
  checkSize(type, size);
  if (!type.fixed) writeInteger(writer, UNIT, size);
}

export function readSize(reader: Reader, type: Sized): number {
  return type.fixed ? type.size : checkSize(type, readWord(reader, false));
}

function checkSize({ fixed, size: bound }: Sized, size: number): number {
  if (fixed ? size === bound : size <= bound) return size;
  throw fault('constraint', `the size is ${size} but must be ${fixed ? '' : 'at most '}${bound}`);
}

function readWord(reader: Reader, signed: boolean): number {
  return Number(getInteger(reader.bytes, reader.skip(UNIT), UNIT, signed));
}

function writeInteger(writer: Writer, size: number, value: Integer): void {
  const at = writer.reserve(size);
  putInteger(writer.bytes, at, size, value);
}

function writeOctets(writer: Writer, type: Sized, octets: Uint8Array): void {
  writeSize(writer, type, octets.length);
  writer.octets(octets);
  while (writer.position % UNIT !== 0) writer.octet(0);
}

/** Padding should be zeros, but C encoders leave anything there and C decoders do not look. */
function readOctets(reader: Reader, type: Sized): Uint8Array {
  const octets = reader.octets(readSize(reader, type));
  reader.skip(-octets.length & (UNIT - 1));
  return octets;
}

/** A string that is not UTF-8, such as an old file name, keeps its octets. */
function toText(octets: Uint8Array): XdrValue {
  try {
    return utf8.decode(octets);
  } catch {
    return { hex: toHex(octets) };
  }
}

function toOpaque(value: unknown): Uint8Array {
  if (typeof value === 'string') return fromHex(value);
  return value instanceof Uint8Array ? value : wrongKind('octets in hexadecimal', value);
}

function toHyper(value: unknown, signed: boolean): bigint {
  const exact =
    typeof value === 'bigint' ||
    Number.isSafeInteger(value) ||
    (typeof value === 'string' && /^-?\d{1,20}$/.test(value));
  if (!exact) wrongKind('an integer, as text if it is beyond 2^53', value);
  return within(BigInt(value as Integer | string), signed ? -(2n ** 63n) : 0n, 2n ** (signed ? 63n : 64n) - 1n);
}

function toReal(value: unknown): number {
  if (value === 'NaN' || value === 'Infinity' || value === '-Infinity') return Number(value);
  return typeof value === 'number' ? value : wrongKind('a number', value);
}

function toFloat(value: unknown): number {
  const real = toReal(value);
  if (Number.isFinite(real) && !Number.isFinite(Math.fround(real))) {
    throw fault('constraint', `${real} is too large for a float`);
  }
  return real;
}

function within<N extends Integer>(value: N, min: N, max: N): N {
  if (value < min || value > max) throw fault('constraint', `${value} is outside ${min}..${max}`);
  return value;
}
