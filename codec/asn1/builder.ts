import type { Component, Constraint, Range, StringKind, TagClass, TimeKind, Type, Typed, ValueOf } from './model.ts';
import { fault } from './coding-state.ts';
import { MAX_TAG_NUMBER, STRING_TAGS, TAG_CLASSES, TIME_TAGS, universal, withTag } from './tags.ts';
import type { Bits, Encoded, Integer, Real, Value } from './values.ts';

// Builds types in code, so that TypeScript infers their values: `ValueOf<typeof Report>`.

/** One number, `[min, max]` with Infinity for MAX, or several such ranges. */
export type Extent = Integer | Range | readonly Range[];

export interface SizeOptions {
  readonly size?: Extent;
  readonly extensible?: boolean;
}

export interface Optional<V> {
  readonly of: Typed<V>;
  readonly optional: true;
}

export interface Defaulted<V> {
  readonly of: Typed<V>;
  readonly defaultValue: V;
}

type Members = Readonly<Record<string, Type | Optional<unknown> | Defaulted<unknown>>>;
type MemberValue<M> = M extends { readonly of: infer T } ? ValueOf<T> : ValueOf<M>;
type Absentable<M> = { [K in keyof M]: M[K] extends { readonly of: unknown } ? K : never }[keyof M];
type Flat<T> = { [K in keyof T]: T[K] };
type RecordOf<M, A> = Flat<
  { [K in Exclude<keyof M, Absentable<M>>]: MemberValue<M[K]> } & { [K in Absentable<M>]?: MemberValue<M[K]> } & {
    [K in keyof A]?: MemberValue<A[K]>;
  }
>;
type OneOf<M> = { [K in keyof M]: { [P in K]: ValueOf<M[K]> } }[keyof M];
type None = Record<never, never>;

export function boolean(): Typed<boolean> {
  return { kind: 'boolean', tags: universal(1) };
}

export function nullType(): Typed<null> {
  return { kind: 'null', tags: universal(5) };
}

/** Its values are typed as numbers when the range is given in numbers and is not extensible. */
export function integer(
  range: number | readonly [number, number] | readonly (readonly [number, number])[],
): Typed<number>;
export function integer(range?: Extent, options?: { readonly extensible?: boolean }): Typed<Integer>;
export function integer(range?: Extent, { extensible }: SizeOptions = {}): Typed<Integer> {
  return { kind: 'integer', tags: universal(2), constraints: range === undefined ? [] : [within(range, extensible)] };
}

/** From names, numbered from 0, or from names with their numbers. Passing `additions`, even none, makes it extensible. */
export function enumerated<const N extends string, const A extends string = never>(
  root: readonly N[] | Readonly<Record<N, number>>,
  additions?: Readonly<Record<A, number>>,
): Typed<N | A> {
  const numbered = Array.isArray(root)
    ? root.map((name: string, i) => [name, i] as const)
    : Object.entries<number>(root as Record<N, number>);
  const items = [
    ...numbered.map(([name, number]) => ({ name, number, addition: false })),
    ...Object.entries<number>(additions ?? {}).map(([name, number]) => ({ name, number, addition: true })),
  ];
  return { kind: 'enumerated', tags: universal(10), items, extensible: additions !== undefined };
}

export function real(): Typed<Real> {
  return { kind: 'real', tags: universal(9) };
}

export function bitString(
  options: SizeOptions & { readonly names?: Readonly<Record<string, number>> } = {},
): Typed<Bits> {
  const names = options.names && new Map(Object.entries(options.names));
  return { kind: 'bit-string', tags: universal(3), names, constraints: sized(options) };
}

export function octetString(options: SizeOptions = {}): Typed<Uint8Array> {
  return { kind: 'octet-string', tags: universal(4), constraints: sized(options) };
}

export function objectIdentifier(): Typed<string> {
  return { kind: 'oid', tags: universal(6), relative: false };
}

export function relativeOid(): Typed<string> {
  return { kind: 'oid', tags: universal(13), relative: true };
}

/** `from` lists the permitted characters. */
export function string(stringKind: StringKind, options: SizeOptions & { readonly from?: string } = {}): Typed<string> {
  const codes = [...(options.from ?? '')].map((character): Range => [
    character.codePointAt(0) ?? 0,
    character.codePointAt(0) ?? 0,
  ]);
  const alphabet: Constraint[] = options.from === undefined ? [] : [{ kind: 'from', of: within(codes) }];
  const constraints = [...alphabet, ...sized(options)];
  return { kind: 'string', tags: universal(STRING_TAGS[stringKind]), stringKind, constraints };
}

export function time(timeKind: TimeKind): Typed<string> {
  return { kind: 'time', tags: universal(TIME_TAGS[timeKind]), timeKind };
}

export function optional<T extends Type>(type: T): Optional<ValueOf<T>> {
  return { of: type as Typed<ValueOf<T>>, optional: true };
}

export function withDefault<T extends Type>(type: T, defaultValue: ValueOf<T>): Defaulted<ValueOf<T>> {
  return { of: type as Typed<ValueOf<T>>, defaultValue };
}

/** Members are tagged automatically unless one has a tag of its own. Passing `additions` makes it extensible. */
export function sequence<M extends Members, A extends Members = None>(root: M, additions?: A): Typed<RecordOf<M, A>> {
  return { kind: 'sequence', tags: universal(16), components: members(root, additions), extensible: !!additions };
}

export function set<M extends Members, A extends Members = None>(root: M, additions?: A): Typed<RecordOf<M, A>> {
  return { kind: 'set', tags: universal(17), components: members(root, additions), extensible: !!additions };
}

export function choice<M extends Readonly<Record<string, Type>>, A extends Readonly<Record<string, Type>> = None>(
  root: M,
  additions?: A,
): Typed<OneOf<M & A>> {
  return { kind: 'choice', tags: [], alternatives: members(root, additions), extensible: !!additions };
}

/** Give the item as a function to make a type that holds a list of itself. */
export function sequenceOf<T extends Type>(item: T | (() => T), options: SizeOptions = {}): Typed<ValueOf<T>[]> {
  return { kind: 'sequence-of', tags: universal(16), item: lazyMember('', item), constraints: sized(options) };
}

export function setOf<T extends Type>(item: T | (() => T), options: SizeOptions = {}): Typed<ValueOf<T>[]> {
  return { kind: 'set-of', tags: universal(17), item: lazyMember('', item), constraints: sized(options) };
}

/** `OCTET STRING (CONTAINING type)`. */
export function containing<T extends Type>(type: T): Typed<ValueOf<T>> {
  const tags = universal(4);
  return { kind: 'containing', tags, carrier: { kind: 'octet-string', tags }, contained: { name: '', type } };
}

export function any(): Typed<Encoded> {
  return { kind: 'open', tags: [], rows: [] };
}

export function implicit<T extends Type>(
  number: number,
  type: T,
  tagClass: (typeof TAG_CLASSES)[number] = 'CONTEXT',
): T {
  return tagged(type, number, tagClass, false);
}

export function explicit<T extends Type>(
  number: number,
  type: T,
  tagClass: (typeof TAG_CLASSES)[number] = 'CONTEXT',
): T {
  return tagged(type, number, tagClass, true);
}

/** Gives a type its reference name, which XER uses for elements. */
export function named<T extends Type>(name: string, type: T): T {
  return { ...type, name };
}

function tagged<T extends Type>(type: T, number: number, name: (typeof TAG_CLASSES)[number], wrap: boolean): T {
  if (!Number.isInteger(number) || number < 0 || number > MAX_TAG_NUMBER) {
    throw fault('bad-schema', `a tag number must be from 0 to ${MAX_TAG_NUMBER}`);
  }
  return withTag(type, { tagClass: TAG_CLASSES.indexOf(name) as TagClass, number }, wrap);
}

function lazyMember(name: string, source: Type | (() => Type)): { name: string; type: Type } {
  let type: Type | undefined;
  return {
    name,
    get type() {
      return (type ??= typeof source === 'function' ? source() : source);
    },
  };
}

function members(root: Members, additions: Members = {}): Component[] {
  const components = [
    ...Object.entries(root).map(([name, member]) => component(name, member)),
    ...Object.entries(additions).map(([name, member], addition) => ({ ...component(name, member), addition })),
  ];
  if (components.some(({ type }) => type.tags[0]?.tagClass)) return components;
  return components.map((plain, number) => ({ ...plain, type: implicit(number, plain.type) }));
}

function component(name: string, member: Members[string]): Component {
  if (!/^[A-Za-z]/.test(name)) throw fault('bad-schema', `the name ${JSON.stringify(name)} must begin with a letter`);
  if (!('of' in member)) return { name, type: member, optional: false };
  const defaultValue = 'defaultValue' in member ? (member.defaultValue as Value) : undefined;
  return { name, type: member.of, optional: true, defaultValue };
}

function within(extent: Extent, extensible = false): Constraint {
  const listed = typeof extent === 'object' ? extent : ([extent, extent] as const);
  const ranges = (typeof listed[0] === 'object' ? listed : [listed]) as readonly Range[];
  const parts = ranges.map((range): Constraint => ({ kind: 'range', range }));
  const root: Constraint = parts.length === 1 ? parts[0] : { kind: 'union', of: parts };
  return extensible ? { kind: 'extensible', root } : root;
}

function sized({ size, extensible }: SizeOptions): Constraint[] {
  return size === undefined ? [] : [{ kind: 'size', of: within(size, extensible) }];
}
