import type { Type } from '../asn1/model.ts';
import type { Codec } from '../asn1/rule.ts';
import { DEFAULT_LIMITS, type Limits } from '../asn1/coding-state.ts';
import { ber } from '../ber/rules.ts';
import { InputError } from '../errors.ts';
import { type AxdrCoder, readLength } from './numbers.ts';

const LONG_TAG = 0x1f;

/** 6.7. A type whose tag names a class, such as `[APPLICATION 30]`, is sent in BER with a definite length. */
export function embeddedBer(tagged: Type): AxdrCoder {
  // BER may drop the trailing zeros of named bits, but annex C sends the conformance block at its full size.
  const type: Type = tagged.kind === 'bit-string' ? { kind: 'bit-string', tags: tagged.tags } : tagged;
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
        return codecFor(reader.coding.limits).decode(reader.bytes.subarray(start, reader.position));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        throw new InputError(error.code, error.reason, { ...error.place, offset: start + (error.place.offset ?? 0) });
      }
    },
  };
}
