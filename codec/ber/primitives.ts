import type { Coder } from '../asn1/coder.ts';
import { getInteger, integerLength, isPadded, putInteger } from '../asn1/contents/integer.ts';
import { decodeOid, encodeOid } from '../asn1/contents/oid.ts';
import { decodeReal, encodeReal } from '../asn1/contents/real.ts';
import type { EnumeratedType, OidType } from '../asn1/model.ts';
import { UNKNOWN, type Integer, type Real, type Value } from '../asn1/values.ts';
import type { Writer } from '../asn1/writer.ts';
import { sameOctets } from '../text/octets.ts';
import { describeKey, type TlvReader } from './tlv-reader.ts';
import { begin, endDefinite, PRIMITIVE } from './tlv-writer.ts';
import { breach } from '../asn1/lenient.ts';

export type BerCoder = Coder<Writer, TlvReader>;

/** The contents octets of a primitive encoding. */
export interface Contents<V = Value> {
  write(writer: Writer, value: V): void;
  read(reader: TlvReader, start: number, end: number): V;
}

export function primitiveCoder(tag: number, { write, read }: Contents): BerCoder {
  return {
    write(writer, value) {
      const start = begin(writer, tag, PRIMITIVE);
      write(writer, value);
      endDefinite(writer, start);
    },
    read(reader) {
      const start = reader.position;
      reader.expect(tag);
      if (reader.constructed) reader.fail('bad-encoding', `${describeKey(tag)} must be primitive here`, start);
      return read(reader, reader.skip(reader.length), reader.position);
    },
  };
}

/** X.690 8.2, 11.1. */
export const BOOLEAN: Contents<boolean> = {
  write: (writer, value) => writer.octet(value ? 0xff : 0),
  read(reader, start, end) {
    if (end - start !== 1) reader.fail('bad-encoding', `a BOOLEAN takes one octet, not ${end - start}`, start);
    const octet = reader.bytes[start];
    if (reader.variant !== 'ber' && octet !== 0 && octet !== 0xff) {
      reader.fail('not-canonical', 'TRUE must be the octet FF', start);
    }
    return octet !== 0;
  },
};

/** X.690 8.8. */
export const NULL: Contents<null> = {
  write: () => undefined,
  read: (reader, start, end) => (start === end ? null : reader.fail('bad-encoding', 'a NULL has contents', start)),
};

/** X.690 8.3. Even BER forbids padding. */
export const INTEGER: Contents<Integer> = {
  write(writer, value) {
    const length = integerLength(value, true);
    const at = writer.reserve(length);
    putInteger(writer.bytes, at, length, value);
  },
  read(reader, start, end) {
    if (start === end) reader.fail('bad-encoding', 'an integer has no octets', start);
    if (isPadded(reader.bytes, start, end - start, true)) {
      reader.fail('bad-encoding', 'an integer begins with a padding octet', start);
    }
    return getInteger(reader.bytes, start, end - start, true);
  },
};

/** X.690 8.5, 11.3. */
export const REAL: Contents<Real> = {
  write: (writer, value) => writer.octets(encodeReal(value)),
  read(reader, start, end) {
    const value = decodeReal(reader.bytes, start, end);
    if (reader.variant !== 'ber' && !sameOctets(encodeReal(value), reader.bytes.subarray(start, end))) {
      reader.fail('not-canonical', 'a REAL is not in its canonical form', start);
    }
    return value;
  },
};

/** X.690 8.4. */
export function enumeratedContents({ items, extensible }: EnumeratedType): Contents<string> {
  const numbers = new Map(items.map(({ name, number }) => [name, number]));
  const names = new Map<Integer, string>(items.map(({ name, number }) => [number, name]));
  return {
    write: (writer, name) => INTEGER.write(writer, numbers.get(name) as number),
    read(reader, start, end) {
      const number = INTEGER.read(reader, start, end);
      const name = names.get(number) ?? (extensible ? UNKNOWN : undefined);
      if (name === undefined) breach(reader, `no item of the enumeration has the number ${number}`, start);
      return name ?? UNKNOWN;
    },
  };
}

/** X.690 8.19, 8.20. */
export function oidContents({ relative }: OidType): Contents<string> {
  return {
    write: (writer, oid) => writer.octets(encodeOid(oid, relative)),
    read: (reader, start, end) => decodeOid(reader.bytes, start, end, relative),
  };
}
