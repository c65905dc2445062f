import { externalType } from '../associated.ts';
import * as asn1 from '../builder.ts';
import { fixedSizeBounds, valueBounds } from '../effective.ts';
import type { Constraint, OpenType, SequenceType, Type } from '../model.ts';
import { builtinName, MAX_TAG_NUMBER, universal, withTag } from '../tags.ts';
import { Cursor, failAt, placed, type Span } from '../text/cursor.ts';
import { classNamed, classOf, fieldSpec, type ObjectClass } from './classes.ts';
import { withOrigin } from './ecn-modules.ts';
import { inherited, withPrefix, withTargeted } from './instructions.ts';
import { buildNumbered, numberIn } from './numbered.ts';
import { readObjectSet, settingsOf, type ObjectSet } from './objects.ts';
import { bracketed, parseType } from './parse-type.ts';
import { valueIn, type Definition, type Scope } from './scope.ts';
import { buildStructure, isParameter, lazy } from './structures.ts';
import { readSubtype } from './subtypes.ts';
import type { Reference, TaggedSyntax, TypeSyntax } from './syntax.ts';
import { applyTable, columnConstraint, columnOf, tabled, withColumn, type Frame } from './tables.ts';

/** A type, or a value set (X.680 16.8). */
export function definedType({ name, body, scope, governor }: Definition): Type {
  const cursor = new Cursor(body);
  let type: Type;
  if (governor) {
    if (classNamed(governor.syntax, governor.scope)) failAt(body, 'expected a type, not a set of objects');
    const parent = buildType(governor.syntax, governor.scope);
    type = constrained(parent, readSubtype(new Cursor(bracketed(cursor, '{')), parent, scope), body);
  } else {
    type = buildType(parseType(cursor), scope, [], name !== undefined);
  }
  cursor.expectEnd();
  return name === undefined ? type : withOrigin({ ...type, name }, scope.module, { name });
}

/** `assigned` is set for the whole right side of a type assignment, which JER's target ALL means. */
export function buildType(syntax: TypeSyntax, scope: Scope, frames: readonly Frame[] = [], assigned = false): Type {
  switch (syntax.kind) {
    case 'tagged':
      return buildTagged(syntax, buildType(syntax.inner, scope, frames, assigned), scope);
    case 'prefixed': {
      const inner = buildType(syntax.inner, scope, frames, assigned);
      return withPrefix(inner, syntax.rules ?? scope.module.instructions, syntax.instruction, syntax.at);
    }
    case 'constrained':
      return buildConstrained(syntax.at, syntax.inner, buildType(syntax.inner, scope, frames, assigned), scope, frames);
    default: {
      const type = buildBare(syntax, scope, frames);
      const imported = syntax.kind === 'reference' && `ALL IMPORTS FROM ${scope.module.imports.get(syntax.name)?.[0]}`;
      const targeted = withTargeted(type, imported || builtinName(type), scope);
      return assigned ? withTargeted(targeted, 'ALL', scope) : targeted;
    }
  }
}

function buildBare(
  syntax: Exclude<TypeSyntax, { kind: 'tagged' | 'prefixed' | 'constrained' }>,
  scope: Scope,
  frames: readonly Frame[],
): Type {
  switch (syntax.kind) {
    case 'builtin':
      if (builtinName(syntax.type) === 'EXTERNAL') return externalType(anyType(scope));
      return syntax.type.kind === 'open' ? anyType(scope) : syntax.type;
    case 'integer':
    case 'bit-string':
    case 'enumerated':
      return buildNumbered(syntax, scope);
    case 'sequence':
    case 'set':
    case 'choice':
      return buildStructure(syntax, scope, frames, buildType);
    case 'sequence-of':
    case 'set-of': {
      const { kind, name, inner } = syntax;
      const item = laterMember(name, inner, scope, [...frames, { kind, members: [], relations: [], through: '' }]);
      return { kind, tags: universal(kind === 'set-of' ? 17 : 16), item };
    }
    case 'selection': {
      const choice = buildType(syntax.inner, scope);
      const chosen =
        choice.kind === 'choice' ? choice.alternatives.find(({ name }) => name === syntax.name) : undefined;
      return chosen?.type ?? failAt(syntax.at, `${syntax.name} is not an alternative of a CHOICE here`);
    }
    case 'instance':
      return instanceOf(scope);
    case 'reference':
      return syntax.fields.length > 0 ? buildField(syntax, scope) : buildReference(syntax, scope);
    case 'object':
      return (
        scope.resolver.objectType(syntax.name) ??
        failAt(syntax.at, `${syntax.name} needs a type, or a MIB that defines it`)
      );
    case 'unsupported':
      return failAt(syntax.at, `${syntax.name} is not supported`, 'unsupported');
  }
}

function laterMember(
  name: string,
  syntax: TypeSyntax,
  scope: Scope,
  frames: readonly Frame[],
): { name: string; type: Type } {
  const type = lazy(syntax.at, () => buildType(syntax, scope, frames));
  scope.resolver.later(type);
  return {
    name,
    get type() {
      return type();
    },
  };
}

function buildReference(reference: Reference, scope: Scope): Type {
  const definition = scope.resolver.names.find(reference, scope);
  if (classOf(definition)) failAt(reference.at, `${reference.name} is a class, not a type`);
  return inherited(scope.resolver.typeOf(definition));
}

/** X.680 31.2. */
function buildTagged({ tagClass, number, mode, inner, at }: TaggedSyntax, type: Type, scope: Scope): Type {
  if (mode === 'IMPLICIT' && type.tags.length === 0)
    failAt(at, `an untagged ${builtinName(type)} cannot take an IMPLICIT tag`);
  const explicit = mode ? mode === 'EXPLICIT' : scope.module.tagging === 'EXPLICIT' || isParameter(inner, scope);
  const tag = { tagClass, number: numberIn(number, scope, 0, MAX_TAG_NUMBER) };
  const tagged = withTag(type, tag, explicit);
  // Of several tags in a row, ECN sees the first (X.692 11.3.4.1).
  const bare = inner.kind === 'tagged' && type.origin ? { ...tagged, origin: type.origin.inner } : tagged;
  return withOrigin(bare, scope.module, { tag: tag.number });
}

/** An open type with no table. A value of it may name a built-in type or one of the module. */
function anyType({ module, resolver }: Scope): OpenType {
  const lookUp = (name: string): Type | undefined => resolver.typeForAny(name, module);
  return { kind: 'open', tags: [], rows: [], lookUp };
}

/** `CLASS.&field` (X.681 14), or a type or value set taken from objects (15). */
function buildField(reference: Reference, scope: Scope): Type {
  const objectClass = classOf(scope.resolver.names.find(reference, scope));
  if (objectClass) return classField(objectClass, reference, scope);
  const { settings, extensible } = settingsOf(reference, scope);
  const [first] = settings;
  const field = reference.fields.at(-1) ?? '';
  if (!first) failAt(reference.at, `${reference.name} does not set ${field}`);
  if (!first.governor) return scope.resolver.typeOf(first);
  const parent = buildType(first.governor.syntax, first.governor.scope);
  const of = settings.map((setting): Constraint => {
    if (/^&[A-Z]/.test(field)) return { kind: 'subtype', type: scope.resolver.typeOf(setting) };
    return { kind: 'value', value: valueIn(setting.body, parent, setting.scope) };
  });
  const root: Constraint = { kind: 'union', of };
  return constrained(parent, extensible ? { kind: 'extensible', root } : root, reference.at);
}

function classField(start: ObjectClass, reference: Reference, scope: Scope): Type {
  const [{ name, governor, typeField }, objectClass] = fieldSpec(start, reference);
  const type = governor ? buildType(governor, objectClass.scope) : anyType(scope);
  return withColumn(type, { objectClass, field: typeField ?? name });
}

/** X.681 C.7, and C.10 for one with a table. */
function instanceOf(scope: Scope, set?: ObjectSet): SequenceType {
  const relation = { paths: [['type-id']], place: 'value' };
  const id: Type = { ...asn1.objectIdentifier(), constraints: set && [columnConstraint(set, '&id')] };
  const value = set ? tabled(anyType(scope), set, '&Type', { relation, columns: ['&id'] }) : anyType(scope);
  const components = [
    { name: 'type-id', type: id, optional: false },
    { name: 'value', type: asn1.explicit(0, value), optional: false },
  ];
  return {
    kind: 'sequence',
    tags: universal(8),
    components,
    extensible: false,
    associated: 'INSTANCE OF',
    relations: [relation],
  };
}

/** X.680 49; X.682 8. */
function buildConstrained(at: Span, inner: TypeSyntax, type: Type, scope: Scope, frames: readonly Frame[]): Type {
  const cursor = new Cursor(at);
  if (cursor.at('CONSTRAINED')) return constrained(type, { kind: 'all' }, at);
  if (cursor.at('CONTAINING', 'ENCODED')) return buildContaining(cursor, type, scope, frames);
  const column = inner.kind === 'reference' && inner.fields.length > 0 ? columnOf(type) : undefined;
  if (column && cursor.at('{')) return applyTable(cursor, type, column, scope, frames);
  if (inner.kind === 'instance' && cursor.at('{')) {
    const objectClass = classNamed(inner.inner, scope) ?? failAt(inner.at, `${inner.inner.name} is not a class`);
    return instanceOf(scope, readObjectSet(cursor, objectClass, scope));
  }
  if (type.kind === 'open') return withTypeConstraint(cursor, type, scope);
  if (type.kind !== 'containing') return constrained(type, readSubtype(cursor, type, scope), at);
  return { ...type, carrier: constrained(type.carrier, readSubtype(cursor, type.carrier, scope), at) };
}

function constrained<T extends Type>(type: T, constraint: Constraint, at: Span): T {
  const result = { ...type, constraints: [...(type.constraints ?? []), constraint] };
  // Both refuse a type that is left with no values.
  placed(at, () => (type.kind === 'integer' ? valueBounds(result) : type.kind !== 'real' && fixedSizeBounds(result)));
  return result;
}

/** X.682 11. With ENCODED BY the contents are in other rules, and stay as they are. */
function buildContaining(cursor: Cursor, carrier: Type, scope: Scope, frames: readonly Frame[]): Type {
  if (carrier.kind !== 'octet-string' && carrier.kind !== 'bit-string')
    cursor.fail(`${builtinName(carrier)} cannot contain a value`);
  const contained = cursor.accept('CONTAINING') ? parseType(cursor) : undefined;
  if (!contained || cursor.at('ENCODED')) return carrier;
  if (!cursor.at('!')) cursor.expectEnd();
  const { name, tags, jer, origin } = carrier;
  const member = laterMember('', contained, scope, frames);
  return { kind: 'containing', name, tags, jer, origin, carrier, contained: member };
}

/** X.680 51.6. */
function withTypeConstraint(cursor: Cursor, type: OpenType, scope: Scope): OpenType {
  const types: Type[] = [];
  do types.push(buildType(parseType(cursor), scope));
  while (cursor.accept('|', 'UNION'));
  const extensible = cursor.accept(',');
  if (!extensible) cursor.expectEnd();
  const rows = types.map((row) => ({ name: row.name ?? builtinName(row), type: row, keys: [] }));
  return { ...type, rows, fixed: rows.length === 1 && !extensible };
}
