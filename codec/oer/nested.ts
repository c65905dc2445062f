import type { ContainingType, OpenType } from '../asn1/model.ts';
import { octetsFor, openCoder } from '../asn1/open.ts';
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
  const rule = variant === 'ntcip-oer' ? variant : 'oer';
  return openCoder<Writer, Reader, Reader>(type, coderOf, {
    write: (writer, coder, value) => coder.write(writer, value),
    writeUnknown: (writer, value) => writer.octets(octetsFor(rule, value)),
    hold: (reader) => new Reader(reader.bytes, reader.skip(reader.remaining), reader.end, reader.coding),
    read: readWhole,
    readUnknown: (held) => ({ encoded: held.octets(held.remaining), rule }),
  });
}

/** 8.5.1 a. */
export function containingCoder(type: ContainingType, coderOf: OerCoderOf, variant: Variant): OerCoder {
  const contained = type.contained.type;
  const inner = contained.kind === 'open' ? bareOpenCoder(contained, coderOf, variant) : coderOf(contained);
  const carrier = coderOf(type.carrier);
  const inBits = type.carrier.kind === 'bit-string';
  return {
    write(writer, value) {
      const bytes = written(inner.write, value, writer.coding);
      carrier.write(writer, inBits ? { bytes, length: 8 * bytes.length } : bytes);
    },
    read(reader) {
      const offset = reader.position;
      const size = (carrier.read(reader) as Bits | Uint8Array).length / (inBits ? 8 : 1);
      if (!Number.isInteger(size)) reader.fail('bad-encoding', 'a contained value must fill whole octets', offset);
      return readWhole(new Reader(reader.bytes, reader.position - size, reader.position, reader.coding), inner);
    },
  };
}
