import { predefinedIdentification } from '../asn1/associated.ts';
import { absentValue, additionsOf, groupType, pick, rootOf, sentTest, type Addition } from '../asn1/components.ts';
import type { Component, SequenceType } from '../asn1/model.ts';
import { recordReader, recordWriter, type FieldReader, type FieldWriter } from '../asn1/record.ts';
import { fault, inside } from '../asn1/coding-state.ts';
import { canonicalOrder } from '../asn1/tags.ts';
import { copyValue, fieldOf, type Fields, type Value } from '../asn1/values.ts';
import type { BitReader } from './bit-reader.ts';
import { WORD_BITS, type BitWriter } from './bit-writer.ts';
import { enclosed, openField, type Envelope, type PerCoderOf } from './nested.ts';
import { FRAGMENT, readLength, writeLength, type PerCoder } from './whole-numbers.ts';

/** X.691 19, 21, 28 and 31. */
export function sequenceCoder(type: SequenceType, aligned: boolean, coderOf: PerCoderOf): PerCoder<Fields> {
  const identification = predefinedIdentification(type);
  if (identification !== undefined) return predefinedCoder(identification, type.components[1], coderOf);
  const { components, extensible } = type;
  if (components.length >= FRAGMENT) throw fault('unsupported', `a SEQUENCE or SET of ${FRAGMENT} components or more`);

  const root = type.kind === 'set' ? canonicalOrder(rootOf(components)) : rootOf(components);
  let preambleLength = extensible ? 1 : 0;
  const fields = root.map((component) => rootField(component, component.optional ? preambleLength++ : -1, coderOf));
  const names = components.map(({ name }) => name);
  const [writeRoot, readRoot] = [recordWriter(fields), recordReader(fields, names)];
  const additions = extensible ? additionsCoder(additionsOf(type), aligned, coderOf) : undefined;
  if (preambleLength === 0) return { write: writeRoot, read: readRoot } as PerCoder<Fields>;
  const writeAdditions = root.length < components.length ? additions?.write : undefined;
  return {
    write(writer, record) {
      const preamble = writer.position;
      if (preambleLength <= WORD_BITS) writer.bits(0, preambleLength);
      else writer.zeros(preambleLength);
      writeRoot(writer, record, preamble);
      writeAdditions?.(writer, record, preamble);
    },
    read(reader) {
      const preamble = reader.skip(preambleLength);
      const record = readRoot(reader, preamble);
      additions?.read(reader, record, preamble);
      return record;
    },
  };
}

/** `bit` is the component's place in the preamble, if it has one. The state is where the preamble begins. */
function rootField(
  component: Component,
  bit: number,
  coderOf: PerCoderOf,
): FieldWriter<BitWriter, number> & FieldReader<BitReader, number> {
  const { name, optional } = component;
  const { write, read } = coderOf(component.type, name);
  if (!optional) return { name, optional, write, read };
  const isSent = sentTest(component);
  return {
    name,
    optional,
    ignoresAbsent: true,
    write(writer, value: Value, preamble) {
      if (!isSent(value)) return;
      writer.raise(preamble + bit);
      write(writer, value);
    },
    read: (reader, preamble) => (reader.isRaised(preamble + bit) ? read(reader) : absentValue(component)),
  };
}

interface AdditionsCoder {
  write(writer: BitWriter, record: Fields, preamble: number): void;
  read(reader: BitReader, record: Record<string, Value>, preamble: number): void;
}

/** X.691 19.6 to 19.9. */
function additionsCoder(additions: readonly Addition[], aligned: boolean, coderOf: PerCoderOf): AdditionsCoder {
  const envelope = openField(aligned);
  const coders = additions.map((addition) => additionCoder(addition, envelope, coderOf));
  const defaulted = additions.flatMap(({ components }) => components).filter((c) => c.defaultValue !== undefined);
  return {
    write(writer, record, preamble) {
      const sent = coders.map(({ isSent }) => isSent(record));
      if (!sent.includes(true)) return;
      writer.raise(preamble);
      writeBitmapLength(writer, sent.length);
      for (const present of sent) writer.bits(Number(present), 1);
      coders.forEach(({ write }, index) => sent[index] && write(writer, record));
    },
    read(reader, record, preamble) {
      const count = reader.isRaised(preamble) ? readBitmapLength(reader) : 0;
      const bitmap = reader.skip(count);
      for (let index = 0; index < count; index++) {
        if (!reader.isRaised(bitmap + index)) continue;
        if (index < coders.length) Object.assign(record, coders[index].read(reader));
        else envelope.read(reader);
      }
      for (const component of defaulted) {
        if (!Object.hasOwn(record, component.name)) record[component.name] = absentValue(component) as Value;
      }
    },
  };
}

/** A normally small length (X.691 11.9.3.4). */
function writeBitmapLength(writer: BitWriter, length: number): void {
  if (length <= 64) return writer.bits(length - 1, 7);
  writer.bits(1, 1);
  writeLength(writer, length);
}

function readBitmapLength(reader: BitReader): number {
  const length = reader.bits(1) === 0 ? reader.bits(6) + 1 : readLength(reader);
  return length < FRAGMENT
    ? length
    : reader.fail('limit', `more extension additions than the limit of ${FRAGMENT - 1}`);
}

/** Writes its own part of a record, and reads that part. */
function additionCoder(
  addition: Addition,
  envelope: Envelope,
  coderOf: PerCoderOf,
): PerCoder<Fields> & { isSent(record: Fields): boolean } {
  const { components, grouped } = addition;
  const tests = components.map(sentTest);
  const isSent = (record: Fields): boolean => components.some(({ name }, i) => tests[i](fieldOf(record, name)));
  if (grouped) {
    const { write, read } = enclosed(envelope, coderOf(groupType(addition))) as PerCoder<Fields>;
    return { isSent, write: (writer, record) => write(writer, pick(record, components)), read };
  }
  const [{ name, type }] = components;
  return { isSent, ...fieldCoder(name, enclosed(envelope, coderOf(type, name))) };
}

/** One component or alternative, as an object that has no other key. */
export function fieldCoder(name: string, { write, read }: PerCoder): PerCoder<Fields> {
  return {
    write(writer, record) {
      try {
        write(writer, record[name] as Value);
      } catch (error) {
        throw inside(error, name);
      }
    },
    read(reader) {
      try {
        return { [name]: read(reader) };
      } catch (error) {
        throw inside(error, name);
      }
    },
  };
}

/** X.691 28.2, 31.2. */
function predefinedCoder(identification: Value, { name, type }: Component, coderOf: PerCoderOf): PerCoder<Fields> {
  const { write, read } = fieldCoder(name, coderOf(type, name));
  return { write, read: (reader) => ({ identification: copyValue(identification), ...read(reader) }) };
}
