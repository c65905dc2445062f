import { STRING_TAGS, TIME_TAGS, withTag } from '../../asn1/tags.ts';
import * as asn1 from '../../asn1/builder.ts';
import type { Component, StringKind, TimeKind, Type } from '../../asn1/model.ts';

// Encoding classes and structures (X.692 16). A class is known by its name: `#INT`, or `Module.#Name`.

const PRIMITIVES = {
  '#NUL': 'null',
  '#BOOL': 'boolean',
  '#INT': 'integer',
  '#BITS': 'bitstring',
  '#OCTETS': 'octetstring',
  '#CHARS': 'characterstring',
  '#PAD': 'pad',
  '#OBJECT-IDENTIFIER': 'objectidentifier',
  '#OPEN-TYPE': 'opentype',
  '#REAL': 'real',
  '#TIME': 'time',
  '#ALTERNATIVES': 'alternatives',
  '#CONCATENATION': 'concatenation',
  '#REPETITION': 'repetition',
  '#OPTIONAL': 'optionality',
  '#TAG': 'tag',
  '#TRANSFORM': 'transform',
  '#CONDITIONAL-INT': 'conditional-int',
  '#CONDITIONAL-REPETITION': 'conditional-repetition',
  '#OUTER': 'outer',
} as const;

type Primitive = keyof typeof PRIMITIVES;
export type Category = (typeof PRIMITIVES)[Primitive];

export interface TagStep {
  readonly classes: readonly string[];
  readonly number?: number;
}

export interface Structure {
  /** The classes that it dereferences through, down to a primitive one, and the tags between them. */
  readonly steps: readonly (string | TagStep)[];
  /** How many of the last steps are classes of the constructor itself, and not names for the whole structure. */
  readonly ownClasses: number;
  readonly category: Category;
  /** Its values and bounds. */
  readonly type: Type;
  /** The components, the one item of a repetition, or what a string contains. Tags and names leave the list shared. */
  readonly fields: readonly Field[];
  /** A class that has no values of its own, such as `#SEQUENCE` without its braces. */
  readonly abstract?: boolean;
  /** Marks the parameter of one replacement structure, which holds the value (22.1.3.5). */
  readonly replaced?: object;
  /** The only values that a mapping TO BITS gives it (19.7). */
  readonly codes?: readonly BitCodes[];
}

/** Consecutive bit strings of one length. */
export interface BitCodes {
  readonly length: number;
  readonly first: bigint;
  readonly last: bigint;
}

export interface Field {
  readonly name: string;
  /** May be a getter, for recursion. */
  readonly structure: Structure;
  /** The classes of its optionality. */
  readonly optionality?: readonly string[];
  /** What ASN.1 says of it, if it comes from there. */
  readonly member?: Partial<Component>;
}

const NULL = asn1.nullType();

/** X.692 16.1.14: each class with the primitive one that it is derived from and, if it has any, its values. */
const BUILT_IN = new Map<string, readonly [Primitive, Type?]>([
  ...(Object.keys(PRIMITIVES) as Primitive[]).map((name) => [name, [name]] as const),
  ...derived('#NUL', NULL, '#NULL'),
  ...derived('#PAD', NULL),
  ...derived('#BOOL', asn1.boolean(), '#BOOLEAN'),
  ...derived('#INT', asn1.integer(), '#INTEGER', '#ENUMERATED'),
  ...derived('#BITS', asn1.bitString(), '#BIT-STRING'),
  ...derived('#OCTETS', asn1.octetString(), '#OCTET-STRING'),
  ...derived('#CHARS', asn1.string('UTF8String')),
  ...derived('#REAL', asn1.real()),
  ...derived('#OBJECT-IDENTIFIER', asn1.objectIdentifier()),
  ['#RELATIVE-OID', ['#OBJECT-IDENTIFIER', asn1.relativeOid()]],
  ...(Object.keys(STRING_TAGS) as StringKind[]).map((kind) => [`#${kind}`, ['#CHARS', asn1.string(kind)]] as const),
  ...(Object.keys(TIME_TAGS) as TimeKind[]).map(
    (kind) => [`#${kind}`, [kind.endsWith('Time') ? '#CHARS' : '#TIME', asn1.time(kind)]] as const,
  ),
  ...derived('#ALTERNATIVES', undefined, '#CHOICE'),
  ...derived('#CONCATENATION', undefined, '#SEQUENCE', '#SET'),
  ...derived('#REPETITION', undefined, '#SEQUENCE-OF', '#SET-OF'),
]);

function derived(primitive: Primitive, type?: Type, ...names: string[]): [string, [Primitive, Type?]][] {
  return [primitive, ...names].map((name) => [name, [primitive, type]]);
}

export function isBuiltIn(name: string): boolean {
  return BUILT_IN.has(name);
}

export function isPrimitive(name: string): boolean {
  return BUILT_IN.get(name)?.[0] === name;
}

export function builtInClass(name: string): Structure {
  const [primitive, type] = BUILT_IN.get(name) ?? ['#NUL'];
  const steps = [...new Set([name, primitive])];
  return {
    steps,
    ownClasses: steps.length,
    category: PRIMITIVES[primitive],
    type: type ?? NULL,
    fields: [],
    abstract: !type,
  };
}

export function isConstructor({ category }: Structure): boolean {
  return category === 'alternatives' || category === 'concatenation' || category === 'repetition';
}

export function classesOf({ steps }: Structure): string[] {
  return steps.filter((step) => typeof step === 'string');
}

export function tagOf({ steps }: Structure): TagStep | undefined {
  return steps.find((step) => typeof step !== 'string');
}

/** A class as a user writes it. */
export function shortName(name: string): string {
  return name.slice(name.indexOf('#'));
}

export function nameOf(structure: Structure): string {
  return shortName(classesOf(structure)[0]);
}

/** A constructor with these fields, and the type that their values make. */
export function withFields(constructor: Structure, fields: readonly Field[]): Structure {
  const { category, steps } = constructor;
  const members = fields.map(({ name, structure, optionality, member }, index): Component => {
    // PER and BER want a tag on each member.
    const type = withTag(structure.type, { tagClass: 2, number: tagOf(structure)?.number ?? index }, false);
    return { ...member, name, type: member?.type ? structure.type : type, optional: optionality !== undefined };
  });
  let type: Type;
  if (category === 'alternatives') type = { kind: 'choice', tags: [], alternatives: members, extensible: false };
  else if (category === 'concatenation') {
    const kind = steps.includes('#SET') ? 'set' : 'sequence';
    type = { ...asn1[kind]({}), kind, components: members, extensible: false };
  } else {
    const kind = steps.includes('#SET-OF') ? 'set-of' : 'sequence-of';
    const { tags } = kind === 'set-of' ? asn1.setOf(NULL) : asn1.sequenceOf(NULL);
    const item = { name: fields[0].name, type: fields[0].structure.type };
    type = { kind, tags, item, constraints: constructor.type.constraints };
  }
  const ownClasses = constructor.abstract ? classesOf(constructor).length : constructor.ownClasses;
  return { ...constructor, ownClasses, type, fields, abstract: false };
}
