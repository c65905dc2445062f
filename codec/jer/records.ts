import { completeRecord, rootOf } from '../asn1/components.ts';
import { describeValue, listNames } from '../asn1/describe.ts';
import type { Component, SequenceType } from '../asn1/model.ts';
import { fieldOf, type Fields, type Value } from '../asn1/values.ts';
import { instruction, memberNames, refuse } from './instructions.ts';
import type { JsonReader } from './json-reader.ts';
import { within, type JerCoder, type JerCoderOf, type JsonWriter } from './json-writer.ts';
import { mayBeNull } from './kinds.ts';

interface Field {
  readonly name: string;
  write(writer: JsonWriter, value: Value): void;
  /** Adds the value to `found`, unless it is the `null` that stands for an absent component. */
  read(reader: JsonReader, found: Map<string, Value>): void;
}

/** X.697 27, 29. */
export function recordCoder(type: SequenceType, coderOf: JerCoderOf): JerCoder<Fields> {
  return instruction(type, 'ARRAY') ? arrayCoder(type, coderOf) : objectCoder(type, coderOf);
}

function mayBeAbsent({ optional, addition }: Component): boolean {
  return optional || addition !== undefined;
}

function fieldFor(component: Component, coderOf: JerCoderOf): Field {
  const { name, type } = component;
  const { write, read } = coderOf(type, name);
  const nullIsAbsent = mayBeAbsent(component) && !mayBeNull(type);
  return {
    name,
    write: (writer, value) => within(name, () => write(writer, value)),
    read: (reader, found) =>
      within(name, () => {
        if (nullIsAbsent && reader.kind() === 'null') reader.skipValue();
        else found.set(name, read(reader));
      }),
  };
}

/** X.697 27.3. */
function objectCoder(type: SequenceType, coderOf: JerCoderOf): JerCoder<Fields> {
  const keys = memberNames(type.components);
  const fields = type.components.map((component) => fieldFor(component, coderOf));
  const labels = keys.map((key) => `${JSON.stringify(key)}:`);
  const byKey = new Map(keys.map((key, index) => [key, fields[index]]));
  return {
    write(writer, record) {
      let separator = '';
      writer.add('{');
      fields.forEach((field, index) => {
        const value = fieldOf(record, field.name);
        if (value === undefined) return;
        writer.add(separator + labels[index]);
        field.write(writer, value);
        separator = ',';
      });
      writer.add('}');
    },
    read(reader) {
      const offset = reader.bitOffset / 8;
      const [found, seen] = [new Map<string, Value>(), new Set<string>()];
      reader.object((key, start) => {
        const field = byKey.get(key);
        if (!field && type.extensible) return reader.skipValue();
        if (!field) return reader.fail('bad-encoding', `${describeValue(key)} is not one of ${listNames(keys)}`, start);
        if (seen.has(key)) reader.fail('bad-encoding', `${describeValue(key)} comes twice`, start);
        seen.add(key);
        field.read(reader, found);
      });
      return completeRecord(type, found, offset);
    },
  };
}

/** X.697 14, 27.2. */
function arrayCoder(type: SequenceType, coderOf: JerCoderOf): JerCoder<Fields> {
  const { components } = type;
  const unclear = components.find((component) => mayBeAbsent(component) && mayBeNull(component.type));
  if (unclear) refuse('ARRAY', `cannot tell an absent ${unclear.name} from one that is null`);
  const ordered = [...rootOf(components), ...components.filter(({ addition }) => addition !== undefined)];
  const fields = ordered.map((component) => fieldFor(component, coderOf));
  return {
    write(writer, record) {
      writer.add('[');
      fields.forEach((field, index) => {
        const value = fieldOf(record, field.name);
        if (index > 0) writer.add(',');
        if (value === undefined) writer.add('null');
        else field.write(writer, value);
      });
      writer.add(']');
    },
    read(reader) {
      const offset = reader.bitOffset / 8;
      const found = new Map<string, Value>();
      let count = 0;
      reader.array((index) => {
        count++;
        if (index < fields.length) fields[index].read(reader, found);
        else if (type.extensible) reader.skipValue();
        else reader.fail('bad-encoding', `expected at most ${fields.length} elements`);
      });
      // Any null may be left off the end, even one that is the value of a NULL (27.2.2).
      for (const { name, type: omitted } of ordered.slice(count)) if (omitted.kind === 'null') found.set(name, null);
      return completeRecord(type, found, offset);
    },
  };
}
