import { valueBounds, type Bounds } from '../asn1/effective.ts';
import type { EnumeratedType, Type } from '../asn1/model.ts';
import { UNKNOWN, type Integer } from '../asn1/values.ts';
import {
  add,
  constrainedNumber,
  readCounted,
  readSmall,
  writeCounted,
  writeSmall,
  type PerCoder,
} from './whole-numbers.ts';

const UNCONSTRAINED: PerCoder<Integer> = {
  write: (writer, value) => writeCounted(writer, value, true),
  read: (reader) => readCounted(reader, true),
};

/** X.691 13. */
export function integerCoder(type: Type, aligned: boolean): PerCoder<Integer> {
  const bounds = valueBounds(type);
  const root = rootInteger(bounds, aligned);
  if (!bounds.extensible) return root;
  const { min, max } = bounds;
  return {
    write(writer, value) {
      const inRoot = value >= min && value <= max;
      writer.bits(inRoot ? 0 : 1, 1);
      (inRoot ? root : UNCONSTRAINED).write(writer, value);
    },
    read(reader) {
      const start = reader.position;
      if (reader.bits(1) === 1) return UNCONSTRAINED.read(reader);
      const value = root.read(reader);
      if (value > max) reader.breach(`${value} is sent as in the root, which ends at ${max}`, start);
      return value;
    },
  };
}

function rootInteger({ min, max }: Bounds, aligned: boolean): PerCoder<Integer> {
  if (min === -Infinity) return UNCONSTRAINED;
  const down = -min;
  if (max === Infinity) {
    return {
      write: (writer, value) => writeCounted(writer, add(value, down), false),
      read: (reader) => add(readCounted(reader, false), min),
    };
  }
  const { write, read } = constrainedNumber(add(max, down), aligned);
  return { write: (writer, value) => write(writer, add(value, down)), read: (reader) => add(read(reader), min) };
}

/**
 * The index of an item of an ENUMERATED (X.691 14) or of an alternative of a CHOICE (23.5 to 23.8). The additions are
 * numbered on from the root here; one that this version does not know has an index past them all.
 */
export function indexCoder(rootCount: number, extensible: boolean, aligned: boolean, ofItem = false): PerCoder<number> {
  const root = constrainedNumber(rootCount - 1, aligned);
  return {
    write(writer, index) {
      if (extensible) writer.bits(index < rootCount ? 0 : 1, 1);
      if (index < rootCount) root.write(writer, index);
      else writeSmall(writer, index - rootCount);
    },
    read(reader) {
      const start = reader.position;
      if (extensible && reader.bits(1) === 1) return rootCount + readSmall(reader);
      const index = root.read(reader) as number;
      if (index < rootCount) return index;
      // Nothing follows an item, but there is no going on past an alternative whose type is not known.
      const reason = `the index ${index} is not below ${rootCount}`;
      if (!ofItem) reader.fail('constraint', reason, start);
      reader.breach(reason, start);
      return Infinity;
    },
  };
}

/** In the order of their indexes: the root, and then the additions (X.691 14.1). */
export function itemNames({ items }: EnumeratedType): string[] {
  const sorted = items.toSorted((a, b) => Number(a.addition) - Number(b.addition) || a.number - b.number);
  return sorted.map(({ name }) => name);
}

/** X.691 14. */
export function enumeratedCoder(type: EnumeratedType, aligned: boolean): PerCoder<string> {
  const { items, extensible } = type;
  const names = itemNames(type);
  const indexes = new Map(names.map((name, index) => [name, index]));
  const { write, read } = indexCoder(items.filter(({ addition }) => !addition).length, extensible, aligned, true);
  return {
    write: (writer, name) => write(writer, indexes.get(name) as number),
    read: (reader) => names[read(reader)] ?? UNKNOWN,
  };
}
