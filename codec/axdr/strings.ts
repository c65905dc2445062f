import { asSent } from '../asn1/contents/bits.ts';
import { decodeString, encodeString } from '../asn1/contents/string.ts';
import { fixedSizeBounds } from '../asn1/effective.ts';
import type { BitStringType, StringKind, Type } from '../asn1/model.ts';
import type { Bits } from '../asn1/values.ts';
import { type AxdrCoder, readLength, writeLength } from './numbers.ts';

/** A size is sent only where the type does not fix it (6.4, 6.5, 6.10). */
export function sizeCoder(type: Type): AxdrCoder<number> {
  const { min, max } = fixedSizeBounds(type);
  return min === max ? { write: () => undefined, read: () => min } : { write: writeLength, read: readLength };
}

/** 6.4. The size counts bits, and named bits keep their trailing zeros. */
export function bitStringCoder(type: BitStringType): AxdrCoder<Bits> {
  const size = sizeCoder(type);
  return {
    write(writer, bits) {
      const { bytes, length } = asSent(bits);
      size.write(writer, length);
      writer.octets(bytes);
    },
    read(reader) {
      const length = size.read(reader);
      return { bytes: reader.octets(Math.ceil(length / 8)), length, ...(type.names && { sent: length }) };
    },
  };
}

/** 6.5. */
export function octetStringCoder(type: Type): AxdrCoder<Uint8Array> {
  const size = sizeCoder(type);
  return {
    write(writer, octets) {
      size.write(writer, octets.length);
      writer.octets(octets);
    },
    read: (reader) => reader.octets(size.read(reader)),
  };
}

/** 6.11, 6.12: there is always a length. Footnote 17 extends the rule from VisibleString to the other kinds. */
export function textCoder(kind: StringKind): AxdrCoder<string> {
  return {
    write(writer, text) {
      const octets = encodeString(kind, text);
      writeLength(writer, octets.length);
      writer.octets(octets);
    },
    read: (reader) => decodeString(kind, reader.bytes, reader.skip(readLength(reader)), reader.position),
  };
}
