import type { Component, Type } from '../../asn1/model.ts';
import type { Codec, Rule } from '../../asn1/rule.ts';
import { failAt, type Span } from '../../asn1/text/cursor.ts';
import type { Fields, Value } from '../../asn1/values.ts';
import { ber, cer, der } from '../../ber/rules.ts';
import { InputError } from '../../errors.ts';
import type { BitReader } from '../../per/bit-reader.ts';
import type { PerCoderOf } from '../../per/nested.ts';
import { bareCoder } from '../../per/rules.ts';
import { Generator } from '../notation/generated.ts';
import type { ObjectSet } from '../notation/scope.ts';
import { isPrimitive, nameOf, tagOf, type Structure } from '../notation/structure.ts';
import { optionalityOf, optionalPart } from './concatenation.ts';
import { fieldPart, inCell } from './fields.ts';
import { contained, outerPart } from './outer.ts';
import type { Application, FieldEncodings, Part } from './part.ts';
import { codePart } from './strings.ts';

// The built-in sets of X.692 18.2, which are our own PER and BER.

const TAGGED_RULES = new Map([ber, cer, der].map((rule) => [rule.name.toUpperCase(), rule]));

/** The primitive classes that every set encodes as unaligned PER does (18.2.5). */
function isBuildingBlock(name: string): boolean {
  return isPrimitive(name) && !['#REAL', '#OBJECT-IDENTIFIER', '#OPEN-TYPE', '#TIME'].includes(name);
}

export function sendsTags({ rules = '' }: ObjectSet): boolean {
  return TAGGED_RULES.has(rules);
}

/** What the set's rules make of a structure whose first class is a built-in one. */
export function builtInPart(
  application: Application,
  structure: Structure,
  set: ObjectSet,
  at: Span,
  encodingsOf?: FieldEncodings,
): Part {
  const [name] = structure.steps;
  const block = typeof name === 'string' && isBuildingBlock(name);
  const { rules = '' } = set;
  // D.2.10 sends a Huffman code in this way.
  if (name === '#BITS' && structure.codes) return codePart(structure.codes, at);
  const tagged = block ? undefined : TAGGED_RULES.get(rules);
  if (tagged) {
    if (encodingsOf || !isUntouched(structure, set)) {
      failAt(
        at,
        `${rules} round parts that other objects encode, as in ${nameOf(structure)}, is not supported`,
        'unsupported',
      );
    }
    return taggedPart(tagged, structure.type);
  }
  if (rules.includes('CANONICAL') && structure.type.kind === 'set-of') {
    failAt(at, `a SET OF in ${rules} is not supported`, 'unsupported');
  }
  const aligned = !block && rules.endsWith('-ALIGNED');
  const { write, read } = packedPart(application, structure, aligned, encodingsOf ?? (() => ({ set })), at);
  return {
    write(writer, value) {
      const outer = writer.aligned;
      writer.aligned = aligned;
      write(writer, value);
      writer.aligned = outer;
    },
    read(reader) {
      const outer = reader.aligned;
      reader.aligned = aligned;
      const value = read(reader);
      reader.aligned = outer;
      return value;
    },
  };
}

/** PER's coder of a copy of the type, in which each member stands for the part that encodes it. */
function packedPart(
  application: Application,
  structure: Structure,
  aligned: boolean,
  encodingsOf: FieldEncodings,
  at: Span,
): Part {
  const { type, fields } = structure;
  const { set } = encodingsOf('');
  const parts = new Map<Type, Part>();
  const standIn = (of: Type, part: Part): Type => {
    const copy = { ...of };
    parts.set(copy, part);
    return copy;
  };
  const selfShown: string[] = [];
  const member = <M extends Pick<Component, 'type' | 'addition' | 'grouped'>>(original: M, index: number): M => {
    const field = fields[index];
    const encodings = encodingsOf(field.name);
    const object = optionalityOf(field, encodings, at);
    const added = original.addition !== undefined;
    if (!object) {
      const part = fieldPart(application, structure, field, encodings);
      return { ...original, type: standIn(original.type, added && !original.grouped ? contained(part) : part) };
    }
    if (added && !original.grouped) {
      failAt(at, `${set.rules} shows the presence of ${field.name}, an extension addition, itself`, 'unsupported');
    }
    selfShown.push(field.name);
    const part = optionalPart(application, structure, field, encodings, object) as Part;
    return { ...original, optional: false, type: standIn(original.type, part) };
  };
  const enclosed = (part: Part, inBits = false): Part =>
    set.objects.has('#OUTER') ? outerPart(part, set, !inBits) : contained(part, inBits && !aligned ? 1 : 8);
  // PER also asks for types that are no members: a group of additions, or a row of an open type.
  const coderOf: PerCoderOf = (inner, label) => {
    let part = parts.get(inner);
    if (part) return part;
    if (label === undefined) part = contained(bareCoder(inner, aligned, coderOf));
    else {
      const row = { name: label, structure: new Generator(application.specification).structureOf(inner) };
      part = enclosed(inCell(structure, row, application.part(row.structure, { set }, label)));
    }
    parts.set(inner, part);
    return part;
  };
  let copy = type;
  if ('components' in type) copy = { ...type, components: type.components.map(member) };
  else if (type.kind === 'choice') copy = { ...type, alternatives: type.alternatives.map(member) };
  else if ('item' in type) copy = { ...type, item: member(type.item, 0) };
  else if (type.kind === 'containing' && type.contained.type.kind !== 'open') {
    const part = enclosed(fieldPart(application, structure, fields[0], { set }), type.carrier.kind === 'bit-string');
    copy = { ...type, contained: { name: '', type: standIn(type.contained.type, part) } };
  }
  const { write, read } = bareCoder(copy, aligned, coderOf);
  if (selfShown.length === 0) return { write, read };
  return {
    write,
    read: (reader) =>
      Object.fromEntries(Object.entries(read(reader) as Fields).filter(([, value]) => value !== undefined)),
  };
}

/** Whether it is an ASN.1 type, or one built-in class, to no part of which the set applies an object. */
function isUntouched(root: Structure, { objects }: ObjectSet): boolean {
  if (tagOf(root) && !root.type.origin) return false;
  const met = new Set([root]);
  for (const { steps, fields, type } of met) {
    const classes = steps.flatMap((step) => (typeof step === 'string' ? step : step.classes));
    classes.push(...fields.flatMap(({ optionality = [] }) => optionality));
    const overridden = classes.some((name) => objects.has(name) && !isBuildingBlock(name));
    if (overridden || fields.some(({ member }) => !member)) return false;
    if (
      type.kind === 'open' &&
      type.rows.some(({ name }) => [...objects.keys()].some((key) => key.endsWith(`#${name}`)))
    )
      return false;
    for (const { structure } of fields) met.add(structure);
  }
  return true;
}

function taggedPart(rule: Rule, type: Type): Part {
  let codec: Codec | undefined;
  return {
    write(writer, value) {
      const octets = (codec ??= rule.compile(type, writer.coding.limits)).encode(value);
      writer.copy(octets, 0, 8 * octets.length);
    },
    read(reader): Value {
      const { position, bitOffset } = reader;
      skipElement(reader);
      const length = reader.position - position;
      reader.position = position;
      try {
        return (codec ??= rule.compile(type, reader.coding.limits)).decode(reader.copy(length));
      } catch (error) {
        throw shifted(error, bitOffset >>> 3);
      }
    },
  };
}

function shifted(error: unknown, by: number): unknown {
  if (!(error instanceof InputError)) return error;
  return new InputError(error.code, error.reason, { ...error.place, offset: by + (error.place.offset ?? 0) });
}

/** Steps over one tag, length and contents (X.690 8.1), which need not lie on an octet boundary. */
function skipElement(reader: BitReader): void {
  let open = 0;
  do {
    const tag = reader.bits(8);
    if ((tag & 0x1f) === 0x1f) while (reader.bits(8) >= 0x80);
    const first = reader.bits(8);
    let length = first < 0x80 ? first : 0;
    for (let i = 0x80; i < first; i++) length = length * 256 + reader.bits(8);
    reader.skip(8 * length);
    if (first === 0x80) open++;
    else if (tag === 0 && open > 0) open--;
  } while (open > 0);
}
