import { constraintCheck, shapeCheck } from '../../asn1/checks.ts';
import { at as atOffset, inside, offsetOf, type Context } from '../../asn1/coding-state.ts';
import { absentValue, sentTest } from '../../asn1/components.ts';
import { tolerate } from '../../asn1/lenient.ts';
import type { Type } from '../../asn1/model.ts';
import { failAt, type Span } from '../../asn1/text/cursor.ts';
import { fieldOf, type Fields, type Value } from '../../asn1/values.ts';
import type { Specification } from '../notation/scope.ts';
import { isConstructor, nameOf, tagOf, withFields, type Field, type Structure } from '../notation/structure.ts';
import { auxiliaryRecord } from './fields.ts';
import type { Back } from './part.ts';
import { alphabetOf, integersOf, outside } from './scalars.ts';

/** The target of a mapping, with whatever it takes over from the source, and the way there and back. */
export interface Mapping {
  readonly target: Structure;
  to(value: Value): Value;
  readonly from: Back;
}

const same = (value: Value): Value => value;

/** A tag with no number takes that of the source (X.692 19.1.3, 19.3.10). */
export function withTagOf(source: Structure, target: Structure, at: Span): Structure {
  const [from, to] = [tagOf(source), tagOf(target)];
  if (!from || !to || from.number === to.number) return target;
  if (to.number !== undefined) failAt(at, `the tag ${from.number} cannot be mapped to the tag ${to.number}`);
  return { ...target, steps: target.steps.map((step) => (step === to ? { ...to, number: from.number } : step)) };
}

/** MAPPING FIELDS (19.3). Values are checked against the source here, since nothing else will look at it. */
export function matching(specification: Specification, source: Structure, given: Structure, at: Span): Mapping {
  const target = withTagOf(source, given, at);
  const match = (from: Field, to: Structure): Mapping =>
    checkedBy(
      from.structure.type,
      specification.step(at, () => matching(specification, from.structure, to, at)),
    );
  if (source.category === 'repetition' && target.category === 'repetition' && source.fields !== target.fields) {
    return listMatching(source, target, match);
  }
  if (source.category !== target.category)
    failAt(at, `${nameOf(source)} cannot be mapped to the fields of ${nameOf(target)}`);
  if (isConstructor(source) && source.fields !== target.fields) return recordMatching(source, target, match, at);
  if (source.type.kind === 'containing')
    return { target: { ...target, type: source.type, fields: source.fields }, to: same, from: same };
  if (source.category === 'integer') {
    const [from, to] = [source, target].map(({ type }) => integersOf(type));
    // `#ENUMERATED` is written with no names, and takes those of the source.
    if (
      source.type.kind === 'enumerated' &&
      target.type.kind !== 'enumerated' &&
      target.steps.includes('#ENUMERATED')
    ) {
      return { target: { ...target, type: source.type }, to: same, from: same };
    }
    return {
      target,
      to: (value) => to.from(from.to(value)),
      from: (value, lenient) => from.from(to.to(value), lenient),
    };
  }
  const alphabet = source.type.kind === 'string' && alphabetOf(source);
  if (!alphabet || target.type.kind !== 'string') return { target, to: same, from: same };
  // Only a mapping can give an encoding structure a permitted alphabet (16.2.9).
  const ranges = alphabet.map((range) => ({ kind: 'range', range }) as const);
  const from = { kind: 'from', of: { kind: 'union', of: ranges } } as const;
  const type = { ...target.type, constraints: [from, ...(target.type.constraints ?? [])] };
  return { target: { ...target, type }, to: same, from: same };
}

function checkedBy(type: Type, { target, to, from }: Mapping): Mapping {
  if (target.type === type) return { target, to, from };
  const [shape, constraints = same] = [shapeCheck(type), constraintCheck(type)];
  return {
    target,
    to: (value) => to(constraints(shape(value))),
    from(mapped, lenient) {
      const value = from(mapped, lenient);
      try {
        return constraints(value);
      } catch (error) {
        if (!lenient) throw error;
        tolerate(lenient, atOffset(error, offsetOf(lenient)));
        return value;
      }
    },
  };
}

type Match = (from: Field, to: Structure) => Mapping;

function named<T>(step: string | number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw inside(error, step);
  }
}

/** Maps one field or item back. What it breaks is noted on that field of the dump, which gives its path and offset. */
function backFrom(step: string | number, from: Back, value: Value, lenient?: Context): Value {
  if (!lenient) return named(step, () => from(value));
  const { coding } = lenient;
  const { dump } = coding;
  const field = typeof step === 'number' ? dump?.[step] : dump?.find(({ name }) => name === step);
  coding.dump = field?.fields ?? dump;
  try {
    return named(step, () => from(value, field ? { coding, bitOffset: field.start } : lenient));
  } finally {
    coding.dump = dump;
  }
}

/** A constructor keeps its identity, and its ASN.1 type, unless a field has taken something over. */
function rebuilt(target: Structure, mappings: ReadonlyMap<string, Mapping>): Structure {
  const fields = target.fields.map((field) => ({
    ...field,
    structure: mappings.get(field.name)?.target ?? field.structure,
  }));
  return fields.every(({ structure }, i) => structure === target.fields[i].structure)
    ? target
    : withFields(target, fields);
}

/** A named item maps to the field of that name in the target's item (19.3.7). */
function listMatching(source: Structure, target: Structure, match: Match): Mapping {
  const [[item], [{ name, structure }]] = [source.fields, target.fields];
  const field =
    structure.category === 'concatenation' ? structure.fields.find((each) => each.name === item.name) : undefined;
  let mapping = match(item, field?.structure ?? structure);
  if (field) {
    const [{ to, from }, others] = [mapping, auxiliaryRecord(structure)];
    mapping = {
      target: rebuilt(structure, new Map([[item.name, mapping]])),
      to: (value) => ({ ...others, [item.name]: to(value) }),
      from: (record, lenient) => backFrom(item.name, from, fieldOf(record as Fields, item.name) ?? null, lenient),
    };
  }
  const { to, from } = mapping;
  return {
    target: rebuilt(target, new Map([[name, mapping]])),
    to: (items) => (items as readonly Value[]).map((value, i) => named(i, () => to(value))),
    from: (items, lenient) => (items as readonly Value[]).map((value, i) => backFrom(i, from, value, lenient)),
  };
}

function recordMatching(source: Structure, target: Structure, match: Match, at: Span): Mapping {
  const members = source.fields.map((field) => {
    const { name, optionality, member, structure } = field;
    const other =
      target.fields.find((each) => each.name === name) ?? failAt(at, `${nameOf(target)} has no field ${name}`);
    if (!optionality !== !other.optionality) failAt(at, `${name} must be optional in both structures or in neither`);
    const component = { name, type: structure.type, optional: true, defaultValue: member?.defaultValue };
    return { name, component, isSent: sentTest(component), ...match(field, other.structure) };
  });
  const others = source.category === 'concatenation' ? auxiliaryRecord(target) : {};
  for (const { name } of members) Reflect.deleteProperty(others, name);
  return {
    target: rebuilt(target, new Map(members.map((member) => [member.name, member]))),
    to(record) {
      const mapped = { ...others };
      for (const { name, isSent, to } of members) {
        const value = fieldOf(record as Fields, name);
        if (isSent(value)) mapped[name] = named(name, () => to(value as Value));
      }
      return mapped;
    },
    from(mapped, lenient) {
      const record: Record<string, Value> = {};
      for (const { name, component, from } of members) {
        const sent = fieldOf(mapped as Fields, name);
        const value = sent === undefined ? absentValue(component) : backFrom(name, from, sent, lenient);
        if (value !== undefined) record[name] = value;
      }
      const empty = source.category === 'alternatives' && Object.keys(record).length === 0;
      return empty ? outside('no value is mapped to this alternative') : record;
    },
  };
}
