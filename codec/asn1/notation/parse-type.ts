import type { Instruction, TagClass } from '../model.ts';
import { TAG_CLASSES } from '../tags.ts';
import type { Cursor, Span } from '../text/cursor.ts';
import { NOT_TYPES, SECOND_WORDS, SIMPLE_TYPES, VALUE_WORDS } from './keywords.ts';
import type { MemberSyntax, NamedNumber, NumberedSyntax, Reference, StructureSyntax, TypeSyntax } from './syntax.ts';

const MAX_DEPTH = 100;
const INDEX = /(?:\.\w+)+/y;

export function here({ source, token }: Cursor): Span {
  return { source, start: token.start, end: token.end };
}

/** What stands inside the next bracket. */
export function bracketed(cursor: Cursor, opener: '{' | '(' | '['): Span {
  if (!cursor.at(opener)) cursor.unexpected(`"${opener}"`);
  const { source, start, end } = cursor.spanOf(() => cursor.skip());
  return { source, start: start + 1, end: end - 1 };
}

/** X.680 17.1. */
export function parseType(cursor: Cursor, depth = 0): TypeSyntax {
  let type = parseBare(cursor, deeper(cursor, depth));
  for (let level = depth; cursor.at('(');) {
    level = deeper(cursor, level);
    type = { kind: 'constrained', at: bracketed(cursor, '('), inner: type };
  }
  return type;
}

export function deeper(cursor: Cursor, depth: number): number {
  return depth < MAX_DEPTH
    ? depth + 1
    : cursor.fail(`nested deeper than the limit of ${MAX_DEPTH}`, undefined, 'limit');
}

function parseBare(cursor: Cursor, depth: number): TypeSyntax {
  const at = here(cursor);
  const { text } = cursor.token;
  if (cursor.at('[')) return parsePrefixed(cursor, depth);
  if (cursor.sees('identifier') && cursor.second.text === '<') {
    cursor.moveTo(cursor.second.end);
    return { kind: 'selection', at, name: text, inner: parseType(cursor, depth) };
  }
  if (cursor.accept('CHOICE')) return parseStructure(cursor, 'choice', at, depth);
  if (cursor.accept('SEQUENCE', 'SET')) {
    const kind = text === 'SET' ? 'set' : 'sequence';
    return cursor.at('{') ? parseStructure(cursor, kind, at, depth) : parseList(cursor, `${kind}-of`, at, depth);
  }
  if (cursor.accept('ENUMERATED')) return parseNumbered(cursor, 'enumerated', at);
  if (cursor.accept('TIME', 'DURATION')) return { kind: 'unsupported', at, name: `the ${text} type` };
  if (cursor.accept('INSTANCE')) {
    cursor.expect('OF');
    return { kind: 'instance', at, inner: parseReference(cursor) };
  }
  if (SIMPLE_TYPES.has(text) || SECOND_WORDS.has(text)) return parseSimple(cursor, at);
  const fromObject = cursor.sees('identifier') && ['.', '{'].includes(cursor.second.text);
  if (!fromObject && (!cursor.sees('word') || NOT_TYPES.includes(text))) cursor.unexpected('a type');
  return parseReference(cursor);
}

function parseSimple(cursor: Cursor, at: Span): TypeSyntax {
  const first = cursor.next().text;
  const second = SECOND_WORDS.get(first);
  if (second) cursor.expect(second);
  if (cursor.at('{') && (first === 'INTEGER' || first === 'BIT')) {
    return parseNumbered(cursor, first === 'BIT' ? 'bit-string' : 'integer', at);
  }
  if (first === 'ANY' && cursor.accept('DEFINED')) {
    cursor.expect('BY');
    cursor.take('identifier', 'a component');
  }
  return {
    kind: 'builtin',
    at,
    type: SIMPLE_TYPES.get(second ? `${first} ${second}` : first) ?? cursor.unexpected('a type'),
  };
}

/** `Module.Name {actual, actual}.&field`, for a reference of any sort. */
export function parseReference(cursor: Cursor): Reference {
  const at = here(cursor);
  if (!cursor.sees('word', 'identifier')) cursor.unexpected('a reference');
  let module: string | undefined;
  let name = cursor.next().text;
  if (cursor.at('.') && cursor.second.kind !== 'field') {
    cursor.next();
    if (!cursor.sees('word', 'identifier')) cursor.unexpected('a reference');
    [module, name] = [name, cursor.next().text];
  }
  const actuals: Span[] | undefined = cursor.at('{') ? [] : undefined;
  if (actuals) cursor.list(() => actuals.push(cursor.skipTo(',', '}')));
  const fields: string[] = [];
  while (cursor.accept('.')) fields.push(cursor.take('field', 'a field such as &id'));
  return { kind: 'reference', at, module, name, actuals, fields };
}

/** Steps over a value, or an object, of any type. */
export function skipValue(cursor: Cursor): Span {
  return cursor.spanOf(() => {
    do {
      while (cursor.accept('CONTAINING', '-'));
      if (cursor.sees('identifier')) parseReference(cursor);
      else if (cursor.sees('word') && !VALUE_WORDS.includes(cursor.token.text)) parseType(cursor);
      else if (cursor.at('{') || !cursor.sees('symbol', 'end')) cursor.skip();
      else cursor.unexpected('a value');
    } while (cursor.accept(':'));
  });
}

/** X.680 31: a tag or an encoding instruction. */
function parsePrefixed(cursor: Cursor, depth: number): TypeSyntax {
  const at = here(cursor);
  cursor.expect('[');
  const rules = cursor.second.text === ':' ? cursor.next().text : undefined;
  if (rules) cursor.next();
  const isTag = rules
    ? rules === 'TAG'
    : !cursor.sees('word') || cursor.at(...TAG_CLASSES) || cursor.second.text === '.';
  if (!isTag)
    return { kind: 'prefixed', at, rules, instruction: parseInstruction(cursor), inner: parseType(cursor, depth) };
  const tagClass = (
    cursor.at(...TAG_CLASSES) ? (TAG_CLASSES as readonly string[]).indexOf(cursor.next().text) : 2
  ) as TagClass;
  const number = skipValue(cursor);
  cursor.expect(']');
  const mode = cursor.at('IMPLICIT', 'EXPLICIT') ? cursor.next().text : undefined;
  return { kind: 'tagged', at, tagClass, number, mode, inner: parseType(cursor, depth) };
}

/** The words up to and including the closing bracket. */
export function parseInstruction(cursor: Cursor): Instruction {
  const words: string[] = [];
  while (!cursor.accept(']')) words.push(cursor.sees('end') ? cursor.unexpected('"]"') : cursor.next().text);
  return words;
}

function parseList(cursor: Cursor, kind: 'sequence-of' | 'set-of', at: Span, depth: number): TypeSyntax {
  const constraint = cursor.at('(') ? bracketed(cursor, '(') : cursor.at('SIZE') ? cursor.skipTo('OF') : undefined;
  if (!cursor.accept('OF')) cursor.unexpected(constraint ? '"OF"' : '"{" or "OF"');
  const name = cursor.sees('identifier') && !['.', '<', '{'].includes(cursor.second.text) ? cursor.next().text : '';
  const list: TypeSyntax = { kind, at, name, inner: parseType(cursor, depth) };
  return constraint ? { kind: 'constrained', at: constraint, inner: list } : list;
}

/** An extension marker, with any exception specification, which has no effect on encodings. */
function acceptMarker(cursor: Cursor): boolean {
  if (!cursor.accept('...')) return false;
  if (cursor.at('!')) cursor.skipTo(',', '}');
  return true;
}

function parseNumbered(cursor: Cursor, kind: NumberedSyntax['kind'], at: Span): NumberedSyntax {
  const names: NamedNumber[] = [];
  let extensible = false;
  cursor.list(() => {
    if (kind === 'enumerated' && !extensible && acceptMarker(cursor)) {
      extensible = true;
      return;
    }
    const item = {
      at: here(cursor),
      name: cursor.take('identifier', 'a name that begins in lower case'),
      addition: extensible,
    };
    names.push({ ...item, number: kind !== 'enumerated' || cursor.at('(') ? bracketed(cursor, '(') : undefined });
  });
  if (names.every(({ addition }) => addition)) cursor.fail('at least one name is needed here', at.start);
  return { kind, at, names, extensible };
}

/** X.680 25, 27, 29. */
function parseStructure(cursor: Cursor, kind: StructureSyntax['kind'], at: Span, depth: number): StructureSyntax {
  const members: MemberSyntax[] = [];
  let markers = 0;
  cursor.list(() => {
    if (markers < 2 && acceptMarker(cursor)) {
      markers++;
    } else if (markers === 1 && cursor.accept('[')) {
      cursor.expect('[');
      if (cursor.sees('number') && cursor.second.text === ':') cursor.moveTo(cursor.second.end);
      const group = members.length;
      do members.push({ ...parseMember(cursor, kind, depth), addition: true, group });
      while (cursor.accept(','));
      cursor.expect(']');
      cursor.expect(']');
    } else {
      members.push({ ...parseMember(cursor, kind, depth), addition: markers === 1, trailing: markers === 2 });
    }
  });
  if (kind === 'choice' && members.every(({ addition }) => addition))
    cursor.fail('a CHOICE needs an alternative', at.start);
  return { kind, at, members, extensible: markers > 0 };
}

function parseMember(cursor: Cursor, kind: StructureSyntax['kind'], depth: number): Omit<MemberSyntax, 'addition'> {
  const at = here(cursor);
  if (kind !== 'choice' && cursor.accept('COMPONENTS')) {
    cursor.expect('OF');
    return { at, name: '', type: parseType(cursor, depth), optional: false };
  }
  const identifier = cursor.take('identifier', 'a name that begins in lower case');
  const index = takeIndex(cursor);
  const name = identifier + (/^[.\d]*[1-9][.\d]*$/.test(index) ? index.replaceAll('.', '-') : '');
  const fromMib = index !== '' && cursor.at(',', '}', 'OPTIONAL', 'DEFAULT');
  const type: TypeSyntax = fromMib ? { kind: 'object', at, name: identifier } : parseType(cursor, depth);
  if (kind !== 'choice' && cursor.accept('DEFAULT'))
    return { at, name, type, optional: true, defaultValue: skipValue(cursor) };
  return { at, name, type, optional: kind !== 'choice' && cursor.accept('OPTIONAL') };
}

/** NTCIP writes a member of a block as an object and its index, with no type: `essAirTemperature.x`. */
function takeIndex(cursor: Cursor): string {
  INDEX.lastIndex = cursor.taken;
  const index = INDEX.exec(cursor.source.text)?.[0] ?? '';
  cursor.moveTo(cursor.taken + index.length);
  return index;
}
