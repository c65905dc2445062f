import { absentValue, sentTest } from '../../asn1/components.ts';
import { inside } from '../../asn1/coding-state.ts';
import { failAt, type Span } from '../../asn1/text/cursor.ts';
import { fieldOf, type Fields, type Value } from '../../asn1/values.ts';
import type { BitReader } from '../../per/bit-reader.ts';
import type { BitWriter } from '../../per/bit-writer.ts';
import { firstEncoded } from '../notation/objects.ts';
import { formOf, readProperties } from '../notation/defined-syntax.ts';
import type { Properties } from '../notation/properties.ts';
import type { EncodingObject } from '../notation/scope.ts';
import { nameOf, tagOf, type Field, type Structure } from '../notation/structure.ts';
import { checkContainer, presenceDeterminant } from './determinants.ts';
import { AUXILIARY, fieldPart, inCell } from './fields.ts';
import { refusing, type Application, type Encodings, type FieldEncodings, type Part } from './part.ts';
import { aligning, placed, pointerOf, preceded, recogniser } from './placement.ts';
import { progressOf } from './progress.ts';
import { replaced } from './replacement.ts';
import { outside } from './scalars.ts';
import { atEnd, CONTAINER_END, Space } from './space.ts';

/** A component that writes and reads undefined for its absence. */
type Optional = Part<Value | undefined>;

/** The object that encodes the optionality of a field, unless the built-in rules do. */
export function optionalityOf(field: Field, { set, optionality }: Encodings, at: Span): EncodingObject | undefined {
  if (!field.optionality) return optionality && failAt(optionality.span, `${field.name} is not optional`);
  const found = optionality ? { object: optionality } : firstEncoded(field.optionality, set);
  return (found ?? failAt(at, `no object encodes the optionality of ${field.name}`)).object;
}

/** A component with its own way to show whether it is there (X.692 22.5, 23.11). */
export function optionalPart(
  application: Application,
  parent: Structure,
  field: Field,
  encodings: Encodings,
  object: EncodingObject,
): Optional {
  if (formOf(object) === 'NON-ECN-BEGIN') return refusing(object);
  const properties = readProperties(object, 'optionality');
  const whole = properties.replace?.whole;
  if (whole) {
    const part = replaced(application, whole, field.structure, encodings, { optional: true });
    return withDefault(field, inCell(parent, field, part));
  }
  const part = fieldPart(application, parent, field, encodings);
  const { at, alignment, determination = failAt(at, 'an optionality needs PRESENCE') } = properties;
  const { by, handle } = determination;
  const pointer = pointerOf(properties, field.structure);
  let presence: { put(writer: BitWriter, present: boolean): void; get(reader: BitReader): boolean };
  if (by === 'pointer') {
    if (!pointer) failAt(at, 'a presence that is DETERMINED BY pointer needs a START-POINTER');
    presence = {
      put: (writer, present) => present || pointer.writeAbsent(writer),
      get: (reader) => !pointer.isAbsent(reader),
    };
  } else if (by === 'container') {
    checkContainer(determination);
    presence = { put: (writer) => progressOf(writer).risks.add(CONTAINER_END), get: (reader) => !atEnd(reader) };
  } else if (by === 'handle') {
    const next = recogniser(application, handle, [{ name: field.name, part }], at);
    presence = {
      put: (writer) => progressOf(writer).risks.add(`the handle "${handle}"`),
      get: (reader) => next(reader) === 0,
    };
  } else presence = presenceDeterminant(determination, field.structure);
  const present = preceded(pointer, part);
  const optional: Optional = {
    write(writer, value) {
      presence.put(writer, value !== undefined);
      if (value !== undefined) present.write(writer, value);
      else pointer?.writeAbsent(writer);
    },
    read: (reader) => (presence.get(reader) ? present.read(reader) : undefined),
    handle: part.handle,
  };
  return withDefault(field, preceded(pointer ? undefined : alignment && aligning(alignment), optional));
}

/** A value that is the DEFAULT is not sent (11.3.4.3 g). */
function withDefault({ name, structure, member }: Field, part: Optional): Optional {
  const component = { name, type: structure.type, optional: true, defaultValue: member?.defaultValue };
  const isSent = sentTest(component);
  return {
    write: (writer, value) => part.write(writer, isSent(value) ? value : undefined),
    read(reader) {
      const value = part.read(reader);
      return value === undefined ? absentValue(component) : value;
    },
    handle: part.handle,
  };
}

/** Lowest tag number first (22.6.3.4, 22.10.3.2). */
export function inTagOrder<T extends { readonly field: Field }>(members: readonly T[], at: Span): T[] {
  const keyed = members.map((member) => {
    const { name, structure } = member.field;
    return { member, number: tagOf(structure)?.number ?? failAt(at, `ORDER tag needs a tag on ${name}`) };
  });
  if (new Set(keyed.map(({ number }) => number)).size < keyed.length) failAt(at, 'ORDER tag needs tags that differ');
  return keyed.sort((a, b) => a.number - b.number).map(({ member }) => member);
}

interface Member {
  readonly field: Field;
  readonly part: Optional;
  /** A head-end insertion, which is no part of the value. */
  readonly inserted?: boolean;
}

/** X.692 23.5. */
export function concatenationPart(
  application: Application,
  properties: Properties,
  structure: Structure,
  encodingsOf: FieldEncodings,
): Part {
  const { at, alignment, alignsEach, concatenation } = properties;
  const heads: Member[] = [];
  let members = structure.fields.map((field): Member => {
    const encodings = encodingsOf(field.name);
    const replacement = properties.replace?.[field.optionality ? 'optional' : 'mandatory'];
    if (!replacement) return { field, part: componentPart(application, structure, field, encodings, at) };
    const inserted = replacement.head && { name: `${field.name} (head)`, structure: replacement.head };
    const head = inserted && { at, path: [inserted.name], enclosing: [structure], head: inserted.structure };
    if (inserted) {
      const part = fieldPart(application, structure, inserted, { set: encodings.set }) as Optional;
      heads.push({ field: inserted, part, inserted: true });
    }
    const part = replaced(application, replacement, field.structure, encodings, {
      head,
      optional: !!field.optionality,
    });
    return { field, part: withDefault(field, inCell(structure, field, part)) };
  });
  if (concatenation?.order === 'tag') members = inTagOrder(members, at);
  // Without CONCATENATION the components are not aligned: 22.10.2.6 says that they are, but D.5.4 draws them packed.
  const each = alignsEach && alignment ? aligning(alignment) : undefined;
  const all = [...heads, ...members].map((member) => ({ ...member, part: preceded(each, member.part) }));
  const named = members.map(({ field, part }) => ({ name: field.name, part }));
  const next = concatenation?.order === 'random' ? recogniser(application, concatenation.handle, named, at) : undefined;
  const space = new Space(properties, structure);

  function writeAll(writer: BitWriter, record: Fields): void {
    if (next) progressOf(writer).risks.add(`the handle "${concatenation?.handle}"`);
    for (const { field, part, inserted } of all) {
      const value = inserted ? AUXILIARY : fieldOf(record, field.name);
      if (value === undefined && !field.optionality) outside(`${field.name} is missing, and the encoding needs it`);
      try {
        part.write(writer, value);
      } catch (error) {
        throw inside(error, field.name);
      }
    }
  }

  function readAll(reader: BitReader): Fields {
    const found = new Map<string, Value | undefined>();
    const readOne = ({ field: { name }, part }: Member): void => {
      try {
        found.set(name, part.read(reader));
      } catch (error) {
        throw inside(error, name);
      }
    };
    if (next) {
      all.slice(0, heads.length).forEach(readOne);
      for (let index = next(reader); index >= 0 && !found.has(named[index].name); index = next(reader)) {
        readOne(all[heads.length + index]);
      }
    }
    // In a random order, these are the ones that never came, and they must find themselves absent.
    for (const member of all) if (!found.has(member.field.name)) readOne(member);
    const record: Record<string, Value> = {};
    for (const { name } of structure.fields) if (found.get(name) !== undefined) record[name] = found.get(name) as Value;
    return record;
  }

  return placed(properties, structure, {
    write: (writer, record) => space.write(writer, () => writeAll(writer, record as Fields)),
    read: (reader) => space.read<Value>(reader, readAll),
  });
}

function componentPart(
  application: Application,
  parent: Structure,
  field: Field,
  encodings: Encodings,
  at: Span,
): Optional {
  const object = optionalityOf(field, encodings, at);
  if (object) return optionalPart(application, parent, field, encodings, object);
  if (!field.optionality) return fieldPart(application, parent, field, encodings);
  const reason = `${encodings.set.rules} can show the presence of ${field.name} only if it encodes ${nameOf(parent)} too`;
  return failAt(at, `${reason}; give the field an OPTIONAL-ENCODING`, 'unsupported');
}
