import { chosenName, rootOf } from '../asn1/components.ts';
import { sizeBounds } from '../asn1/effective.ts';
import type { ChoiceType, ListType } from '../asn1/model.ts';
import { countItems, inside } from '../asn1/coding-state.ts';
import { canonicalOrder } from '../asn1/tags.ts';
import { UNKNOWN, type Fields, type Value } from '../asn1/values.ts';
import { enclosed, openField, type PerCoderOf } from './nested.ts';
import { indexCoder } from './numbers.ts';
import { fieldCoder } from './sequence.ts';
import { sizedCoder, type Run } from './sized.ts';
import type { PerCoder } from './whole-numbers.ts';

/** X.691 20, 22.2. */
export function listCoder(type: ListType, aligned: boolean, coderOf: PerCoderOf): PerCoder<readonly Value[]> {
  const { write, read } = coderOf(type.item.type, '');
  const run: Run<readonly Value[]> = {
    put(writer, items, from, count) {
      countItems(writer, count);
      let index = from;
      try {
        for (; index < from + count; index++) write(writer, items[index]);
      } catch (error) {
        throw inside(error, index);
      }
    },
    take(reader, count, before) {
      // An item may take no bits, so only the limit stops a few octets from announcing millions.
      countItems(reader, count);
      const items: Value[] = [];
      try {
        while (items.length < count) items.push(read(reader));
      } catch (error) {
        throw inside(error, before + items.length);
      }
      return items;
    },
    join: (parts) => parts.flat(),
  };
  return sizedCoder({ ...sizeBounds(type), alignsRun: false }, aligned, run);
}

/** X.691 23. */
export function choiceCoder(type: ChoiceType, aligned: boolean, coderOf: PerCoderOf): PerCoder<Fields> {
  const root = canonicalOrder(rootOf(type.alternatives));
  const alternatives = [...root, ...type.alternatives.filter(({ addition }) => addition !== undefined)];
  const envelope = openField(aligned);
  const coders = alternatives.map(({ name, type: alternative, addition }) => {
    const coder = coderOf(alternative, name);
    return fieldCoder(name, addition === undefined ? coder : enclosed(envelope, coder));
  });
  const indexes = new Map(alternatives.map(({ name }, index) => [name, index]));
  const chooser = indexCoder(root.length, type.extensible, aligned);
  return {
    write(writer, value) {
      const index = indexes.get(chosenName(value)) as number;
      chooser.write(writer, index);
      coders[index].write(writer, value);
    },
    read(reader) {
      const index = chooser.read(reader);
      if (index < coders.length) return coders[index].read(reader);
      envelope.read(reader);
      return { [UNKNOWN]: null };
    },
  };
}
