import { constraintCheck } from '../../asn1/checks.ts';
import { at as atOffset } from '../../asn1/coding-state.ts';
import { formatBits, parseBits } from '../../asn1/contents/bits.ts';
import { sizeBounds } from '../../asn1/effective.ts';
import { tolerate } from '../../asn1/lenient.ts';
import { failAt, type Span } from '../../asn1/text/cursor.ts';
import type { Bits, Value } from '../../asn1/values.ts';
import { BitReader } from '../../per/bit-reader.ts';
import { chooseConditional } from '../notation/conditions.ts';
import type { Properties } from '../notation/properties.ts';
import type { ObjectSet } from '../notation/scope.ts';
import type { BitCodes, Structure } from '../notation/structure.ts';
import { digitsOf } from '../notation/values.ts';
import { codeReader, everyCode, writeDigits } from './bits.ts';
import { fieldPart } from './fields.ts';
import { bitsOf, outerPart } from './outer.ts';
import { converted, type Application, type Part } from './part.ts';
import { placed } from './placement.ts';
import { progressOf } from './progress.ts';
import { repetitionPart, type Items } from './repetition.ts';
import { replaced } from './replacement.ts';
import { alphabetOf, asBits, type Sort } from './scalars.ts';
import { Space } from './space.ts';
import { fixedWidth } from './transform-kinds.ts';
import { chainOf } from './transforms.ts';

type Text = string | Bits | Uint8Array;

/** Bit, octet and character strings (X.692 23.2, 23.4, 23.9). */
export function stringPart(
  application: Application,
  properties: Properties,
  structure: Structure,
  set: ObjectSet,
): Part {
  const { type, codes } = structure;
  const carrier = type.kind === 'containing' ? type.carrier : type;
  const bounds = sizeBounds(carrier);
  const repetition = chooseConditional(properties, 'conditional-repetition', bounds);
  if (repetition.replace) {
    const whole =
      repetition.replace.whole ?? failAt(repetition.at, 'only the whole STRUCTURE of a string can be replaced');
    return placed(properties, structure, replaced(application, whole, structure, { set }));
  }
  const { by, size, unit } = repetition.space ?? {};
  let part: Part;
  if (codes && !properties.transforms && !properties.valueReversal && (by === 'not-needed' || (!by && size === -1))) {
    const code = codePart(codes, properties.at);
    const delimited = { at: repetition.at, handle: '', size: -1, unit: unit || 1 };
    const space = new Space({ ...repetition, space: delimited }, structure);
    part = placed(repetition, structure, {
      write: (writer, value) => space.write(writer, () => code.write(writer, value)),
      read: (reader) => space.read(reader, code.read),
    });
  } else
    part = repetitionPart(application, repetition, structure, { bounds, ...itemsOf(properties, structure) }) as Part;
  if (type.kind === 'containing') part = containing(application, structure, part, properties.contents ?? set);
  return placed(properties, structure, part);
}

/** A bit string that is one of a self-delimiting set (23.2.3.9). */
export function codePart(codes: readonly BitCodes[], at: Span): Part {
  const part: Part<string> = { write: writeDigits, read: codeReader(codes, at) };
  return converted<Value, string>(part, (value) => formatBits(value as Bits), parseBits);
}

/** Each item is a character, or the digits of a bit or an octet. */
function itemsOf({ at, transforms, valueReversal }: Properties, structure: Structure): Omit<Items<Text>, 'bounds'> {
  const { category } = structure;
  const unit = category === 'bitstring' ? 1 : category === 'octetstring' ? 8 : undefined;
  if (!unit && !transforms) failAt(at, 'a character string needs TRANSFORMS, such as CHAR-TO-BITS');
  const source: Sort = unit
    ? { kind: 'bits', codes: everyCode(unit) }
    : { kind: 'character', alphabet: alphabetOf(structure) };
  const { result, forward, backward } = chainOf(transforms, source, 'bits', at);
  const codes =
    result.codes ?? failAt(at, 'the transforms must give self-delimiting bits, such as those of a fixed SIZE');
  const code: Part<string> = { write: writeDigits, read: codeReader(codes, at) };
  const ordered = (items: string[]): string[] => (valueReversal ? items.reverse() : items);
  return {
    part: converted(
      code,
      (item: Value) => forward(item as string) as string,
      (digits) => backward(digits) as string,
    ),
    width: fixedWidth(result),
    split(value) {
      if (value instanceof Uint8Array) return ordered(Array.from(value, (octet) => digitsOf(octet, 8)));
      return ordered([...(typeof value === 'string' ? value : formatBits(value))]);
    },
    join(items) {
      const text = ordered(items as string[]).join('');
      return unit === undefined ? text : unit === 1 ? parseBits(text) : parseBits(text).bytes;
    },
    whole:
      unit && !transforms && !valueReversal
        ? {
            write: (writer, value) => writer.copy(asBits(value).bytes, 0, unit * value.length),
            read: (reader, length) => (unit === 1 ? { bytes: reader.copy(length), length } : reader.copy(8 * length)),
          }
        : undefined,
  };
}

/** A string that holds a complete encoding (22.11). */
function containing(application: Application, structure: Structure, string: Part, set: ObjectSet): Part {
  const { type, fields, category } = structure;
  const contents = outerPart(fieldPart(application, structure, fields[0], { set }), set);
  const check = (type.kind === 'containing' && constraintCheck(type.carrier)) || ((value: Value) => value);
  return {
    write(writer, value) {
      const bits = bitsOf(contents, value, writer.coding);
      const progress = progressOf(writer);
      if (category === 'octetstring' && bits.length % 8 !== 0)
        progress.refuse(`${bits.length} bits are not whole octets`);
      progress.attempt(writer, () => string.write(writer, check(category === 'octetstring' ? bits.bytes : bits)));
    },
    read(reader) {
      const start = reader.bitOffset;
      const carried = string.read(reader);
      try {
        check(carried);
      } catch (error) {
        tolerate(reader, atOffset(error, start >>> 3));
      }
      const { bytes, length } = asBits(carried);
      const origin = Math.max(0, reader.bitOffset - length);
      return contents.read(new BitReader(reader.coding, false, bytes, 0, length, origin));
    },
    handle: string.handle,
  };
}
