import { constraintCheck } from '../asn1/checks.ts';
import type { CoderOf } from '../asn1/coder.ts';
import { tolerate } from '../asn1/lenient.ts';
import type { BitStringType, ContainingType, OctetStringType, OpenType } from '../asn1/model.ts';
import { carriedOf, encodedOf, octetsFor, openCoder } from '../asn1/open.ts';
import { at, fault } from '../asn1/coding-state.ts';
import type { Bits, Value } from '../asn1/values.ts';
import { BitReader } from './bit-reader.ts';
import { BitWriter } from './bit-writer.ts';
import { sizedCoder, type SizedCoder } from './sized.ts';
import { BITS, joinOctets, OCTETS, stringSize } from './strings.ts';
import type { PerCoder } from './whole-numbers.ts';

export type PerCoderOf = CoderOf<BitWriter, BitReader>;

/** A string that carries a complete encoding. Reading steps over it and gives a reader of its contents. */
export type Envelope = SizedCoder<Bits, BitReader>;

/** An open type field (X.691 11.2) is sent as an OCTET STRING with no constraint. */
export function openField(aligned: boolean): Envelope {
  return envelopeOf({ kind: 'octet-string', tags: [] }, aligned);
}

function envelopeOf(carrier: OctetStringType | BitStringType, aligned: boolean): Envelope {
  const inBits = carrier.kind === 'bit-string';
  const check = constraintCheck(carrier);
  const { write, read } = sizedCoder<Bits | Uint8Array, BitReader>(stringSize(carrier), aligned, {
    put: (inBits ? BITS : OCTETS).put,
    take: (reader, count) => reader.part(inBits ? count : 8 * count),
    join: joinFragments,
  });
  return {
    write(writer, { bytes, length }) {
      // Only UNALIGNED within a bit string goes without padding (11.1.3.2).
      const value = inBits ? { bytes, length: aligned ? 8 * bytes.length : length } : bytes;
      check?.(value);
      write(writer, value);
    },
    read(reader) {
      const contents = read(reader);
      if (!check) return contents;
      const { position, remaining: length } = contents;
      const bytes = contents.copy(length);
      contents.position = position;
      try {
        check(inBits ? { bytes, length } : bytes);
      } catch (error) {
        tolerate(reader, at(error, contents.bitOffset >>> 3));
      }
      return contents;
    },
  };
}

function joinFragments(parts: BitReader[]): BitReader {
  const [{ coding, aligned, bitOffset }] = parts;
  const length = parts.reduce((sum, { remaining }) => sum + remaining, 0);
  const bytes = joinOctets(parts.map((part) => part.copy(part.remaining)));
  return new BitReader(coding, aligned, bytes, 0, length, bitOffset);
}

function complete(writer: BitWriter, coder: PerCoder, value: Value): Bits {
  return BitWriter.complete(coder.write, value, writer.coding, writer.aligned);
}

export function enclosed(envelope: Envelope, coder: PerCoder): PerCoder {
  return {
    write: (writer, value) => envelope.write(writer, complete(writer, coder, value)),
    read: (reader) => envelope.read(reader).whole(coder.read),
  };
}

export function openTypeCoder(type: OpenType, envelope: Envelope, aligned: boolean, coderOf: PerCoderOf): PerCoder {
  const rule = aligned ? 'per' : 'uper';
  return openCoder<BitWriter, BitReader, BitReader>(type, coderOf, {
    write: (writer, coder, value) => envelope.write(writer, complete(writer, coder, value)),
    writeUnknown(writer, value) {
      const bytes = octetsFor(rule, value);
      if (bytes.length === 0) throw fault('bad-value', 'a complete encoding has at least one octet');
      envelope.write(writer, { bytes, length: 8 * bytes.length });
    },
    hold: envelope.read,
    read: (held, coder) => held.whole(coder.read),
    readUnknown: (held) => ({ encoded: held.copy(held.remaining), rule }),
  });
}

/** X.682 11. A contained open type takes the string as its field. */
export function containingCoder(type: ContainingType, aligned: boolean, coderOf: PerCoderOf): PerCoder {
  const { carrier, contained } = type;
  const envelope = envelopeOf(carrier, aligned);
  if (contained.type.kind !== 'open') return enclosed(envelope, coderOf(contained.type));
  const rule = aligned ? 'per' : 'uper';
  const plain = sizedCoder<Bits | Uint8Array>(
    stringSize(carrier),
    aligned,
    carrier.kind === 'bit-string' ? BITS : OCTETS,
  );
  const check = constraintCheck(carrier);
  return openCoder<BitWriter, BitReader, BitReader>(contained.type, coderOf, {
    write: (writer, coder, value) => envelope.write(writer, complete(writer, coder, value)),
    writeUnknown(writer, value) {
      const carried = carriedOf(type, value, rule);
      check?.(carried);
      plain.write(writer, carried);
    },
    hold: envelope.read,
    read: (held, coder) => held.whole(coder.read),
    readUnknown(held, untyped) {
      const length = held.remaining;
      return encodedOf({ bytes: held.copy(length), length }, untyped ? undefined : rule);
    },
  });
}
