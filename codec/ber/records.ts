import type { CoderOf } from '../asn1/coder.ts';
import { absentValue, missingComponent, sentTest } from '../asn1/components.ts';
import type { Component, SequenceType, Type } from '../asn1/model.ts';
import { recordReader, recordWriter, type FieldReader } from '../asn1/record.ts';
import { inside, CodingState } from '../asn1/coding-state.ts';
import { canonicalOrder, membersByTag, outermostTags, tagKey } from '../asn1/tags.ts';
import { fieldOf, type Fields, type Value } from '../asn1/values.ts';
import type { Writer } from '../asn1/writer.ts';
import type { BerCoder } from './primitives.ts';
import { describeKey, END, TlvReader, type Variant } from './tlv-reader.ts';
import { sortElements } from './tlv-writer.ts';

// These coders make the contents octets of a SEQUENCE or SET. The caller puts the tag and length round them.

export type BerCoderOf = CoderOf<Writer, TlvReader>;

/** Whether a value may begin with a tag that this version of the schema does not give. */
export function takesAnyTag(type: Type): boolean {
  if (type.tags.length > 0) return false;
  if (type.kind !== 'choice') return true;
  return type.extensible || type.alternatives.some((alternative) => takesAnyTag(alternative.type));
}

/** X.690 8.9. */
export function sequenceContents(type: SequenceType, variant: Variant, coderOf: BerCoderOf): BerCoder {
  const { components, extensible } = type;
  const fields = components.map((component, index) =>
    sequenceField(component, components.slice(index + 1), presentReader(component, variant, coderOf)),
  );
  // Additions from a later version stand before any components that follow the second extension marker.
  const resumes = components.findIndex(({ trailing }) => trailing);
  const skipUnknown = unknownSkipper(components, resumes < 0 ? components.length : resumes);
  if (resumes >= 0) {
    const field = fields[resumes];
    fields[resumes] = { ...field, read: (reader) => field.read(skipUnknown(reader)) };
  }
  const readRecord = recordReader(fields);
  const checkGroups = groupCheck(type);
  return {
    write: componentsWriter(components, coderOf),
    read(reader) {
      const record = readRecord(reader);
      if (extensible && resumes < 0) skipUnknown(reader);
      checkGroups?.(reader, record);
      return record;
    },
  };
}

function isRequired({ optional, addition }: Component): boolean {
  return !optional && addition === undefined;
}

/** The components that the next element could be. */
function upToRequired(components: readonly Component[]): readonly Component[] {
  return components.slice(0, components.findIndex(isRequired) + 1 || undefined);
}

function tagsOf(components: readonly Component[]): Set<number> {
  return new Set(components.flatMap(({ type }) => outermostTags(type).map(tagKey)));
}

function sequenceField(
  component: Component,
  later: readonly Component[],
  read: BerCoder['read'],
): FieldReader<TlvReader, void> {
  const { name, type } = component;
  if (isRequired(component)) {
    return {
      name,
      optional: false,
      read: (reader) => (reader.atEnd() ? reader.fail('bad-encoding', 'this component is missing') : read(reader)),
    };
  }
  const rivals = upToRequired(later);
  // X.680 25.6: the tag alone must tell whether the component is there.
  const run = later.slice(0, later.findIndex(({ optional }) => !optional) + 1 || undefined);
  if (component.optional && run.length > 0) membersByTag([component, ...run]);
  const [own, others, anyTag] = [tagsOf([component]), tagsOf(rivals), takesAnyTag(type)];
  return {
    name,
    optional: true,
    read(reader) {
      const tag = reader.peek();
      return own.has(tag) || (anyTag && tag !== END && !others.has(tag)) ? read(reader) : absentValue(component);
    },
  };
}

/** Steps over the unknown additions that stand before the component at `place`. */
function unknownSkipper(components: readonly Component[], place: number): (reader: TlvReader) => TlvReader {
  const before = components.slice(0, place);
  const following = tagsOf(upToRequired(components.slice(place)));
  // No addition may share a tag with the optional components just before it, so such a tag is one of them, misplaced.
  const misplaced = tagsOf(before.slice(before.findLastIndex(({ optional }) => !optional) + 1));
  return (reader) => {
    for (let tag = reader.peek(); tag !== END && !following.has(tag); tag = reader.peek()) {
      if (misplaced.has(tag)) reader.fail('bad-encoding', `${describeKey(tag)} is out of order`);
      reader.skipElement();
    }
    return reader;
  };
}

/** X.690 11.5. */
function presentReader(component: Component, variant: Variant, coderOf: BerCoderOf): BerCoder['read'] {
  const { read } = coderOf(component.type, component.name);
  if (variant === 'ber' || component.defaultValue === undefined) return read;
  const isSent = sentTest(component);
  return (reader) => {
    const start = reader.position;
    const value = read(reader);
    return isSent(value) ? value : reader.fail('not-canonical', 'a default value must be left out', start);
  };
}

function groupCheck(type: SequenceType): ((reader: TlvReader, record: Fields) => void) | undefined {
  if (!type.components.some(({ grouped }) => grouped)) return undefined;
  return (reader, record) => {
    const missing = missingComponent(type, (name) => fieldOf(record, name));
    if (missing) reader.fail('bad-encoding', `${missing.name} is missing from its group`);
  };
}

/** Adds to `starts`, if given, where each component that is sent begins. */
function componentsWriter(
  components: readonly Component[],
  coderOf: BerCoderOf,
): (writer: Writer, record: Value, starts?: number[]) => void {
  const fields = components.map((component) => {
    const { write } = coderOf(component.type, component.name);
    const isSent = sentTest(component);
    return {
      name: component.name,
      write(writer: Writer, value: Value, starts: number[] | undefined): void {
        if (!isSent(value)) return;
        starts?.push(writer.position);
        write(writer, value);
      },
    };
  });
  return recordWriter(fields) as (writer: Writer, record: Value, starts?: number[]) => void;
}

/** X.690 8.11. BER keeps the order of definition; CER sorts by the schema's tags (9.3), DER by those sent (10.3). */
export function setContents(type: SequenceType, variant: Variant, coderOf: BerCoderOf): BerCoder {
  const { components } = type;
  const write = componentsWriter(variant === 'ber' ? components : canonicalOrder(components), coderOf);
  const read = setReader(type, variant, coderOf);
  if (variant !== 'der' || components.every((component) => component.type.tags.length > 0)) return { write, read };
  return {
    write(writer, record) {
      const starts: number[] = [];
      write(writer, record, starts);
      sortElements(writer, starts, (a, b) => firstTag(a) - firstTag(b));
    },
    read,
  };
}

function firstTag(element: Uint8Array): number {
  return new TlvReader('der', new CodingState(), element).peek();
}

function setReader(type: SequenceType, variant: Variant, coderOf: BerCoderOf): BerCoder['read'] {
  const members = type.components.map((component, index) => ({
    name: component.name,
    type: component.type,
    index,
    read: presentReader(component, variant, coderOf),
    smallestTag: Math.min(...outermostTags(component.type, true).map(tagKey)),
  }));
  const byTag = membersByTag(members);
  const catchAll = type.extensible ? undefined : members.find((member) => takesAnyTag(member.type));
  const assemble = recordReader(type.components.map(foundField));
  const checkGroups = groupCheck(type);

  return (reader) => {
    const found = new Array<Value | undefined>(members.length);
    for (let tag = reader.peek(), previous = END; tag !== END; tag = reader.peek()) {
      const member = byTag.get(tag) ?? catchAll;
      if (!member && !type.extensible) reader.fail('bad-encoding', `no component has the tag ${describeKey(tag)}`);
      if (member && found[member.index] !== undefined) reader.fail('bad-encoding', `${member.name} comes twice`);
      const rank = variant === 'cer' && member ? member.smallestTag : tag;
      if (variant !== 'ber' && rank <= previous) reader.fail('not-canonical', 'a SET is not in the order of its tags');
      previous = rank;
      try {
        if (member) found[member.index] = member.read(reader);
        else reader.skipElement();
      } catch (error) {
        throw member ? inside(error, member.name) : error;
      }
    }
    const record = assemble(reader, found);
    checkGroups?.(reader, record);
    return record;
  };
}

function foundField(component: Component, index: number): FieldReader<TlvReader, (Value | undefined)[]> {
  const optional = !isRequired(component);
  return {
    name: component.name,
    optional,
    read(reader, found) {
      if (found[index] !== undefined) return found[index];
      return optional ? absentValue(component) : reader.fail('bad-encoding', 'this component is missing');
    },
  };
}
