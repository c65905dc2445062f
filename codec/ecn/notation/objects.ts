import { failAt, type Cursor, type Span } from '../../asn1/text/cursor.ts';
import { readClass } from './classes.ts';
import { here, parseName, type Assignment } from './modules.ts';
import { readAll, type EncodingObject, type ObjectSet, type Scope } from './scope.ts';
import { classesOf, isBuiltIn, nameOf, shortName, type Category } from './structure.ts';
import { phrase } from './values.ts';

// Encoding objects (X.692 17.1) and their sets (18).

/** X.692 18.2.1. */
const BUILT_IN_SETS = [
  'PER-BASIC-ALIGNED',
  'PER-BASIC-UNALIGNED',
  'PER-CANONICAL-ALIGNED',
  'PER-CANONICAL-UNALIGNED',
  'BER',
  'CER',
  'DER',
];
/** What a user may take for one of them, such as UPER or OER. */
const RULES_NAME = /^[A-Z-]*ER(-[A-Z-]+)?$/;

export const NO_OBJECTS: ObjectSet = { objects: new Map() };

/** An object that is named or written in place. */
export function readObject(outer: Cursor, outerScope: Scope): EncodingObject {
  return outerScope.read(outer, (cursor, scope) => {
    if (cursor.at('{') || cursor.token.text.startsWith('NON-ECN-BEGIN')) {
      const span = cursor.spanOf(() => cursor.skip());
      return scope.specification.once(['object', scope, span.start], () => ({ span, scope }));
    }
    if (!seesObjectName(cursor)) cursor.unexpected('an encoding object');
    return assignedObject(...scope.instance(parseName(cursor)));
  });
}

/** Whether an object's name comes next, and not a set's. */
export function seesObjectName(cursor: Cursor): boolean {
  if (cursor.second.text !== '.') return cursor.sees('identifier');
  const { start } = cursor.token;
  const { name } = parseName(cursor);
  cursor.moveTo(start);
  return /^[a-z]/.test(name);
}

export function assignedObject({ name, governor, body }: Assignment, scope: Scope): EncodingObject {
  return scope.specification.once(['named', scope, name], () => {
    const governing = readAll({ span: governor ?? body, scope }, readClass);
    const object = readAll({ span: body, scope }, readObject);
    checkCategory(object, governing.category, body);
    return { ...object, name, governor: governing };
  });
}

/** X.692 17.1.6. */
export function checkCategory({ name, governor }: EncodingObject, category: Category, at: Span): void {
  if (governor && governor.category !== category) {
    failAt(at, `${name} is an object of ${nameOf(governor)}, where one of the ${category} category is needed`);
  }
}

/** A set, with any COMPLETED BY after it (13.2.3). */
export function readCombined(cursor: Cursor, scope: Scope): ObjectSet {
  const primary = readSet(cursor, scope);
  if (!phrase(cursor, 'COMPLETED', 'BY')) return primary;
  const secondary = readSet(cursor, scope);
  const added = [...secondary.objects].filter(([name]) => !primary.rules || !rulesEncode(name));
  return setOf(new Map([...added, ...primary.objects]), primary.rules ?? secondary.rules, scope);
}

/**
 * Whether the built-in sets have an object of this class. Annex D also applies them to #ALTERNATIVES and #REPETITION,
 * which 18.2.4 leaves out.
 */
export function rulesEncode(name: string): boolean {
  return isBuiltIn(name) && name !== '#PAD';
}

function readSet(outer: Cursor, outerScope: Scope): ObjectSet {
  return outerScope.read(outer, (cursor, scope) => {
    const at = here(cursor);
    const supplied = scope.supplied(cursor);
    if (supplied) return 'set' in supplied ? supplied.set : failAt(at, 'this parameter is not a set');
    if (cursor.at(...BUILT_IN_SETS)) return setOf(new Map(), cursor.next().text, scope);
    if (cursor.at('{')) return scope.specification.step(at, () => readMembers(cursor, scope));
    if (!cursor.sees('word') || cursor.token.text.startsWith('#')) cursor.unexpected('a set of encoding objects');
    const named = parseName(cursor);
    const defined = [...scope.specification.scopes.values()].some(({ module }) => module.assignments.has(named.name));
    if (!defined && RULES_NAME.test(named.name)) {
      failAt(at, `${named.name} is not defined; the built-in sets are ${BUILT_IN_SETS.join(', ')}`);
    }
    const [{ name, body }, home] = scope.instance(named);
    return scope.specification.once(['set', home, name], () => readAll({ span: body, scope: home }, readCombined));
  });
}

/** X.692 18.1.5 to 18.1.7. */
function readMembers(cursor: Cursor, scope: Scope): ObjectSet {
  const objects = new Map<string, EncodingObject>();
  let rules: string | undefined;
  cursor.expect('{');
  while (!cursor.accept('}')) {
    const at = here(cursor);
    const member = seesObjectName(cursor) ? setWith(readObject(cursor, scope), at) : readSet(cursor, scope);
    if (rules && member.rules && rules !== member.rules) failAt(at, `one set has both ${rules} and ${member.rules}`);
    rules ??= member.rules;
    for (const [name, object] of member.objects) {
      const other = objects.get(name) ?? object;
      if (other !== object) failAt(at, `${other.name} and ${object.name} are both objects of ${shortName(name)}`);
      objects.set(name, object);
    }
    if (!cursor.at('}') && !cursor.accept('|', 'UNION')) cursor.unexpected('"|" or "}"');
  }
  return setOf(objects, rules, scope);
}

function setWith(object: EncodingObject, at: Span): ObjectSet {
  if (!object.governor) failAt(at, 'an object in a set needs a name and a class');
  return { objects: new Map([[classesOf(object.governor)[0], object]]) };
}

function setOf(objects: ObjectSet['objects'], rules: string | undefined, { specification }: Scope): ObjectSet {
  return specification.once(['members', rules, ...objects.values()], () => ({ objects, rules }));
}

/** Where dereferencing first meets a class that the set encodes (13.2.10). With no object, its rules do. */
export function firstEncoded(
  classes: readonly string[],
  { objects, rules }: ObjectSet,
): { readonly name: string; readonly object?: EncodingObject } | undefined {
  const name = classes.find((candidate) => objects.has(candidate) || (rules && rulesEncode(candidate)));
  return name === undefined ? undefined : { name, object: objects.get(name) };
}
