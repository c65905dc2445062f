import { countItems, inside } from '../asn1/coding-state.ts';
import { sizeBounds, valueBounds } from '../asn1/effective.ts';
import type { Constraint, EnumeratedType, ListType, Type } from '../asn1/model.ts';
import type { Value } from '../asn1/values.ts';
import { WORD_BITS } from './bit-writer.ts';
import type { PerCoderOf } from './nested.ts';
import { itemNames } from './numbers.ts';
import { bitLength, type PerCoder } from './whole-numbers.ts';

// Most of a message is small numbers, enumerations and short lists, each one field of a fixed width (X.691 11.5.6,
// 11.5.7.1). These coders check and code such a value in one step. They leave any other, sound or not, to the full coder.

type Shortcut = PerCoder['shortcut'];

export function shortcutOf(type: Type, aligned: boolean, coderOf: PerCoderOf): Shortcut {
  const { constraints = [] } = type;
  if (type.kind === 'integer' && constraints.every(isRange)) return integerShortcut(type, aligned);
  if (type.kind === 'enumerated' && constraints.length === 0) return enumeratedShortcut(type, aligned);
  const isList = type.kind === 'sequence-of' || type.kind === 'set-of';
  return isList && constraints.every(isSizeRange) ? listShortcut(type, aligned, coderOf) : undefined;
}

function isRange({ kind }: Constraint): boolean {
  return kind === 'range';
}

function isSizeRange(constraint: Constraint): boolean {
  return constraint.kind === 'size' && isRange(constraint.of);
}

/** Undefined unless the numbers from 0 to `most` take one short field with no padding. */
function widthOf(most: number, aligned: boolean): number | undefined {
  return most >= 0 && most < (aligned ? 0xff : 2 ** WORD_BITS) ? bitLength(most) : undefined;
}

function integerShortcut(type: Type, aligned: boolean): Shortcut {
  const bounds = valueBounds(type);
  const [min, max] = [Number(bounds.min), Number(bounds.max)];
  const width = (min | 0) === min ? widthOf(max - min, aligned) : undefined;
  if (width === undefined) return undefined;
  return ({ write, read }) => ({
    write(writer, value) {
      const fits = typeof value === 'number' && (value | 0) === value && value >= min && value <= max;
      if (fits) writer.bits(value - min, width);
      else write(writer, value);
    },
    read(reader) {
      const value = min + reader.bits(width);
      if (value <= max) return value;
      reader.position -= width;
      return read(reader);
    },
  });
}

/** The extension bit is zero for an item of the root, so it only widens the field. */
function enumeratedShortcut(type: EnumeratedType, aligned: boolean): Shortcut {
  const names = itemNames(type).slice(0, type.items.filter(({ addition }) => !addition).length);
  const indexes = new Map<Value, number>(names.map((name, index) => [name, index]));
  const rootWidth = widthOf(names.length - 1, aligned);
  if (rootWidth === undefined || rootWidth === WORD_BITS) return undefined;
  const width = rootWidth + Number(type.extensible);
  return ({ write, read }) => ({
    write(writer, value) {
      const index = indexes.get(value);
      if (index === undefined) write(writer, value);
      else writer.bits(index, width);
    },
    read(reader) {
      const index = reader.remaining < width ? names.length : reader.bitsAt(reader.position, width);
      if (index >= names.length) return read(reader);
      reader.position += width;
      return names[index];
    },
  });
}

/** A length with no bound below 64K takes one octet up to 127 (11.9.3.6). */
function listShortcut(type: ListType, aligned: boolean, coderOf: PerCoderOf): Shortcut {
  const { min, max: bound } = sizeBounds(type);
  const bounded = bound < 0x10000;
  const width = bounded ? widthOf(bound - min, aligned) : aligned ? undefined : 8;
  if (width === undefined) return undefined;
  const [base, max] = bounded ? [min, bound] : [0, 0x7f];
  const { write: writeItem, read: readItem } = coderOf(type.item.type, '');
  return ({ write, read }) => ({
    write(writer, items) {
      if (!Array.isArray(items) || items.length < min || items.length > max) return write(writer, items);
      writer.bits(items.length - base, width);
      countItems(writer, items.length);
      let index = 0;
      try {
        for (; index < items.length; index++) writeItem(writer, items[index] as Value);
      } catch (error) {
        throw inside(error, index);
      }
    },
    read(reader) {
      const count = base + reader.bits(width);
      if (count < min || count > max) {
        reader.position -= width;
        return read(reader);
      }
      countItems(reader, count);
      const items = new Array<Value>(count);
      let index = 0;
      try {
        for (; index < count; index++) items[index] = readItem(reader);
      } catch (error) {
        throw inside(error, index);
      }
      return items;
    },
  });
}
