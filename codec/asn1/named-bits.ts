import type { Coder } from './coder.ts';
import { asSent } from './contents/bits.ts';
import { sizeBounds } from './effective.ts';
import type { BitStringType } from './model.ts';
import type { Bits } from './values.ts';

/**
 * Named bits whose length lies outside the root of an extensible SIZE go back as they came, though X.680 22.7 would let
 * them be padded or trimmed. J2735 MAPs have such lengths, and a signed one must encode again to the same octets.
 */
export function keepingExtendedLength<W, R>(type: BitStringType, coder: Coder<W, R, Bits>): Coder<W, R, Bits> {
  const { min, max, extensible } = sizeBounds(type);
  if (!type.names || !extensible) return coder;
  const extended = (length: number): boolean => length < min || length > max;
  return {
    write: (writer, bits) => coder.write(writer, extended(bits.sent ?? min) ? asSent(bits) : bits),
    read(reader) {
      const bits = coder.read(reader);
      return extended(bits.length) ? { ...bits, sent: bits.length } : bits;
    },
  };
}
