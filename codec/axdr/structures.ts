import type { CoderOf } from '../asn1/coder.ts';
import { absentValue, chosenName, sentTest } from '../asn1/components.ts';
import type { ChoiceType, Component, ListType, Member, SequenceType } from '../asn1/model.ts';
import type { Reader } from '../asn1/reader.ts';
import { type FieldReader, type FieldWriter, recordReader, recordWriter } from '../asn1/record.ts';
import { countItems, fault, inside } from '../asn1/coding-state.ts';
import type { Fields, Value } from '../asn1/values.ts';
import type { Writer } from '../asn1/writer.ts';
import { type AxdrCoder, BOOLEAN } from './numbers.ts';
import { sizeCoder } from './strings.ts';

export type AxdrCoderOf = CoderOf<Writer, Reader>;

const CONTEXT = 2;

/** 6.9. */
export function sequenceCoder({ components }: SequenceType, coderOf: AxdrCoderOf): AxdrCoder<Fields> {
  const fields = components.map((component) => within(component.name, () => fieldCoder(component, coderOf)));
  const [write, read] = [recordWriter(fields), recordReader(fields)];
  return { write: (writer, record) => write(writer, record), read: (reader) => read(reader) };
}

/** 6.8. A usage flag comes before a component that may be absent. */
function fieldCoder(component: Component, coderOf: AxdrCoderOf): FieldReader<Reader, void> & FieldWriter<Writer, void> {
  const { name, optional } = component;
  const { write, read } = coderOf(component.type, name);
  const isSent = sentTest(component);
  return {
    name,
    optional,
    write(writer, value) {
      const sent = !optional || isSent(value);
      if (optional) BOOLEAN.write(writer, sent);
      if (sent) write(writer, value as Value);
    },
    read: (reader) => (!optional || BOOLEAN.read(reader) ? read(reader) : absentValue(component)),
  };
}

/** 6.6. The tag is one octet. 6.7 calls it a variable-length integer, but DLMS sends tags above 127 as 6.6 says. */
export function choiceCoder({ alternatives }: ChoiceType, coderOf: AxdrCoderOf): AxdrCoder<Fields> {
  const coded = alternatives.map(({ name, type }) =>
    within(name, () => ({ name, tag: tagOf({ name, type }), coder: coderOf(type, name) })),
  );
  const byName = new Map(coded.map((alternative) => [alternative.name, alternative]));
  const byTag = new Map(coded.map((alternative) => [alternative.tag, alternative]));
  if (byTag.size < coded.length) throw fault('bad-schema', 'two alternatives have the same tag');
  return {
    write(writer, value) {
      const { name, tag, coder } = byName.get(chosenName(value)) as (typeof coded)[number];
      writer.octet(tag);
      within(name, () => coder.write(writer, value[name] as Value));
    },
    read(reader) {
      const tag = reader.octet();
      const { name, coder } =
        byTag.get(tag) ?? reader.fail('bad-encoding', `no alternative has the tag [${tag}]`, reader.position - 1);
      return { [name]: within(name, () => coder.read(reader)) };
    },
  };
}

function tagOf({ type }: Member): number {
  const tag = type.tags.at(0);
  if (tag?.tagClass === CONTEXT && tag.number <= 0xff) return tag.number;
  throw fault('unsupported', 'A-XDR needs a tag from [0] to [255] on each alternative');
}

/** 6.10. */
export function listCoder(type: ListType, coderOf: AxdrCoderOf): AxdrCoder<readonly Value[]> {
  const size = sizeCoder(type);
  const { write, read } = coderOf(type.item.type, '');
  return {
    write(writer, items) {
      countItems(writer, items.length);
      size.write(writer, items.length);
      for (const [index, item] of items.entries()) within(index, () => write(writer, item));
    },
    read(reader) {
      const count = size.read(reader);
      countItems(reader, count);
      const items: Value[] = [];
      while (items.length < count) items.push(within(items.length, () => read(reader)));
      return items;
    },
  };
}

function within<T>(step: string | number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw inside(error, step);
  }
}
