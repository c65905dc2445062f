import { resizeBits } from '../asn1/contents/bits.ts';
import { sizeBounds } from '../asn1/effective.ts';
import { tolerate } from '../asn1/lenient.ts';
import type { Type } from '../asn1/model.ts';
import type { Codec } from '../asn1/rule.ts';
import { DEFAULT_LIMITS, type Limits } from '../asn1/coding-state.ts';
import type { Bits } from '../asn1/values.ts';
import { ber } from '../ber/rules.ts';
import { InputError } from '../errors.ts';
import { type AxdrCoder, readLength } from './numbers.ts';

const LONG_TAG = 0x1f;

/** 6.7. A type whose tag names a class, such as `[APPLICATION 30]`, is sent in BER with a definite length. */
export function embeddedBer(type: Type): AxdrCoder {
  if (type.kind !== 'bit-string') return berCoder(type);
  const plain = berCoder({ kind: 'bit-string', tags: type.tags });
  if (!type.names) return plain;
  // BER may drop the trailing zeros of named bits, but annex C sends the conformance block at its full size.
  const full = sizeBounds(type).max < Infinity ? 0 : 1 + Math.max(...type.names.values());
  return {
    write(writer, value) {
      const bits = value as Bits;
      plain.write(writer, resizeBits(bits, bits.sent ?? Math.max(full, bits.length)));
    },
    read(reader) {
      const bits = plain.read(reader) as Bits;
      return bits.length === full ? bits : { ...bits, sent: bits.length };
    },
  };
}

function berCoder(type: Type): AxdrCoder {
  const codecs = new WeakMap<Limits, Codec>([[DEFAULT_LIMITS, ber.compile(type)]]);
  const codecFor = (limits: Limits): Codec => {
    const codec = codecs.get(limits) ?? ber.compile(type, limits);
    codecs.set(limits, codec);
    return codec;
  };
  return {
    write: (writer, value) => writer.octets(codecFor(writer.coding.limits).encode(value)),
    read(reader) {
      const start = reader.position;
      if ((reader.octet() & LONG_TAG) === LONG_TAG) while (reader.octet() & 0x80);
      reader.skip(readLength(reader));
      try {
        const [codec, octets] = [codecFor(reader.coding.limits), reader.bytes.subarray(start, reader.position)];
        if (!reader.coding.broken) return codec.decode(octets);
        const { value, violations } = codec.decodeLeniently(octets);
        const errors = violations.map(
          ({ reason, path, offset = 0 }) => new InputError('constraint', reason, { path, offset: start + offset }),
        );
        if (errors.length > 0) tolerate(reader, ...errors);
        return value;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        throw new InputError(error.code, error.reason, { ...error.place, offset: start + (error.place.offset ?? 0) });
      }
    },
  };
}
