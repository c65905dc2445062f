import { shapeCheck } from '../asn1/checks.ts';
import { hasCleanPadding, resizeBits, unusedBits } from '../asn1/contents/bits.ts';
import { decodeOid, encodeOid } from '../asn1/contents/oid.ts';
import { characterWidth } from '../asn1/alphabets.ts';
import { decodeString, encodeString, latin1, repertoireTable } from '../asn1/contents/string.ts';
import { canonicalTime, formatTime, parseTime } from '../asn1/contents/time.ts';
import { fixedSizeBounds } from '../asn1/effective.ts';
import { tolerate } from '../asn1/lenient.ts';
import type { BitStringType, OctetStringType, OidType, StringType, TimeType, Type } from '../asn1/model.ts';
import type { Reader } from '../asn1/reader.ts';
import { at as located } from '../asn1/coding-state.ts';
import type { Bits } from '../asn1/values.ts';
import type { Writer } from '../asn1/writer.ts';
import { readLength, writeLength, writeOctets } from './length.ts';
import { readVariable, writeVariable } from './numbers.ts';
import { refuseIfCanonical, type OerCoder, type Variant } from './variant.ts';

/** A string whose size is fixed goes without a length. */
function fixedSize(type: Type): number | undefined {
  const { min, max } = fixedSizeBounds(type);
  return min === max ? min : undefined;
}

/** 14; NTCIP 1102 2.3.6. */
export function octetStringCoder(type: OctetStringType, variant: Variant): OerCoder<Uint8Array> {
  const size = fixedSize(type);
  if (size === undefined) return { write: writeOctets, read: (reader) => reader.octets(readLength(reader, variant)) };
  return { write: (writer, value) => writer.octets(value), read: (reader) => reader.octets(size) };
}

/** 13; NTCIP 1102 2.3.5. */
export function bitStringCoder(type: BitStringType, variant: Variant): OerCoder<Bits> {
  const size = fixedSize(type);
  if (size !== undefined) {
    return { write: (writer, value) => writer.octets(value.bytes), read: (reader) => readBits(reader, size, variant) };
  }
  const normal = shapeCheck(type);
  return {
    write: writeCountedBits,
    read(reader) {
      const offset = reader.position;
      const bits = readCountedBits(reader, variant);
      if (variant === 'coer' && (normal(bits) as Bits).length < bits.length) {
        reader.fail('not-canonical', 'named bits have trailing zeros', offset);
      }
      return bits;
    },
  };
}

export function writeCountedBits(writer: Writer, { bytes, length }: Bits): void {
  writeLength(writer, 1 + bytes.length);
  writer.octet(unusedBits(length));
  writer.octets(bytes);
}

export function readCountedBits(reader: Reader, variant: Variant): Bits {
  const offset = reader.position;
  const octets = readLength(reader, variant) - 1;
  const unused = octets < 0 ? 0 : reader.octet();
  if (unused > 7 || 8 * octets < unused) reader.fail('bad-encoding', 'the count of unused bits is wrong', offset);
  return readBits(reader, 8 * octets - unused, variant);
}

function readBits(reader: Reader, length: number, variant: Variant): Bits {
  const bits = { bytes: reader.octets(Math.ceil(length / 8)), length };
  if (hasCleanPadding(bits)) return bits;
  refuseIfCanonical(reader, variant, 'unused bits are not zero', reader.position - 1);
  return resizeBits(bits, length);
}

/** 21, 22; NTCIP 1102 2.3.13. */
export function oidCoder({ relative }: OidType, variant: Variant): OerCoder<string> {
  return {
    write: (writer, value) => writeOctets(writer, encodeOid(value, relative)),
    read: (reader) => decodeOid(reader.bytes, reader.skip(readLength(reader, variant)), reader.position, relative),
  };
}

/** 23, 24, 27; NTCIP 1102 2.3.15. */
export function characterStringCoder(type: StringType, variant: Variant): OerCoder<string> {
  const { stringKind } = type;
  const [width = 0, size] = [characterWidth(stringKind), fixedSize(type)];
  if (width === 1) return narrowStringCoder(type, size, variant);
  return {
    write(writer, value) {
      const octets = encodeString(stringKind, value);
      if (size === undefined) writeLength(writer, octets.length);
      writer.octets(octets);
    },
    read(reader) {
      const at = reader.skip(size === undefined ? readLength(reader, variant) : size * width);
      return decodeString(stringKind, reader.bytes, at, reader.position);
    },
  };
}

/** Most text is of this sort, so it is checked and copied in one pass. The general check only words the error. */
function narrowStringCoder(type: StringType, size: number | undefined, variant: Variant): OerCoder<string> {
  const permitted = repertoireTable(type.stringKind);
  const refuse = shapeCheck(type);
  return {
    checksShape: true,
    write(writer, value) {
      if (typeof value !== 'string') refuse(value);
      const { length } = value;
      if (size === undefined) writeLength(writer, length);
      const at = writer.reserve(length);
      const { bytes } = writer;
      for (let i = 0; i < length; i++) {
        const code = value.charCodeAt(i);
        if (code > 0xff || permitted[code] === 0) refuse(value);
        bytes[at + i] = code;
      }
    },
    read(reader) {
      const at = reader.skip(size ?? readLength(reader, variant));
      const { bytes, position } = reader;
      let i = at;
      while (i < position && permitted[bytes[i]] !== 0) i++;
      if (i < position) refuseOctet(reader, i, refuse);
      return latin1(bytes, at, position);
    },
  };
}

function refuseOctet(reader: Reader, offset: number, refuse: (text: string) => unknown): void {
  try {
    refuse(latin1(reader.bytes, offset, offset + 1));
  } catch (error) {
    tolerate(reader, located(error, offset));
  }
}

export function timeCoder(type: TimeType, variant: Variant): OerCoder<string> {
  return type.timeKind === 'UTCTime' || type.timeKind === 'GeneralizedTime'
    ? textTimeCoder(type, variant)
    : numericTimeCoder(type, variant);
}

/** 8.4.4, 31.11. */
function textTimeCoder({ timeKind }: TimeType, variant: Variant): OerCoder<string> {
  const normal = (text: string): string => (variant === 'coer' ? canonicalTime(timeKind, text) : text);
  return {
    write: (writer, value) => writeOctets(writer, encodeString('VisibleString', normal(value))),
    read(reader) {
      const at = reader.skip(readLength(reader, variant));
      const text = latin1(reader.bytes, at, reader.position);
      try {
        return normal(text) === text ? text : reader.fail('not-canonical', `"${text}" must be "${normal(text)}"`, at);
      } catch (error) {
        throw located(error, at);
      }
    },
  };
}

/** 29.2.3, 29.3.5: the year is an unbounded INTEGER and every other part takes an octet. */
function numericTimeCoder({ timeKind }: TimeType, variant: Variant): OerCoder<string> {
  const [hasDate, hasTime] = [timeKind !== 'TIME-OF-DAY', timeKind !== 'DATE'];
  return {
    write(writer, value) {
      const { year, month, day, hour, minute, second } = parseTime(timeKind, value);
      if (year !== undefined) writeVariable(writer, year, true);
      for (const part of [month, day, hour, minute, second]) if (part !== undefined) writer.octet(part);
    },
    read: (reader) =>
      formatTime(timeKind, {
        ...(hasDate && {
          year: Number(readVariable(reader, true, variant)),
          month: reader.octet(),
          day: reader.octet(),
        }),
        ...(hasTime && { hour: reader.octet(), minute: reader.octet(), second: reader.octet() }),
      }),
  };
}
