import { rootOf } from '../components.ts';
import type { Component, Relation, Type } from '../model.ts';
import { builtinName, membersByTag, universal, withTag } from '../tags.ts';
import { failAt, placed, type Span } from '../text/cursor.ts';
import type { Value } from '../values.ts';
import { refuseRepeats } from './numbered.ts';
import type { Scope } from './scope.ts';
import type { MemberSyntax, StructureSyntax, TypeSyntax } from './syntax.ts';
import type { Frame } from './tables.ts';

export type BuildType = (syntax: TypeSyntax, scope: Scope, frames: readonly Frame[]) => Type;

/** A member before it has been tagged and given its place among the additions. */
interface Draft {
  readonly syntax: MemberSyntax;
  readonly at: Span;
  readonly name: string;
  /** Set when it comes from COMPONENTS OF. */
  readonly original?: Component;
}

/** Works a value out at first use. */
export function lazy<T>(at: Span, work: () => T): () => T {
  let state: 'waiting' | 'working' | { value: T } = 'waiting';
  return () => {
    if (state === 'working') failAt(at, 'this is defined in terms of itself');
    if (state === 'waiting') {
      state = 'working';
      state = { value: work() };
    }
    return state.value;
  };
}

/** A tag on a parameter is always explicit, since the actual type may be a CHOICE (X.680 31.2.7 c). */
export function isParameter(syntax: TypeSyntax, scope: Scope): boolean {
  if (syntax.kind === 'constrained' || syntax.kind === 'prefixed') return isParameter(syntax.inner, scope);
  return syntax.kind === 'reference' && !syntax.module && syntax.fields.length === 0 && scope.actuals.has(syntax.name);
}

function isTagged(syntax: TypeSyntax): boolean {
  return syntax.kind === 'prefixed' ? isTagged(syntax.inner) : syntax.kind === 'tagged';
}

/** SEQUENCE, SET and CHOICE (X.680 25, 27, 29). The types of members are built later, so that they may recur. */
export function buildStructure(
  syntax: StructureSyntax,
  scope: Scope,
  frames: readonly Frame[],
  build: BuildType,
): Type {
  const { kind, at } = syntax;
  const relations: Relation[] = [];
  const drafts = syntax.members.flatMap((member) => draftsOf(member, kind, scope, relations));
  refuseRepeats(drafts, ({ name }) => `the name ${name}`);
  // Whether to tag is decided before COMPONENTS OF is expanded; the root is numbered before the additions (25.3, 25.7).
  const automatic =
    scope.module.tagging === 'AUTOMATIC' && !syntax.members.some(({ name, type }) => name && isTagged(type));
  const inTagOrder = [...drafts].sort((a, b) => Number(a.syntax.addition) - Number(b.syntax.addition));
  const tagNumbers = new Map(inTagOrder.map((draft, number) => [draft, number]));
  const additions = new Map<number | Draft, number>();
  const members: Component[] = drafts.map((draft) => {
    const { name, original, syntax: member } = draft;
    const type = lazy(draft.at, () => {
      const plain =
        original?.type ?? build(member.type, scope, [...frames, { kind, members, relations, through: name }]);
      const tag = { tagClass: 2, number: tagNumbers.get(draft) ?? 0 } as const;
      return automatic ? withTag(plain, tag, !original && isParameter(member.type, scope)) : plain;
    });
    const group = kind === 'choice' ? undefined : member.group;
    if (member.addition && !additions.has(group ?? draft)) additions.set(group ?? draft, additions.size);
    return component(draft, type, scope, { addition: additions.get(group ?? draft), grouped: group !== undefined });
  });
  scope.resolver.later(() => {
    for (const member of members) void [member.type, member.defaultValue];
    if (kind !== 'sequence') placed(at, () => membersByTag(members));
  });
  const extensible = syntax.extensible || scope.module.extensibilityImplied;
  if (kind === 'choice') return { kind, tags: [], alternatives: members, extensible };
  return { kind, tags: universal(kind === 'set' ? 17 : 16), components: members, extensible, relations };
}

function draftsOf(syntax: MemberSyntax, kind: StructureSyntax['kind'], scope: Scope, relations: Relation[]): Draft[] {
  const { name, at } = syntax;
  if (name) return [{ syntax, at, name }];
  const source = scope.resolver.build(syntax.type, scope);
  if (source.kind !== kind || !('components' in source)) {
    failAt(at, `COMPONENTS OF needs a ${kind.toUpperCase()} here, not ${builtinName(source)}`);
  }
  scope.resolver.last(() => relations.push(...(source.relations ?? [])));
  return rootOf(source.components).map((original) => ({ syntax, at, name: original.name, original }));
}

function component(
  { name, at, original, syntax }: Draft,
  plain: () => Type,
  scope: Scope,
  place: Pick<Component, 'addition' | 'grouped'>,
): Component {
  const span = original ? undefined : syntax.defaultValue;
  let reading = false;
  const given = lazy(at, () => {
    reading = true;
    const result = span && scope.resolver.readDefault(span, plain(), scope);
    reading = false;
    return result;
  });
  // The default of a recursive type may hold this very component.
  const strayDefault = (): Value | undefined => (!reading && given()?.stray ? given()?.value : undefined);
  const type = span ? lazy(at, (): Type => ({ ...plain(), strayDefault })) : plain;
  return {
    name,
    optional: (original ?? syntax).optional,
    ...place,
    trailing: syntax.trailing,
    get type() {
      return type();
    },
    get defaultValue() {
      return original ? original.defaultValue : given()?.value;
    },
  };
}
