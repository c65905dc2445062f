import type { CodingState } from '../../asn1/coding-state.ts';
import type { Bits, Value } from '../../asn1/values.ts';
import type { BitReader } from '../../per/bit-reader.ts';
import { BitWriter } from '../../per/bit-writer.ts';
import { readProperties } from '../notation/defined-syntax.ts';
import type { Properties } from '../notation/properties.ts';
import type { ObjectSet } from '../notation/scope.ts';
import { roundUp, writeFill } from './bits.ts';
import type { Part } from './part.ts';
import { progressOf } from './progress.ts';
import { checkReversal, CONTAINER_END, reverse, reversedPart } from './space.ts';

/** Makes a part the start of a container, with a new alignment point and this padding at its end. */
export function contained(part: Part, unit = 8, fill = '0'): Part {
  function within<V>(context: BitReader | BitWriter, start: number, work: () => V): V {
    const progress = progressOf(context);
    const { origin, tail } = progress;
    progress.origin = start;
    progress.tail = { start, unit, fill };
    const result = work();
    Object.assign(progress, { origin, tail });
    return result;
  }
  return {
    write: (writer, value) => within(writer, writer.position, () => part.write(writer, value)),
    read: (reader) => within(reader, reader.bitOffset, () => part.read(reader)),
  };
}

/** A part with the padding and reversal of the set's #OUTER object (X.692 25). A message is `inOctets`. */
export function outerPart(inner: Part, set: ObjectSet, inOctets = false): Part {
  const object = set.objects.get('#OUTER');
  const properties: Partial<Properties> = object ? readProperties(object, 'outer') : {};
  const { at, outerPadding, addedBits = 'hard-error' } = properties;
  const { unit, fill } = outerPadding ?? { unit: 8, fill: '0' };
  const reversal = properties.reversal === 'no-reversal' ? undefined : properties.reversal;
  if (reversal && at) checkReversal(reversal, unit, at);
  const part = contained(inner, inOctets ? roundUp(unit, 8) : unit, fill);
  return {
    write(writer, value) {
      const start = writer.position;
      part.write(writer, value);
      const used = writer.position - start;
      // X.691 11.1.3, unless the octet would be read as a value.
      const least = !object && set.rules && !progressOf(writer).risks.has(CONTAINER_END) ? 8 : 0;
      writeFill(writer, fill, Math.max(least, roundUp(used, unit)) - used);
      if (reversal) reverse(writer.bytes, start, writer.position - start, unit, reversal);
    },
    read(outer) {
      const reader = reversal ? reversedPart(outer, outer.remaining, unit, reversal) : outer;
      const start = reader.position;
      const value = part.read(reader);
      const used = reader.position - start;
      const padded = Math.max(object ? 0 : 8, roundUp(used, unit));
      const added = reader.end - start - (inOctets ? roundUp(padded, 8) : padded);
      if (added > 0 && addedBits !== 'silently-ignore') {
        const amount = added % 8 !== 0 ? `${added} bits` : added === 8 ? '1 octet' : `${added / 8} octets`;
        if (addedBits === 'hard-error')
          reader.fail('trailing-data', `${amount} left over after the value`, reader.end - added);
        reader.fail('unsupported', `${amount} left over, and ADDED BITS DECODING ${addedBits} is not supported`);
      }
      reader.position = reader.end;
      return value;
    },
  };
}

/** What a part writes by itself. Unlike in PER, that may be nothing. */
export function bitsOf(part: Part, value: Value, coding: CodingState): Bits {
  let empty = false;
  const write = (writer: BitWriter): void => {
    part.write(writer, value);
    empty = writer.position === 0;
  };
  const bits = BitWriter.complete(write, value, coding, false);
  return empty ? { bytes: new Uint8Array(0), length: 0 } : bits;
}
