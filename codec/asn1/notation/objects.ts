import { Cursor, failAt, type Span } from '../text/cursor.ts';
import { classNamed, skipSetting, type FieldSpec, type ObjectClass, type Template } from './classes.ts';
import { bracketed, deeper, here, parseReference } from './parse-type.ts';
import type { Definition, Scope } from './scope.ts';
import type { Reference } from './syntax.ts';

/** The setting of each field (X.681 11). */
export type InformationObject = ReadonlyMap<string, Definition>;

/** X.681 12. One object is treated as a set of one. */
export interface ObjectSet {
  readonly objects: readonly InformationObject[];
  readonly extensible: boolean;
}

const sets = new WeakMap<Scope['resolver'], Map<Definition, ObjectSet>>();

/** The settings that `object.&field` or `Set.&a.&b` picks out (X.681 15). */
export function settingsOf(reference: Reference, scope: Scope): { settings: Definition[]; extensible: boolean } {
  let settings = [scope.resolver.names.find(reference, scope)];
  let extensible = false;
  let holder = reference.name;
  for (const field of reference.fields) {
    const found = settings.map((setting) => objectsOf(setting, holder, reference.at));
    extensible ||= found.some((set) => set.extensible);
    settings = found.flatMap(({ objects }) => objects.flatMap((object) => object.get(field) ?? []));
    holder = field;
  }
  return { settings, extensible };
}

/** `name` tells an object from a set, since the braces of the two look alike. */
function objectsOf(definition: Definition, name: string, at: Span): ObjectSet {
  const { body, scope, governor } = definition;
  const cache = sets.get(scope.resolver) ?? new Map<Definition, ObjectSet>();
  sets.set(scope.resolver, cache);
  return scope.resolver.once(cache, definition, () => {
    const objectClass = governor && classNamed(governor.syntax, governor.scope);
    if (!objectClass) return failAt(at, `${name} is not an information object or a set of them`);
    const cursor = new Cursor(body);
    const isSet = /^&?[A-Z]/.test(name) && cursor.at('{');
    const set = isSet ? readObjectSet(cursor, objectClass, scope) : readElement(cursor, objectClass, scope, 0);
    cursor.expectEnd();
    return set;
  });
}

/** `{ a | b, ..., c }`. */
export function readObjectSet(cursor: Cursor, objectClass: ObjectClass, scope: Scope): ObjectSet {
  const parts: ObjectSet[] = [];
  cursor.list(() => {
    parts.push(cursor.accept('...') ? { objects: [], extensible: true } : readUnion(cursor, objectClass, scope, 0));
  });
  return unite(parts);
}

function unite(parts: readonly ObjectSet[]): ObjectSet {
  return {
    objects: [...new Set(parts.flatMap(({ objects }) => objects))],
    extensible: parts.some((p) => p.extensible),
  };
}

function readUnion(cursor: Cursor, objectClass: ObjectClass, scope: Scope, depth: number): ObjectSet {
  const parts: ObjectSet[] = [];
  do {
    let set = readElement(cursor, objectClass, scope, depth);
    while (cursor.at('^', 'INTERSECTION', 'EXCEPT')) {
      const keep = cursor.next().text !== 'EXCEPT';
      const other = new Set(readElement(cursor, objectClass, scope, depth).objects);
      set = { ...set, objects: set.objects.filter((object) => other.has(object) === keep) };
    }
    parts.push(set);
  } while (cursor.accept('|', 'UNION'));
  return unite(parts);
}

function readElement(cursor: Cursor, objectClass: ObjectClass, scope: Scope, depth: number): ObjectSet {
  if (cursor.at('{')) return { objects: [readObject(cursor, objectClass, scope)], extensible: false };
  if (cursor.accept('(')) {
    const set = readUnion(cursor, objectClass, scope, deeper(cursor, depth));
    cursor.expect(')');
    return set;
  }
  const reference = parseReference(cursor);
  const { settings, extensible } = settingsOf(reference, scope);
  const name = reference.fields.at(-1) ?? reference.name;
  return unite([{ objects: [], extensible }, ...settings.map((setting) => objectsOf(setting, name, reference.at))]);
}

function readObject(cursor: Cursor, { fields, template, scope: home }: ObjectClass, scope: Scope): InformationObject {
  const at = here(cursor);
  const spans = new Map<string, Span>();
  const readSetting = (from: Cursor, name: string): void => {
    spans.set(name, skipSetting(from, fields.get(name) ?? from.fail(`the class has no field ${name}`)));
  };
  if (template) {
    const inner = new Cursor(bracketed(cursor, '{'));
    followTemplate(inner, template, readSetting);
    inner.expectEnd();
  } else {
    cursor.list(() => readSetting(cursor, cursor.take('field', 'a field such as &id')));
  }
  const object = new Map<string, Definition>();
  for (const spec of fields.values()) {
    const body = spans.get(spec.name) ?? spec.defaultSetting;
    if (body)
      object.set(spec.name, { body, scope: spans.has(spec.name) ? scope : home, governor: governorOf(spec, home) });
    else if (!spec.optional) failAt(at, `this object does not set ${spec.name}`);
  }
  return object;
}

function governorOf({ governor }: FieldSpec, scope: Scope): Definition['governor'] {
  return governor && { syntax: governor, scope };
}

function followTemplate(cursor: Cursor, template: Template, readSetting: (cursor: Cursor, name: string) => void): void {
  for (const part of template) {
    if (typeof part !== 'string') {
      if (beginsGroup(cursor, part)) followTemplate(cursor, part, readSetting);
    } else if (part.startsWith('&')) readSetting(cursor, part);
    else cursor.expect(part);
  }
}

function beginsGroup(cursor: Cursor, [first, ...rest]: Template): boolean {
  if (first === undefined) return false;
  if (typeof first !== 'string') return beginsGroup(cursor, first) || beginsGroup(cursor, rest);
  return first.startsWith('&') ? !cursor.sees('end') : cursor.at(first);
}
