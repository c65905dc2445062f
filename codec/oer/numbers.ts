import { getInteger, integerLength, isPadded, putInteger } from '../asn1/contents/integer.ts';
import { decodeReal, encodeReal, parseDecimal } from '../asn1/contents/real.ts';
import { encodeString, latin1 } from '../asn1/contents/string.ts';
import { fixedValueBounds, realBounds } from '../asn1/effective.ts';
import { breach } from '../asn1/lenient.ts';
import type { EnumeratedType, IntegerType, RealType } from '../asn1/model.ts';
import type { Reader } from '../asn1/reader.ts';
import { fault } from '../asn1/coding-state.ts';
import { UNKNOWN, type Integer, type Real } from '../asn1/values.ts';
import type { Writer } from '../asn1/writer.ts';
import { sameOctets } from '../text/octets.ts';
import { readLength, writeLength, writeOctets } from './length.ts';
import { refuseIfCanonical, type OerCoder, type Variant } from './variant.ts';

export function booleanCoder(variant: Variant): OerCoder<boolean> {
  return {
    write: (writer, value) => writer.octet(value ? 0xff : 0),
    read(reader) {
      const octet = reader.octet();
      if (octet !== 0 && octet !== 0xff) refuseIfCanonical(reader, variant, 'TRUE must be FF', reader.position - 1);
      return octet !== 0;
    },
  };
}

/** 10; NTCIP 1102 2.3.2 has no eight-octet word. The lower bound is never subtracted. */
export function integerCoder(type: IntegerType, variant: Variant): OerCoder<Integer> {
  const { min, max } = fixedValueBounds(type);
  const signed = min < 0;
  const size = (variant === 'ntcip-oer' ? [1, 2, 4] : [1, 2, 4, 8]).find((octets) => {
    const limit = 1n << BigInt(8 * octets - Number(signed));
    return min >= -limit && max < limit;
  });
  if (size === undefined) {
    return {
      write: (writer, value) => writeVariable(writer, value, signed),
      read: (reader) => readVariable(reader, signed, variant),
    };
  }
  if (size === 1 && !signed) {
    return { write: (writer, value) => writer.octet(value as number), read: (reader) => reader.octet() };
  }
  return {
    write(writer, value) {
      const at = writer.reserve(size);
      putInteger(writer.bytes, at, size, value);
    },
    read: (reader) => getInteger(reader.bytes, reader.skip(size), size, signed),
  };
}

export function writeVariable(writer: Writer, value: Integer, signed: boolean): void {
  const size = integerLength(value, signed);
  writeLength(writer, size);
  const at = writer.reserve(size);
  putInteger(writer.bytes, at, size, value);
}

export function readVariable(reader: Reader, signed: boolean, variant: Variant): Integer {
  return readSized(reader, readLength(reader, variant), signed, variant);
}

function readSized(reader: Reader, size: number, signed: boolean, variant: Variant): Integer {
  if (size === 0) reader.fail('bad-encoding', 'a number has no octets', reader.position - 1);
  const at = reader.skip(size);
  if (isPadded(reader.bytes, at, size, signed)) refuseIfCanonical(reader, variant, 'a number is padded', at);
  return getInteger(reader.bytes, at, size, signed);
}

/** 11; NTCIP 1102 2.3.3. */
export function enumeratedCoder({ items, extensible }: EnumeratedType, variant: Variant): OerCoder<string> {
  const numbers = new Map(items.map(({ name, number }) => [name, number]));
  const names = new Map<Integer, string>(items.map(({ name, number }) => [number, name]));
  return {
    write(writer, name) {
      const number = numbers.get(name) ?? 0;
      if (number >= 0 && number < 0x80) return writer.octet(number);
      const size = integerLength(number, true);
      writer.octet(0x80 | size);
      const at = writer.reserve(size);
      putInteger(writer.bytes, at, size, number);
    },
    read(reader) {
      const offset = reader.position;
      const first = reader.octet();
      const number = first < 0x80 ? first : readSized(reader, first & 0x7f, true, variant);
      if (first >= 0x80 && number >= 0 && number < 0x80) {
        refuseIfCanonical(reader, variant, `${number} must take the short form`, offset);
      }
      const name = names.get(number) ?? (extensible ? UNKNOWN : undefined);
      if (name === undefined) breach(reader, `${number} is not a value of the enumeration`, offset);
      return name ?? UNKNOWN;
    },
  };
}

export function realCoder(type: RealType, variant: Variant): OerCoder<Real> {
  if (variant === 'ntcip-oer') return DECIMAL_TEXT;
  const within = (component: 'mantissa' | 'base' | 'exponent', low: number, high: number): boolean => {
    const { min, max } = realBounds(type, component);
    return min >= low && max <= high;
  };
  // X.696 of 2014 bounds the exponent as IEEE 754 does. asn1c and asn1tools allow for the mantissa being an integer,
  // which gives -149..104 and -1074..971. A schema spells out the bounds of its author's tools, so either will do.
  const fits = (bits: number, bias: number): boolean =>
    within('base', 2, 2) &&
    within('mantissa', 1 - 2 ** bits, 2 ** bits - 1) &&
    [0, bits - 1].some((shift) => within('exponent', 1 - bias - shift, bias - shift));
  if (fits(24, 127)) return floatCoder(4);
  return fits(53, 1023) ? floatCoder(8) : derRealCoder(variant);
}

/** 12.2, 12.3. */
function floatCoder(size: 4 | 8): OerCoder<Real> {
  const octets = new Uint8Array(size);
  const view = new DataView(octets.buffer);
  return {
    write(writer, value) {
      const number = value as number;
      if (size === 8) view.setFloat64(0, number);
      else if (Object.is(Math.fround(number), number)) view.setFloat32(0, number);
      else throw fault('unsupported', `${number} does not fit the IEEE 754 binary32 that OER gives this type`);
      writer.octets(octets);
    },
    read(reader) {
      octets.set(reader.octets(size));
      return size === 8 ? view.getFloat64(0) : view.getFloat32(0);
    },
  };
}

/** 12.4. */
function derRealCoder(variant: Variant): OerCoder<Real> {
  return {
    write: (writer, value) => writeOctets(writer, encodeReal(value)),
    read(reader) {
      const at = reader.skip(readLength(reader, variant));
      const value = decodeReal(reader.bytes, at, reader.position);
      if (variant === 'coer' && !sameOctets(encodeReal(value), reader.bytes.subarray(at, reader.position))) {
        reader.fail('not-canonical', 'a REAL is not in the form of DER', at);
      }
      return value;
    },
  };
}

/** NTCIP 1102 2.3.4, as its figures show it: decimal text with no format octet. */
const DECIMAL_TEXT: OerCoder<Real> = {
  write(writer, value) {
    if (typeof value === 'number' && !Number.isFinite(value)) {
      throw fault('unsupported', `NTCIP 1102 has no encoding for ${value}`);
    }
    const text = Object.is(value, -0) ? '-0' : String(parseDecimal(String(value)));
    writeOctets(writer, encodeString('IA5String', text));
  },
  read(reader) {
    const at = reader.skip(readLength(reader, 'ntcip-oer'));
    // The clause itself points to BER, whose forms all begin with an octet that no decimal number does.
    const first = at < reader.position ? reader.bytes[at] : 0;
    if (first <= 3 || first >= 0x40) return decodeReal(reader.bytes, at, reader.position);
    const value = parseDecimal(latin1(reader.bytes, at, reader.position).trim());
    return value ?? reader.fail('bad-encoding', 'a REAL is not a decimal number', at);
  },
};
