import { predefinedIdentification } from '../asn1/associated.ts';
import { absentValue, additionsOf, groupType, pick, rootOf, sentTest, type Addition } from '../asn1/components.ts';
import { bitAt, bitsAt, resizeBits } from '../asn1/contents/bits.ts';
import type { Component, SequenceType } from '../asn1/model.ts';
import type { Reader } from '../asn1/reader.ts';
import { fieldGetter, recordReader, recordWriter, type FieldReader, type FieldWriter } from '../asn1/record.ts';
import { canonicalOrder } from '../asn1/tags.ts';
import { copyValue, type Fields, type Value } from '../asn1/values.ts';
import type { Writer } from '../asn1/writer.ts';
import { skipUnknown, wrapped } from './length.ts';
import { readCountedBits, writeCountedBits } from './strings.ts';
import { tagged } from './tag.ts';
import { refuseIfCanonical, type OerCoder, type OerCoderOf, type Variant } from './variant.ts';

/** Its state is the offset of the preamble. */
type Field = FieldReader<Reader, number> & FieldWriter<Writer, number>;
type ComponentCoder = (component: Component) => OerCoder;

/** The additions of a sequence, written and read once the root has been. */
interface Extensions {
  /** Returns whether there were any. */
  write(writer: Writer, record: Fields): boolean;
  read(reader: Reader, record: Record<string, Value>, present: boolean): void;
}

/**
 * 16, 18. A SET is sorted by tag in X.696; in NTCIP 1102 (2.3.10) it keeps its order, and each component has its tag
 * before it.
 */
export function sequenceCoder(type: SequenceType, coderOf: OerCoderOf, variant: Variant): OerCoder<Fields> {
  const ntcip = variant === 'ntcip-oer';
  const identification = ntcip ? undefined : predefinedIdentification(type);
  if (identification !== undefined) return predefinedCoder(type.components[1], identification, coderOf);
  const coderFor: ComponentCoder = ({ name, type: inner }) =>
    ntcip && type.kind === 'set' ? tagged(inner, coderOf(inner, name)) : coderOf(inner, name);
  const root = rootOf(type.components);
  return recordCoder(type, type.kind === 'set' && !ntcip ? canonicalOrder(root) : root, coderFor, variant);
}

/** 25.2, 28.2. */
function predefinedCoder({ name, type }: Component, identification: Value, coderOf: OerCoderOf): OerCoder<Fields> {
  const { write, read } = coderOf(type, name);
  return {
    write: recordWriter<Writer>([{ name, write }]),
    read: (reader) => ({ identification: copyValue(identification), [name]: read(reader) }),
  };
}

function recordCoder(
  type: SequenceType,
  root: readonly Component[],
  coderFor: ComponentCoder,
  variant: Variant,
): OerCoder<Fields> {
  let bits = Number(type.extensible);
  const fields = root.map((component): Field => {
    const coder = coderFor(component);
    if (component.optional) return optionalField(component, coder, bits++, variant);
    return { name: component.name, optional: false, write: coder.write, read: coder.read };
  });
  const writeRoot = recordWriter(fields);
  const readRoot = recordReader(
    fields,
    type.components.map(({ name }) => name),
  );
  if (bits === 0) return { write: writeRoot, read: readRoot } as OerCoder<Fields>;
  const extensions = type.extensible ? extensionsOf(type, coderFor, variant) : undefined;
  const [size, unusedMask] = [Math.ceil(bits / 8), (1 << (-bits & 7)) - 1];
  return {
    write(writer, record) {
      const preamble = writer.reserve(size);
      for (let i = 0; i < size; i++) writer.bytes[preamble + i] = 0;
      writeRoot(writer, record, preamble);
      if (extensions?.write(writer, record)) writer.bytes[preamble] |= 0x80;
    },
    read(reader) {
      const preamble = reader.skip(size);
      if (reader.bytes[preamble + size - 1] & unusedMask) {
        refuseIfCanonical(reader, variant, 'unused bits of the preamble are not zero', preamble);
      }
      const record = readRoot(reader, preamble);
      extensions?.read(reader, record, reader.bytes[preamble] >= 0x80);
      return record;
    },
  };
}

function optionalField(component: Component, coder: OerCoder, bit: number, variant: Variant): Field {
  const [index, mask] = [bit >> 3, 0x80 >> (bit & 7)];
  const isSent = sentTest(component);
  const { write, read } = withoutDefault(component, coder, variant);
  return {
    name: component.name,
    optional: component.defaultValue === undefined,
    write(writer, value, preamble) {
      if (!isSent(value)) return;
      writer.bytes[preamble + index] |= mask;
      write(writer, value as Value);
    },
    read: (reader, preamble) => (reader.bytes[preamble + index] & mask ? read(reader) : absentValue(component)),
  };
}

/** 31.9. */
function withoutDefault(component: Component, coder: OerCoder, variant: Variant): OerCoder {
  if (variant !== 'coer' || component.defaultValue === undefined) return coder;
  const isSent = sentTest(component);
  return {
    write: coder.write,
    read(reader) {
      const offset = reader.position;
      const value = coder.read(reader);
      return isSent(value) ? value : reader.fail('not-canonical', 'a value equal to its DEFAULT is sent', offset);
    },
  };
}

/** 16.4, 16.5; NTCIP 1102 2.3.8.2 d. */
function extensionsOf(type: SequenceType, coderFor: ComponentCoder, variant: Variant): Extensions {
  const additions = additionsOf(type).map((addition) => additionCoder(addition, coderFor, variant));
  const defaulted = type.components.filter((c) => c.addition !== undefined && c.defaultValue !== undefined);
  return {
    write(writer, record) {
      const sent = additions.flatMap(({ isSent }, index) => (isSent(record) ? [index] : []));
      if (sent.length === 0) return false;
      writeCountedBits(writer, resizeBits(bitsAt(sent), additions.length));
      for (const index of sent) additions[index].write(writer, record);
      return true;
    },
    read(reader, record, present) {
      for (const component of defaulted) record[component.name] = absentValue(component) as Value;
      if (!present) return;
      const offset = reader.position;
      const bitmap = readCountedBits(reader, variant);
      if (!bitmap.bytes.some(Boolean))
        refuseIfCanonical(reader, variant, 'the extension bit is set for nothing', offset);
      for (let index = 0; index < bitmap.length; index++) {
        if (!bitAt(bitmap, index)) continue;
        if (index < additions.length) Object.assign(record, additions[index].read(reader));
        else skipUnknown(reader, variant);
      }
    },
  };
}

function additionCoder(
  addition: Addition,
  coderFor: ComponentCoder,
  variant: Variant,
): OerCoder<Fields> & { isSent(record: Fields): boolean } {
  const { components, grouped } = addition;
  const tests = components.map((component) => ({ get: fieldGetter(component.name), test: sentTest(component) }));
  const isSent = (record: Fields): boolean => tests.some(({ get, test }) => test(get(record)));
  if (!grouped) {
    const [{ name }] = components;
    const { write, read } = wrapped(withoutDefault(components[0], coderFor(components[0]), variant), variant);
    return {
      isSent,
      write: recordWriter<Writer>([{ name, write }]),
      read: recordReader<Reader>([{ name, optional: false, read }]),
    };
  }
  const group = groupType(addition);
  const { write, read } = wrapped(recordCoder(group, group.components, coderFor, variant) as OerCoder, variant);
  return {
    isSent,
    write: (writer, record) => write(writer, pick(record, components)),
    read(reader) {
      const offset = reader.position;
      const record = read(reader) as Fields;
      if (!isSent(record)) refuseIfCanonical(reader, variant, 'an empty group is sent', offset);
      return record;
    },
  };
}
