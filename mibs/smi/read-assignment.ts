import { InputError } from '../../codec/errors.ts';
import { type Cursor, MACROS } from './cursor.ts';
import type { Assignment, Clauses, WrittenArc } from './notation.ts';
import { readReference, readType } from './read-type.ts';

type ClauseReader = (cursor: Cursor, clauses: Clauses) => unknown;

const readAccess: ClauseReader = (cursor, clauses) => (clauses.access = cursor.take('word', 'an access').toLowerCase());

const CLAUSES = new Map<string, ClauseReader>([
  ['SYNTAX', (cursor, clauses) => (clauses.syntax = readType(cursor))],
  ['ACCESS', readAccess],
  ['MAX-ACCESS', readAccess],
  ['STATUS', (cursor, clauses) => (clauses.status = cursor.take('word', 'a status').toLowerCase())],
  ['DESCRIPTION', (cursor, clauses) => (clauses.description = cursor.take('text', 'quoted text'))],
  ['UNITS', (cursor, clauses) => (clauses.units = cursor.take('text', 'quoted text'))],
  ['DISPLAY-HINT', (cursor, clauses) => (clauses.displayHint = cursor.take('text', 'quoted text'))],
  ['REFERENCE', (cursor) => cursor.take('text', 'quoted text')],
  ['INDEX', (cursor, clauses) => (clauses.index = readIndex(cursor))],
  ['AUGMENTS', (cursor, clauses) => (clauses.augments = readIndex(cursor).at(0)?.name)],
  ['DEFVAL', (cursor, clauses) => (clauses.defval = cursor.sees('{') ? cursor.braced() : [cursor.next()])],
]);

/** Reads what follows a name at the top level of a module. */
export function readAssignment(cursor: Cursor, name: string, line: number): Assignment {
  const macro = cursor.keyword();
  if (MACROS.has(macro)) {
    cursor.next();
    return readMacro(cursor, { name, line, macro });
  }
  if (cursor.accept('OBJECT', 'IDENTIFIER') || cursor.sees('::=', '{')) {
    cursor.expect('::=');
    return { name, line, macro: 'OBJECT IDENTIFIER', arcs: readArcs(cursor) };
  }
  if (cursor.accept('INTEGER', '::=')) return { name, line, macro: 'constant', constant: cursor.next() };
  cursor.expect('::=');
  const type: Assignment = { name, line, macro: 'type' };
  if (!cursor.accept('TEXTUAL-CONVENTION')) return { ...type, syntax: readType(cursor) };
  // No clause reads past a stray `::=`, so it has to end the convention.
  const goesOn = (): boolean => (type.syntax ? CLAUSES.has(cursor.keyword()) : !cursor.sees('::='));
  while (!cursor.atBoundary() && goesOn()) readClause(cursor, type);
  if (!type.syntax) throw cursor.unexpected('SYNTAX');
  return type;
}

function readMacro(cursor: Cursor, assignment: Assignment): Assignment {
  while (!cursor.accept('::=')) {
    if (cursor.atBoundary()) throw cursor.unexpected('::=');
    if (assignment.macro === 'OBJECT-TYPE') readClause(cursor, assignment);
    else if (cursor.accept('ENTERPRISE')) assignment.enterprise = readArcs(cursor);
    else if (cursor.accept('DESCRIPTION')) assignment.description ??= cursor.take('text', 'quoted text');
    else cursor.next();
  }
  assignment.arcs = assignment.macro === 'TRAP-TYPE' ? readTrapArcs(cursor, assignment) : readArcs(cursor);
  return assignment;
}

/** A clause that cannot be read costs the object that clause, and not its OID. */
function readClause(cursor: Cursor, assignment: Assignment): void {
  try {
    const read = CLAUSES.get(cursor.keyword());
    if (!read) throw cursor.unexpected('a clause or ::=');
    if (cursor.sees('SYNTAX') && assignment.syntax) throw secondSyntax(cursor);
    cursor.next();
    read(cursor, assignment);
  } catch (error) {
    if (!(error instanceof InputError) || error.code !== 'bad-mib') throw error;
    cursor.report('warning', error.place.line ?? assignment.line, `${assignment.name}: ${error.reason}`);
    while (!cursor.atBoundary() && !cursor.sees('::=') && !CLAUSES.has(cursor.keyword())) cursor.next();
  }
}

/** Two definitions have run together, and the OID that follows belongs to the second. */
function secondSyntax(cursor: Cursor): InputError {
  return new InputError('merged-definitions', 'expected ::= before a second SYNTAX', { line: cursor.peek().line });
}

function readIndex(cursor: Cursor): NonNullable<Clauses['index']> {
  const index = [];
  cursor.expect('{');
  while (!cursor.accept('}')) {
    if (cursor.accept(',')) continue;
    const implied = cursor.accept('IMPLIED');
    index.push({ name: readType(cursor).name, implied });
  }
  return index;
}

/** A trap of an enterprise has the OID `enterprise.0.number` (RFC 3584 2.1.2). */
function readTrapArcs(cursor: Cursor, { enterprise }: Assignment): WrittenArc[] {
  if (!enterprise) throw cursor.unexpected('ENTERPRISE before ::=');
  const number = Number(cursor.take('number', 'a trap number'));
  const generic = enterprise.length === 1 && enterprise[0].name === 'snmp';
  return generic ? [{ name: 'snmpTraps' }, { number: number + 1 }] : [...enterprise, { number: 0 }, { number }];
}

function readArcs(cursor: Cursor): WrittenArc[] {
  if (!cursor.accept('{')) return [{ name: readReference(cursor, '{') }];
  const arcs: WrittenArc[] = [];
  do {
    arcs.push(readArc(cursor, arcs.length === 0));
    if (!cursor.accept('.')) cursor.accept(',');
  } while (!cursor.accept('}'));
  return arcs;
}

function readArc(cursor: Cursor, first: boolean): WrittenArc {
  if (cursor.peek().kind === 'number') return { number: Number(cursor.next().text) };
  if (!first && cursor.keyword(1) !== '(') throw cursor.unexpected('a number or }');
  const name = readReference(cursor, 'a name or a number');
  if (!cursor.accept('(')) return { name };
  const number = Number(cursor.take('number', 'a number'));
  cursor.expect(')');
  return { name, number };
}
