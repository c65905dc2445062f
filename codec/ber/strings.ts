import { constraintCheck } from '../asn1/checks.ts';
import { bitAt, hasCleanPadding, significantBits, unusedBits } from '../asn1/contents/bits.ts';
import { characterWidth } from '../asn1/alphabets.ts';
import { decodeString, encodeString, latin1 } from '../asn1/contents/string.ts';
import { canonicalTime } from '../asn1/contents/time.ts';
import { tolerate } from '../asn1/lenient.ts';
import type { BitStringType, ContainingType, StringKind, TimeKind } from '../asn1/model.ts';
import { carriedOf, encodedOf, openCoder } from '../asn1/open.ts';
import { copyOctets } from '../asn1/reader.ts';
import { at, fault } from '../asn1/coding-state.ts';
import type { Bits, Value } from '../asn1/values.ts';
import type { Writer } from '../asn1/writer.ts';
import type { BerCoder, Contents } from './primitives.ts';
import type { BerCoderOf } from './records.ts';
import type { TlvReader, Variant } from './tlv-reader.ts';

export const OCTET_STRING: Contents<Uint8Array> = {
  write: (writer, octets) => writer.octets(octets),
  read: (reader, start, end) => copyOctets(reader.bytes, start, end),
};

/** X.690 8.6, 11.2. */
export function bitStringContents({ names }: BitStringType): Contents<Bits> {
  return {
    write(writer, value) {
      const { bytes, length } = names ? significantBits(value) : value;
      writer.octet(unusedBits(length));
      writer.octets(bytes);
    },
    read(reader, start, end) {
      const unused = reader.bytes[start];
      const length = 8 * (end - start - 1) - unused;
      if (start === end || unused > 7 || length < 0) {
        reader.fail('bad-encoding', 'a BIT STRING has a wrong count of unused bits', start);
      }
      const bits = { bytes: copyOctets(reader.bytes, start + 1, end), length };
      if (reader.variant === 'ber') return bits;
      if (!hasCleanPadding(bits)) reader.fail('not-canonical', 'unused bits must be zero', end - 1);
      if (names && length > 0 && !bitAt(bits, length - 1)) {
        // Some root certificates break this rule in their key usage.
        tolerate(reader, fault('not-canonical', 'named bits may not end in a zero', end - 1));
      }
      return bits;
    },
  };
}

/** X.690 8.23. */
export function characterContents(kind: StringKind): Contents<string> {
  if (characterWidth(kind) === 1) {
    return { write: writeLatin1, read: (reader, start, end) => latin1(reader.bytes, start, end) };
  }
  return {
    write: (writer, text) => writer.octets(encodeString(kind, text)),
    read: (reader, start, end) => decodeString(kind, reader.bytes, start, end),
  };
}

function writeLatin1(writer: Writer, text: string): void {
  const start = writer.reserve(text.length);
  const { bytes } = writer;
  for (let i = 0; i < text.length; i++) bytes[start + i] = text.charCodeAt(i);
}

/** UTCTime and GeneralizedTime (X.690 11.7, 11.8). */
export function usefulTimeContents(kind: TimeKind, variant: Variant): Contents<string> {
  if (variant === 'ber') return characterContents('VisibleString');
  return {
    write: (writer, text) => writeLatin1(writer, canonicalTime(kind, text)),
    read(reader, start, end) {
      const text = latin1(reader.bytes, start, end);
      try {
        const canonical = canonicalTime(kind, text);
        return text === canonical ? text : reader.fail('not-canonical', `"${text}" must be "${canonical}"`, start);
      } catch (error) {
        throw at(error, start);
      }
    },
  };
}

/** X.690 8.26: the digits alone are sent. Each dot stands for one. */
const LAYOUTS = { DATE: '....-..-..', 'TIME-OF-DAY': '..:..:..', 'DATE-TIME': '....-..-..T..:..:..' };

export function dateContents(kind: keyof typeof LAYOUTS): Contents<string> {
  const count = LAYOUTS[kind].split('.').length - 1;
  return {
    write: (writer, text) => writeLatin1(writer, text.replace(/\D/g, '')),
    read(reader, start, end) {
      if (end - start !== count) reader.fail('bad-encoding', `a ${kind} takes ${count} digits`, start);
      let next = start;
      return LAYOUTS[kind].replace(/\./g, () => String.fromCharCode(reader.bytes[next++]));
    },
  };
}

/** X.682 11. */
export function containingContents(type: ContainingType, coderOf: BerCoderOf): Contents {
  const { carrier, contained } = type;
  const inBits = carrier.kind === 'bit-string';
  const check = constraintCheck(carrier);
  const plain: Contents = inBits ? bitStringContents({ kind: 'bit-string', tags: [] }) : OCTET_STRING;
  const write = (writer: Writer, coder: BerCoder, value: Value): void => {
    if (inBits) writer.octet(0);
    const start = writer.position;
    coder.write(writer, value);
    const bytes = writer.bytes.subarray(start, writer.position);
    check?.(inBits ? { bytes, length: 8 * bytes.length } : bytes);
  };
  const hold = (reader: TlvReader): TlvReader => {
    if (!check) return reader;
    const carried = plain.read(reader, reader.position, reader.end);
    try {
      check(carried);
    } catch (error) {
      tolerate(reader, at(error, reader.position));
    }
    return reader;
  };
  const read = (held: TlvReader, coder: BerCoder): Value => {
    const start = held.position;
    if (inBits && held.octet() !== 0) held.fail('bad-encoding', 'a contained value must fill whole octets', start);
    return held.whole(coder.read);
  };
  if (contained.type.kind !== 'open' || contained.type.tags.length > 0) {
    const coder = coderOf(contained.type);
    return {
      write: (writer, value) => write(writer, coder, value),
      read: (reader, start, end) => read(hold(reader.part(start, end)), coder),
    };
  }
  const open = openCoder<Writer, TlvReader, TlvReader>(contained.type, coderOf, {
    write,
    writeUnknown(writer, value) {
      const carried = carriedOf(type, value, 'ber');
      check?.(carried);
      plain.write(writer, carried);
    },
    hold,
    read,
    readUnknown: (held, untyped) =>
      encodedOf(plain.read(held, held.position, held.end) as Bits | Uint8Array, untyped ? undefined : 'ber'),
  });
  return { write: open.write, read: (reader, start, end) => open.read(reader.part(start, end)) };
}
