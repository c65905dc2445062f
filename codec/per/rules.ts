import { decodeOid, encodeOid } from '../asn1/contents/oid.ts';
import { decodeReal, encodeReal } from '../asn1/contents/real.ts';
import { isKnownMultiplier } from '../asn1/alphabets.ts';
import { decodeString, encodeString } from '../asn1/contents/string.ts';
import type { StringType, Type } from '../asn1/model.ts';
import { keepingExtendedLength } from '../asn1/named-bits.ts';
import { defineRule, type Rule } from '../asn1/rule.ts';
import { fault } from '../asn1/coding-state.ts';
import { BitReader } from './bit-reader.ts';
import { BitWriter } from './bit-writer.ts';
import { charactersCoder } from './characters.ts';
import { containingCoder, openField, openTypeCoder, type PerCoderOf } from './nested.ts';
import { enumeratedCoder, integerCoder } from './numbers.ts';
import { sequenceCoder } from './sequence.ts';
import { shortcutOf } from './shortcuts.ts';
import { sizedCoder } from './sized.ts';
import { BITS, contentsCoder, OCTETS, stringSize } from './strings.ts';
import { choiceCoder, listCoder } from './structures.ts';
import { timeCoder } from './time.ts';
import type { PerCoder } from './whole-numbers.ts';

/** A place in bits must fit 31 bits, whatever the caller's limit on length. */
export const MAX_OCTETS = 2 ** 28 - 1;

/** The ALIGNED variant of BASIC-PER (X.691). */
export const per = rule('per', true);

/** The UNALIGNED variant of BASIC-PER (X.691). */
export const uper = rule('uper', false);

function rule(name: string, aligned: boolean): Rule {
  return defineRule<Uint8Array, BitWriter, BitReader>({
    name,
    text: false,
    build: (type, coderOf) => ({ ...bareCoder(type, aligned, coderOf), shortcut: shortcutOf(type, aligned, coderOf) }),
    encode: (coder, value, coding) => BitWriter.complete(coder.write, value, coding, aligned).bytes,
    decode(coder, input, coding) {
      if (input.length === 0) throw fault('truncated', 'the input is empty', 0);
      if (input.length > MAX_OCTETS) throw fault('limit', `PER takes at most ${MAX_OCTETS} octets`);
      return new BitReader(coding, aligned, input, 0, 8 * input.length).whole(coder.read);
    },
  });
}

export function bareCoder(type: Type, aligned: boolean, coderOf: PerCoderOf): PerCoder {
  switch (type.kind) {
    case 'boolean':
      return { write: (writer, value) => writer.bits(value ? 1 : 0, 1), read: (reader) => reader.bits(1) === 1 };
    case 'null':
      return { write: () => undefined, read: () => null };
    case 'integer':
      return integerCoder(type, aligned);
    case 'enumerated':
      return enumeratedCoder(type, aligned);
    case 'real':
      return contentsCoder(aligned, encodeReal, (octets) => decodeReal(octets, 0, octets.length));
    case 'oid':
      return contentsCoder(
        aligned,
        (oid: string) => encodeOid(oid, type.relative),
        (octets) => decodeOid(octets, 0, octets.length, type.relative),
      );
    case 'bit-string':
      return keepingExtendedLength(type, sizedCoder(stringSize(type), aligned, BITS));
    case 'octet-string':
      return sizedCoder(stringSize(type), aligned, OCTETS);
    case 'string':
      return stringCoder(type, aligned);
    case 'time':
      return timeCoder(type.timeKind, aligned);
    case 'sequence':
    case 'set':
      return sequenceCoder(type, aligned, coderOf);
    case 'sequence-of':
    case 'set-of':
      return listCoder(type, aligned, coderOf);
    case 'choice':
      return choiceCoder(type, aligned, coderOf);
    case 'containing':
      return containingCoder(type, aligned, coderOf);
    case 'open':
      return openTypeCoder(type, openField(aligned), aligned, coderOf);
  }
}

/** X.691 30. */
function stringCoder(type: StringType, aligned: boolean): PerCoder<string> {
  const { stringKind } = type;
  if (isKnownMultiplier(stringKind)) return charactersCoder(type, aligned);
  return contentsCoder(
    aligned,
    (text) => encodeString(stringKind, text),
    (octets) => decodeString(stringKind, octets, 0, octets.length),
  );
}
