import { ALPHABETS } from '../alphabets.ts';
import { abstractType } from '../associated.ts';
import { listNames } from '../describe.ts';
import { permittedAlphabet } from '../effective.ts';
import type { Alternative, Component, ComponentConstraint, Constraint, Range, Type } from '../model.ts';
import { builtinName } from '../tags.ts';
import { Cursor, failAt, placed } from '../text/cursor.ts';
import { toInteger, type Integer, type Value } from '../values.ts';
import { VALUE_WORDS } from './keywords.ts';
import { bracketed, deeper, here, parseType } from './parse-type.ts';
import { translatePattern } from './pattern.ts';
import type { Scope } from './scope.ts';

/** What the elements of a constraint are read against. */
interface Setting {
  readonly type: Type;
  readonly scope: Scope;
  readonly depth: number;
  /** Inside FROM, where values stand for their characters. */
  readonly characters?: boolean;
}

export const INTEGER: Type = { kind: 'integer', tags: [] };
const TEXT: Type = { kind: 'string', stringKind: 'UTF8String', tags: [] };
const MAX_WEIGHT = 10_000;
const ALL: Constraint = { kind: 'all' };
const REAL_COMPONENTS: readonly Alternative[] = ['mantissa', 'base', 'exponent'].map((name) => ({
  name,
  type: INTEGER,
}));

/** ElementSetSpecs (X.680 50) with any exception specification, to the end of the cursor. */
export function readSubtype(cursor: Cursor, type: Type, scope: Scope): Constraint {
  return readSpecs(cursor, { type: { ...type, constraints: [] }, scope, depth: 0 });
}

function readSpecs(cursor: Cursor, setting: Setting): Constraint {
  const constraint = readExtensible(cursor, setting);
  if (!cursor.at('!')) cursor.expectEnd();
  return constraint;
}

function readExtensible(cursor: Cursor, setting: Setting): Constraint {
  const root = cursor.at('...') ? ALL : readUnion(cursor, setting);
  if (!cursor.accept(',') && !cursor.at('...')) return root;
  cursor.expect('...');
  return { kind: 'extensible', root, additions: cursor.accept(',') ? readUnion(cursor, setting) : undefined };
}

/** A constraint in parentheses of its own. Contents and tables there say nothing that the value could be tested for. */
function readNested(cursor: Cursor, setting: Setting, type: Type, characters = false): Constraint {
  const inner = new Cursor(bracketed(cursor, '('));
  const opaque = type.kind === 'open' || type.kind === 'containing';
  if (opaque || inner.at('CONTAINING', 'ENCODED', 'CONSTRAINED')) return ALL;
  if (inner.at('{') && inner.second.kind === 'word' && !VALUE_WORDS.includes(inner.second.text)) return ALL;
  const depth = deeper(cursor, setting.depth);
  return readSpecs(inner, { type: { ...type, constraints: [] }, scope: setting.scope, depth, characters });
}

function readUnion(cursor: Cursor, setting: Setting): Constraint {
  const readExcept = (): Constraint => {
    const of = cursor.accept('ALL') ? ALL : readElement(cursor, setting);
    return cursor.accept('EXCEPT') ? { kind: 'except', of, excluded: readElement(cursor, setting) } : of;
  };
  const readIntersection = (): Constraint => joined(cursor, 'intersection', '^', readExcept);
  return joined(cursor, 'union', '|', readIntersection);
}

function joined(cursor: Cursor, kind: 'union' | 'intersection', mark: string, read: () => Constraint): Constraint {
  const of = [read()];
  while (cursor.accept(mark, kind.toUpperCase())) of.push(read());
  return of.length === 1 ? of[0] : { kind, of };
}

/** X.680 51. */
function readElement(cursor: Cursor, setting: Setting): Constraint {
  const { type, scope } = setting;
  const at = here(cursor);
  const applies = (keyword: string, kinds: readonly Type['kind'][]): boolean => {
    if (!cursor.accept(keyword)) return false;
    return kinds.includes(type.kind) || failAt(at, `${keyword} does not apply to ${builtinName(type)}`);
  };
  if (cursor.at('(')) return readNested(cursor, setting, type, setting.characters);
  if (applies('SIZE', ['string', 'time', 'bit-string', 'octet-string', 'sequence-of', 'set-of', 'sequence'])) {
    return readSize(cursor, setting);
  }
  if (applies('FROM', ['string', 'time'])) return { kind: 'from', of: readNested(cursor, setting, type, true) };
  if (applies('PATTERN', ['string', 'time'])) {
    const text = scope.resolver.readValue(cursor, TEXT, scope) as string;
    return { kind: 'pattern', text, pattern: placed(at, () => translatePattern(text)) };
  }
  if (cursor.at('SETTINGS')) cursor.fail('a SETTINGS constraint is not supported', undefined, 'unsupported');
  if (cursor.accept('WITH')) return readInner(cursor, setting);
  return cursor.accept('INCLUDES') || beginsType(cursor) ? readContained(cursor, setting) : readRange(cursor, setting);
}

function readSize(cursor: Cursor, setting: Setting): Constraint {
  const { type } = setting;
  if (type.kind === 'sequence') {
    const code = type.associated === 'CHARACTER STRING' ? 'unsupported' : undefined;
    cursor.fail(`SIZE cannot be applied to ${builtinName(type)}`, undefined, code);
  }
  return { kind: 'size', of: readNested(cursor, setting, INTEGER) };
}

function beginsType(cursor: Cursor): boolean {
  const ahead = new Cursor({ ...here(cursor), end: cursor.source.text.length });
  if (ahead.sees('identifier') && ahead.second.text === '.') {
    ahead.moveTo(ahead.second.end);
    return /^&[A-Z]/.test(ahead.token.text);
  }
  if (!ahead.sees('word') || VALUE_WORDS.includes(ahead.next().text)) return false;
  return !(ahead.accept('.') && ahead.sees('identifier'));
}

function readContained(cursor: Cursor, { type, scope, characters }: Setting): Constraint {
  const at = here(cursor);
  const contained = scope.resolver.build(parseType(cursor), scope);
  if (contained.kind !== type.kind) failAt(at, `${builtinName(contained)} is not a subtype of ${builtinName(type)}`);
  if (weightOf(contained) > MAX_WEIGHT) failAt(at, 'this includes too many other constraints', 'limit');
  if (contained.kind !== 'string') return { kind: 'subtype', type: contained };
  const rangesOf = (ranges: readonly Range[]): Constraint => ({
    kind: 'union',
    of: ranges.map((range) => ({ kind: 'range', range })),
  });
  if (characters) return rangesOf(permittedAlphabet(contained));
  const own: Constraint = { kind: 'from', of: rangesOf(ALPHABETS[contained.stringKind]) };
  return { kind: 'subtype', type: { ...contained, constraints: [own, ...(contained.constraints ?? [])] } };
}

/** How many elements a type's constraints have once every contained subtype is written out. */
function weightOf({ constraints = [] }: Type): number {
  const weigh = (constraint: Constraint | undefined): number => {
    if (constraint === undefined) return 0;
    if (constraint.kind === 'subtype') return 1 + weightOf(constraint.type);
    if (constraint.kind === 'extensible') return weigh(constraint.root);
    if (constraint.kind === 'except') return weigh(constraint.of) + weigh(constraint.excluded);
    const parts =
      constraint.kind === 'components'
        ? constraint.of.map((part) => part.constraint)
        : 'of' in constraint
          ? [constraint.of].flat()
          : [];
    return parts.reduce((sum, part) => sum + weigh(part), 1);
  };
  return constraints.reduce((sum, constraint) => sum + weigh(constraint), 0);
}

/** A single value, or a range whose ends may be MIN, MAX or open. */
function readRange(cursor: Cursor, { type, scope, characters }: Setting): Constraint {
  const at = here(cursor);
  const read = (word: string, infinity: number): Value =>
    cursor.accept(word) ? infinity : scope.resolver.readValue(cursor, type, scope);
  const first = read('MIN', -Infinity);
  const openBelow = cursor.accept('<');
  if (!cursor.accept('..')) {
    if (!characters) return { kind: 'value', value: first };
    return {
      kind: 'union',
      of: [...String(first)].map((character) => ({ kind: 'value', value: character.codePointAt(0) ?? 0 })),
    };
  }
  if (!characters && type.kind !== 'integer' && type.kind !== 'real') {
    failAt(at, `a range cannot be applied to ${builtinName(type)}`, type.kind === 'time' ? 'unsupported' : undefined);
  }
  const openAbove = cursor.accept('<');
  const [min, max] = [first, read('MAX', Infinity)].map((end): Integer => {
    if (typeof end !== 'string') return end as Integer;
    if (!characters) return Number(end);
    return [...end].length === 1
      ? (end.codePointAt(0) ?? 0)
      : failAt(at, 'each end of this range must be one character');
  });
  if (min > max) failAt(at, 'this range is empty: its lower end is above its upper end');
  if (type.kind === 'real')
    return { kind: 'range', range: [min, max], excludes: [...(openBelow ? [min] : []), ...(openAbove ? [max] : [])] };
  return { kind: 'range', range: [openBelow ? moved(min, 1n) : min, openAbove ? moved(max, -1n) : max] };
}

function moved(end: Integer, step: bigint): Integer {
  return end === Infinity || end === -Infinity ? end : toInteger(BigInt(end) + step);
}

/** X.680 51.8. */
function readInner(cursor: Cursor, setting: Setting): Constraint {
  const type = constrainedView(cursor, setting.type);
  if ('item' in type) {
    cursor.expect('COMPONENT');
    return { kind: 'each', of: readNested(cursor, setting, type.item.type) };
  }
  const members: readonly (Alternative & Partial<Component>)[] | undefined =
    'components' in type
      ? type.components
      : type.kind === 'choice'
        ? type.alternatives
        : type.kind === 'real'
          ? REAL_COMPONENTS
          : undefined;
  if (!members) cursor.fail(`${builtinName(type)} has no components`);
  cursor.expect('COMPONENTS');
  const listed = new Map<string, ComponentConstraint>();
  const partial = cursor.second.text === '...';
  cursor.list(() => {
    if (cursor.accept('...')) return;
    const member =
      members.find(({ name }) => name === cursor.token.text) ??
      cursor.unexpected(`one of ${listNames(members.map((m) => m.name))}`);
    cursor.next();
    const constraint = cursor.at('(') ? readNested(cursor, setting, member.type) : undefined;
    const implied = !partial && member.optional && member.defaultValue === undefined ? 'PRESENT' : undefined;
    const presence = cursor.at('PRESENT', 'ABSENT', 'OPTIONAL')
      ? (cursor.next().text as ComponentConstraint['presence'])
      : implied;
    listed.set(member.name, { name: member.name, constraint, presence });
  });
  const omitted = partial
    ? []
    : members.filter(({ name, optional }) => !listed.has(name) && (optional || type.kind === 'choice'));
  return {
    kind: 'components',
    abstract: type !== setting.type && builtinName(setting.type) === 'EXTERNAL',
    of: [...listed.values(), ...omitted.map(({ name }) => ({ name, presence: 'ABSENT' as const }))],
  };
}

/** The type whose components a constraint names. For an EXTERNAL that may be the one of X.680 or the one of X.690. */
function constrainedView(cursor: Cursor, type: Type): Type {
  if (!('associated' in type) || !type.associated || type.associated === 'INSTANCE OF') return type;
  const ahead = new Cursor({ ...here(cursor), end: cursor.end });
  let asSent = false;
  if (type.associated === 'EXTERNAL' && ahead.accept('COMPONENTS')) {
    ahead.list(() => {
      asSent ||= ahead.at('direct-reference', 'indirect-reference', 'encoding');
      ahead.skipTo(',', '}');
    });
  }
  return asSent ? type : abstractType(type.associated);
}
