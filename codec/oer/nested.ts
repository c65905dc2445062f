import type { ContainingType, OpenType } from '../asn1/model.ts';
import { carriedOf, encodedOf, octetsFor, openCoder } from '../asn1/open.ts';
import { Reader } from '../asn1/reader.ts';
import type { Bits, Value } from '../asn1/values.ts';
import { written, type Writer } from '../asn1/writer.ts';
import type { OerCoder, OerCoderOf, Variant } from './variant.ts';

export function readWhole(reader: Reader, { read }: OerCoder): Value {
  const value = read(reader);
  reader.expectEnd();
  return value;
}

/** The value of an open type with no length round it: it takes all that is left to read. */
export function bareOpenCoder(type: OpenType, coderOf: OerCoderOf, variant: Variant): OerCoder {
  const rule = familyOf(variant);
  return openCoder<Writer, Reader, Reader>(type, coderOf, {
    write: (writer, coder, value) => coder.write(writer, value),
    writeUnknown: (writer, value) => writer.octets(octetsFor(rule, value)),
    hold: (reader) => new Reader(reader.bytes, reader.skip(reader.remaining), reader.end, reader.coding),
    read: readWhole,
    readUnknown: (held) => ({ encoded: held.octets(held.remaining), rule }),
  });
}

/** A string that has been read, and a reader of its octets. */
interface Held {
  readonly carried: Bits | Uint8Array;
  readonly contents: Reader;
  readonly offset: number;
}

/** 8.5.1 a. */
export function containingCoder(type: ContainingType, coderOf: OerCoderOf, variant: Variant): OerCoder {
  const contained = type.contained.type;
  const carrier = coderOf(type.carrier);
  const inBits = type.carrier.kind === 'bit-string';
  const write = (writer: Writer, coder: OerCoder, value: Value): void => {
    const bytes = written(coder.write, value, writer.coding);
    carrier.write(writer, inBits ? { bytes, length: 8 * bytes.length } : bytes);
  };
  const hold = (reader: Reader): Held => {
    const offset = reader.position;
    const carried = carrier.read(reader) as Bits | Uint8Array;
    const start = reader.position - Math.ceil(carried.length / (inBits ? 8 : 1));
    return { carried, offset, contents: new Reader(reader.bytes, start, reader.position, reader.coding) };
  };
  const read = ({ carried, contents, offset }: Held, coder: OerCoder): Value => {
    if (inBits && carried.length % 8 !== 0) {
      contents.fail('bad-encoding', 'a contained value must fill whole octets', offset);
    }
    return readWhole(contents, coder);
  };
  if (contained.kind !== 'open') {
    const inner = coderOf(contained);
    return { write: (writer, value) => write(writer, inner, value), read: (reader) => read(hold(reader), inner) };
  }
  const rule = familyOf(variant);
  return openCoder(contained, coderOf, {
    write,
    writeUnknown: (writer, value) => carrier.write(writer, carriedOf(type, value, rule)),
    hold,
    read,
    readUnknown: ({ carried }, untyped) => encodedOf(carried, untyped ? undefined : rule),
  });
}

function familyOf(variant: Variant): string {
  return variant === 'ntcip-oer' ? variant : 'oer';
}
