import { countItems, inside } from '../../asn1/coding-state.ts';
import type { Bounds } from '../../asn1/effective.ts';
import { failAt } from '../../asn1/text/cursor.ts';
import type { Value } from '../../asn1/values.ts';
import type { BitReader } from '../../per/bit-reader.ts';
import type { BitWriter } from '../../per/bit-writer.ts';
import { SIZES, type Properties } from '../notation/properties.ts';
import type { Structure } from '../notation/structure.ts';
import { comesNext, writeDigits } from './bits.ts';
import { countDeterminant, flagDeterminant } from './determinants.ts';
import type { Application, Part } from './part.ts';
import { aligning, placed, preceded, recogniser } from './placement.ts';
import { progressOf } from './progress.ts';
import { outside } from './scalars.ts';
import { atEnd, Space } from './space.ts';

// A list, or a string as the repetition of its bits, octets or characters (X.692 22.7, 23.14).

/** The items of a value `V`. */
export interface Items<V> {
  readonly bounds: Bounds<number>;
  readonly part: Part;
  /** In bits, if it never varies. */
  readonly width?: number;
  /** That of an item of a list. */
  readonly structure?: Structure;
  split(value: V): ArrayLike<Value>;
  join(items: Value[]): V;
  /** For a string that is sent as it is. Its items are not counted against the limit. */
  readonly whole?: { write(writer: BitWriter, value: V): void; read(reader: BitReader, count: number): V };
}

/** How the end of the items is marked. */
interface Ending {
  afterItem?(writer: BitWriter, last: boolean): void;
  afterAll?(writer: BitWriter, count: number): void;
  /** The count, if a decoder knows it beforehand. */
  count?(reader: BitReader): number | undefined;
  /** Otherwise, whether there is another item. `width` is that of the last one. */
  more?(reader: BitReader, count: number, width?: number): boolean;
}

export function repetitionPart<V extends { readonly length: number }>(
  application: Application,
  properties: Properties,
  structure: Structure,
  items: Items<V>,
): Part<V> {
  const { at, space: given, alignment, alignsEach } = properties;
  if (!given) failAt(at, 'a repetition needs a REPETITION-SPACE');
  if (given.size === SIZES['fixed-to-max']) failAt(at, 'a REPETITION-SPACE cannot be fixed-to-max');
  // The default unit is the bit, but D.2.8 and D.5.5 leave it out where a field counts the items of a list.
  const counted = given.unit === 0 || (given.unit === undefined && items.structure && given.by?.startsWith('field'));
  const inBits = !counted && (given.by ? /^(field|container)/.test(given.by) : given.size > 0);
  const unit = counted ? 1 : given.unit;
  const bare = { at: given.at, handle: given.handle, unit, size: counted ? -1 : Math.max(-1, given.size) };
  const toEnd = counted && given.by === 'container';
  const space = new Space({ ...properties, space: inBits ? given : toEnd ? { ...given, unit } : bare }, structure);
  const ending = inBits || toEnd ? spaceEnding(items, space) : markedEnding(application, properties, structure, items);
  const each = alignsEach && alignment ? aligning(alignment) : undefined;
  const part = preceded(each, items.part);
  const whole = !each && ending.count && !ending.afterItem ? items.whole : undefined;

  function writeItems(writer: BitWriter, value: V): void {
    if (whole) {
      whole.write(writer, value);
      return ending.afterAll?.(writer, value.length);
    }
    countItems(writer, value.length);
    const all = items.split(value);
    for (let i = 0; i < all.length; i++) {
      try {
        part.write(writer, all[i]);
        ending.afterItem?.(writer, i === all.length - 1);
      } catch (error) {
        throw inside(error, i);
      }
    }
    ending.afterAll?.(writer, all.length);
  }

  function readItems(reader: BitReader): V {
    const count = ending.count?.(reader);
    if (whole && count !== undefined) return whole.read(reader, count);
    const all: Value[] = [];
    // An item may take no bits, so only the limit stops a few octets from announcing millions.
    countItems(reader, count ?? 0);
    for (let { width } = items; count === undefined ? ending.more?.(reader, all.length, width) : all.length < count;) {
      const start = reader.position;
      if (count === undefined) countItems(reader, 1);
      try {
        all.push(part.read(reader));
      } catch (error) {
        throw inside(error, all.length);
      }
      width = reader.position - start;
    }
    return items.join(all);
  }

  return placed(properties, structure, {
    write: (writer, value) => space.write(writer, () => writeItems(writer, value)),
    read: (reader) => space.read(reader, readItems),
  });
}

/** The items go on to the end of the space or of its container. */
function spaceEnding<V>({ bounds: { min, max, extensible }, width, whole }: Items<V>, { padding }: Space): Ending {
  const most = extensible ? Infinity : max;
  const padded = padding && !padding.unused;
  return {
    afterAll(writer) {
      if (padded) progressOf(writer).risks.add('padding');
    },
    count(reader) {
      if (!whole || !width || progressOf(reader).tail.declared) return undefined;
      const count = Math.floor(reader.remaining / width);
      return count > most && reader.remaining - most * width < progressOf(reader).tail.unit ? most : count;
    },
    more(reader, count, last) {
      if (count < min && !extensible) return true;
      const { remaining } = reader;
      if (remaining < progressOf(reader).tail.unit && (count >= most || remaining < (width ?? 1))) return false;
      return !atEnd(reader, last);
    },
  };
}

function markedEnding<V>(
  application: Application,
  properties: Properties,
  structure: Structure,
  items: Items<V>,
): Ending {
  const { at, space: given = failAt(at, 'a repetition needs a REPETITION-SPACE') } = properties;
  const { by, size, unit } = given;
  if (by === 'pattern') {
    const bits = properties.pattern?.bits ?? '0';
    return {
      afterAll(writer) {
        progressOf(writer).risks.add(`the pattern '${bits.slice(0, 40)}'B`);
        writeDigits(writer, bits);
      },
      more(reader) {
        if (!comesNext(reader, bits)) return true;
        reader.skip(bits.length);
        return false;
      },
    };
  }
  if (by === 'handle') {
    const next = recogniser(application, given.handle, [{ name: 'the repeated item', part: items.part }], at);
    return {
      afterAll: (writer) => void progressOf(writer).risks.add(`the handle "${given.handle}"`),
      more: (reader) => next(reader) === 0,
    };
  }
  if (by?.startsWith('flag')) {
    const flag = flagDeterminant(given, items.structure ?? failAt(at, 'the items of a string have no flag'));
    return {
      afterItem: (writer, last) => flag.put(writer, !last),
      afterAll: (_, count) => void (count > 0 || outside('a list that is ended by a flag cannot be empty')),
      more: (reader, count) => count === 0 || flag.get(reader),
    };
  }
  if (by?.startsWith('field') || (!by && size < -1)) {
    const { put, get } = countDeterminant(given, structure, 'the count');
    return { afterAll: put, count: get };
  }
  const { min, max } = items.bounds;
  const fixed = unit === 0 && size > 0 ? size : min === max ? min : undefined;
  if (fixed === undefined)
    failAt(at, 'the count of items varies, so the REPETITION-SPACE must be DETERMINED BY something');
  return {
    afterAll: (_, count) => void (count === fixed || outside(`the encoding has room for ${fixed} items, not ${count}`)),
    count: () => fixed,
  };
}
