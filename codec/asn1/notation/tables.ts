import type { Alternative, Constraint, OpenType, Relation, TableRow, Type } from '../model.ts';
import { builtinName } from '../tags.ts';
import { failAt, type Cursor, type Span } from '../text/cursor.ts';
import type { Value } from '../values.ts';
import type { ObjectClass } from './classes.ts';
import { readObjectSet, type InformationObject, type ObjectSet } from './objects.ts';
import { here } from './parse-type.ts';
import { valueIn, type Definition, type Scope } from './scope.ts';

/** A type that textually encloses the one being built, and the member of it that leads there. */
export interface Frame {
  readonly kind: Type['kind'];
  readonly members: readonly Alternative[];
  readonly relations: Relation[];
  readonly through: string;
}

/** The class field that a type was taken from. A table constraint applies to such a type alone. */
export interface Column {
  readonly objectClass: ObjectClass;
  /** For an open type, the field that holds the type. */
  readonly field: string;
}

/** It survives the copying that adds a tag or constraint. */
const COLUMN = Symbol('column');

export function withColumn(type: Type, column: Column): Type {
  return Object.assign({ ...type }, { [COLUMN]: column });
}

export function columnOf(type: Type): Column | undefined {
  return (type as { [COLUMN]?: Column })[COLUMN];
}

/** `({Set})` or `({Set}{@id})` on a class field (X.682 10). */
export function applyTable(cursor: Cursor, type: Type, column: Column, scope: Scope, frames: readonly Frame[]): Type {
  const set = readObjectSet(cursor, column.objectClass, scope);
  if (type.kind === 'open')
    return tabled(type, set, column.field, cursor.at('{') ? readRelation(cursor, frames) : undefined);
  return { ...type, constraints: [...(type.constraints ?? []), columnConstraint(set, column.field)] };
}

export function columnConstraint({ objects, extensible }: ObjectSet, field: string): Constraint {
  const isSet = /^&[A-Z]/.test(field);
  if (extensible || isSet) return { kind: 'all' };
  return { kind: 'table', values: objects.flatMap((object) => keyOf(object, field) ?? []) };
}

export function tabled(
  type: OpenType,
  { objects }: ObjectSet,
  field: string,
  link?: { relation: Relation; columns: readonly string[] },
): OpenType {
  const keysOf = (object: InformationObject): TableRow['keys'] =>
    link?.columns.map((column) => keyOf(object, column)) ?? [];
  const rows = objects.flatMap((object) => {
    const setting = object.get(field);
    return setting ? [rowOf(setting, keysOf(object))] : [];
  });
  const untyped = link && objects.filter((object) => !object.has(field)).map(keysOf);
  return { ...type, rows, untyped, relation: link?.relation };
}

/** Its type is found later, since it may be the very type that is being built. */
function rowOf(setting: Definition, keys: readonly (Value | undefined)[]): TableRow {
  const { resolver } = setting.scope;
  resolver.later(() => resolver.typeOf(setting));
  return {
    keys,
    get type() {
      return resolver.typeOf(setting);
    },
    get name() {
      return this.type.name ?? builtinName(this.type);
    },
  };
}

function keyOf(object: InformationObject, field: string): Value | undefined {
  const setting = object.get(field);
  if (!setting?.governor) return undefined;
  return valueIn(
    setting.body,
    setting.scope.resolver.build(setting.governor.syntax, setting.governor.scope),
    setting.scope,
  );
}

/** `{@a.b, @.c}`. Each path is made to start from the nearest enclosing SEQUENCE or SET that it can. */
function readRelation(cursor: Cursor, frames: readonly Frame[]): { relation: Relation; columns: string[] } {
  const at = here(cursor);
  const byLevel = new Map<number, string[][]>();
  cursor.list(() => {
    const path = readPath(cursor, frames);
    // Go down as far as the path runs with the way to the open type itself.
    let level = 0;
    while (level < Math.min(frames.length, path.length) - 1 && path[level] === frames[level].through) level++;
    while (level >= 0 && frames[level]?.kind !== 'sequence' && frames[level]?.kind !== 'set') level--;
    if (level < 0) failAt(at, 'this relation must start from an enclosing SEQUENCE or SET');
    byLevel.set(level, [...(byLevel.get(level) ?? []), path.slice(level)]);
  });
  let relation: Relation | undefined;
  const columns: string[] = [];
  for (const [level, paths] of [...byLevel].sort(([a], [b]) => a - b)) {
    const steps = frames.slice(level).map(({ through }) => (through ? `.${through}` : '[]'));
    relation = { paths, place: steps.join('').slice(1), outer: relation };
    frames[level].relations.push(relation);
    columns.unshift(...paths.map((path) => columnAt(frames[level].members, path, at)));
  }
  return { relation: relation ?? failAt(at, 'this relation names no component'), columns };
}

/** A path from the outermost frame (X.682 10.10). */
function readPath(cursor: Cursor, frames: readonly Frame[]): string[] {
  const at = here(cursor);
  cursor.expect('@');
  let dots = 0;
  while (cursor.at('.', '..', '...')) dots += cursor.next().text.length;
  const innermost = frames.findLastIndex(({ kind }) => kind === 'sequence' || kind === 'set');
  let level = dots > 0 ? innermost + 1 - dots : frames.findIndex(({ members }) => members.length > 0);
  // A list is a level too, but some modules do not count it.
  while (frames[level]?.kind.endsWith('-of')) level--;
  if (level < 0) failAt(at, 'this relation reaches outside the type');
  const path = frames.slice(0, level).map(({ through }) => through);
  do path.push(cursor.take('identifier', 'a component'));
  while (cursor.accept('.'));
  return path;
}

function columnAt(members: readonly Alternative[], [first, ...rest]: readonly string[], at: Span): string {
  const { type } =
    members.find(({ name }) => name === first) ?? failAt(at, `there is no component ${first} for this relation`);
  if (rest.length === 0) return columnOf(type)?.field ?? failAt(at, `${first} is not a field of a class`);
  return columnAt('components' in type ? type.components : type.kind === 'choice' ? type.alternatives : [], rest, at);
}
