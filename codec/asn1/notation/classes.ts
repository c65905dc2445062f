import { Cursor, failAt, type Span } from '../text/cursor.ts';
import { SECOND_WORDS, SIMPLE_TYPES } from './keywords.ts';
import { bracketed, deeper, here, parseType, skipValue } from './parse-type.ts';
import type { Definition, Scope } from './scope.ts';
import type { Reference, TypeSyntax } from './syntax.ts';

/** X.681 9.4. A field whose name has a capital is a type or a set; one without is a value or an object. */
export interface FieldSpec {
  readonly name: string;
  /** The type or class of a field that has a fixed one. */
  readonly governor?: TypeSyntax;
  /** For a value whose type is another field's setting. */
  readonly typeField?: string;
  readonly optional: boolean;
  readonly defaultSetting?: Span;
}

/** A word, a comma or a field; or an optional group of them (X.681 10.5). */
export type Template = readonly (string | Template)[];

export interface ObjectClass {
  readonly fields: ReadonlyMap<string, FieldSpec>;
  readonly template?: Template;
  readonly scope: Scope;
}

const classes = new WeakMap<Scope['resolver'], Map<Definition, ObjectClass | undefined>>();

/** The class that this names, or undefined if it is a type. */
export function classNamed(syntax: TypeSyntax, scope: Scope): ObjectClass | undefined {
  if (syntax.kind !== 'reference' || syntax.fields.length > 0) return undefined;
  return classOf(scope.resolver.names.find(syntax, scope));
}

export function classOf(definition: Definition): ObjectClass | undefined {
  const { body, scope, governor } = definition;
  if (governor) return undefined;
  const cache = classes.get(scope.resolver) ?? new Map<Definition, ObjectClass | undefined>();
  classes.set(scope.resolver, cache);
  return scope.resolver.once(cache, definition, () => {
    const cursor = new Cursor(body);
    if (cursor.accept('CLASS')) return parseClass(cursor, scope);
    const { text } = cursor.token;
    const isReference = cursor.sees('word') && !SIMPLE_TYPES.has(text) && !SECOND_WORDS.has(text);
    return isReference ? classNamed(parseType(cursor), scope) : undefined;
  });
}

/** Follows `.&a.&b` through classes, to the last field and the class that has it. */
export function fieldSpec(start: ObjectClass, { fields, at }: Reference): [FieldSpec, ObjectClass] {
  let owner = start;
  for (const [index, name] of fields.entries()) {
    const spec = owner.fields.get(name) ?? failAt(at, `the class has no field ${name}`);
    if (index === fields.length - 1) return [spec, owner];
    owner = (spec.governor && classNamed(spec.governor, owner.scope)) ?? failAt(at, `${name} does not hold objects`);
  }
  return failAt(at, 'expected a type, not a class');
}

/** Steps over what a field is set to. */
export function skipSetting(cursor: Cursor, { name, governor, typeField }: Omit<FieldSpec, 'optional'>): Span {
  const isType = /^&[A-Z]/.test(name) && !governor && !typeField;
  return isType ? cursor.spanOf(() => parseType(cursor)) : skipValue(cursor);
}

function parseClass(cursor: Cursor, scope: Scope): ObjectClass {
  const fields = new Map<string, FieldSpec>();
  cursor.list(() => {
    const at = here(cursor);
    const spec = parseField(cursor);
    if (fields.has(spec.name)) failAt(at, `${spec.name} is defined twice`);
    fields.set(spec.name, spec);
  });
  if (!cursor.accept('WITH')) return { fields, scope };
  cursor.expect('SYNTAX');
  return { fields, scope, template: parseTemplate(new Cursor(bracketed(cursor, '{')), fields, 0) };
}

function parseField(cursor: Cursor): FieldSpec {
  const name = cursor.take('field', 'a field such as &id');
  const typeField = cursor.sees('field') ? cursor.next().text : undefined;
  const governor = typeField || cursor.at(',', '}', 'OPTIONAL', 'DEFAULT') ? undefined : parseType(cursor);
  cursor.accept('UNIQUE');
  const field = { name, governor, typeField };
  if (cursor.accept('DEFAULT')) return { ...field, optional: true, defaultSetting: skipSetting(cursor, field) };
  return { ...field, optional: cursor.accept('OPTIONAL') };
}

function parseTemplate(cursor: Cursor, fields: ReadonlyMap<string, FieldSpec>, depth: number): Template {
  const template: (string | Template)[] = [];
  while (!cursor.sees('end')) {
    if (cursor.sees('field') && !fields.has(cursor.token.text))
      cursor.fail(`the class has no field ${cursor.token.text}`);
    if (cursor.at('[')) template.push(parseTemplate(new Cursor(bracketed(cursor, '[')), fields, deeper(cursor, depth)));
    else template.push(cursor.next().text);
  }
  return template;
}
