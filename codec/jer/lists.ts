import { constraintCheck, shapeCheck } from '../asn1/checks.ts';
import { ALPHABETS } from '../asn1/alphabets.ts';
import type { ListType } from '../asn1/model.ts';
import { countItems } from '../asn1/coding-state.ts';
import type { Fields, Value } from '../asn1/values.ts';
import { instruction, refuse } from './instructions.ts';
import { within, type JerCoder, type JerCoderOf, type JsonWriter } from './json-writer.ts';

/** X.697 28, 30. */
export function listCoder(type: ListType, coderOf: JerCoderOf): JerCoder<readonly Value[]> {
  if (instruction(type, 'OBJECT')) return mapCoder(type, coderOf);
  const { write, read } = coderOf(type.item.type, '');
  return {
    write: (writer, items) => writeItems(writer, '[]', items, write),
    read(reader) {
      const items: Value[] = [];
      reader.array((index) => {
        countItems(reader, 1);
        items.push(within(index, () => read(reader)));
      });
      return items;
    },
  };
}

function writeItems(
  writer: JsonWriter,
  [open, close]: string,
  items: readonly Value[],
  write: JerCoder['write'],
): void {
  countItems(writer, items.length);
  writer.add(open);
  for (const [index, item] of items.entries()) {
    if (index > 0) writer.add(',');
    within(index, () => write(writer, item));
  }
  writer.add(close);
}

/** X.697 17, 30.3: each item is a key and a value. */
function mapCoder({ item: { type } }: ListType, coderOf: JerCoderOf): JerCoder<readonly Value[]> {
  if (
    type.kind !== 'sequence' ||
    type.extensible ||
    type.components.length !== 2 ||
    type.components.some((c) => c.optional)
  ) {
    return refuse('OBJECT', 'needs items that are a SEQUENCE of two required components, with no extension marker');
  }
  const [key, entry] = type.components;
  const isText = key.type.kind === 'string' && ALPHABETS[key.type.stringKind] !== ALPHABETS.GeneralString;
  if (!isText && key.type.kind !== 'enumerated') refuse('OBJECT', `needs ${key.name} to be a string or an enumeration`);
  const [keyCoder, entryCoder] = [coderOf(key.type, key.name), coderOf(entry.type, entry.name)];
  const [checkShape, check = (pair: Value) => pair] = [shapeCheck(type), constraintCheck(type)];
  const writePair = (writer: JsonWriter, item: Value): void => {
    const pair = check(checkShape(item)) as Fields;
    within(key.name, () => keyCoder.write(writer, pair[key.name] as Value));
    writer.add(':');
    within(entry.name, () => entryCoder.write(writer, pair[entry.name] as Value));
  };
  return {
    write: (writer, items) => writeItems(writer, '{}', items, writePair),
    read(reader) {
      const items: Value[] = [];
      reader.object((_, start) => {
        countItems(reader, 1);
        const readPair = (): Value => ({
          [key.name]: within(key.name, () => keyCoder.read(reader.fork(start))),
          [entry.name]: within(entry.name, () => entryCoder.read(reader)),
        });
        items.push(within(items.length, () => check(readPair())));
      });
      return items;
    },
  };
}
