import { InputError } from '../../errors.ts';
import { Cursor, failAt, PATTERNS, wholeOf, type Source, type Span } from '../text/cursor.ts';
import { ECN_HEADERS, skipEcnModule } from './ecn-modules.ts';
import { bracketed, here, parseInstruction, parseType, skipValue } from './parse-type.ts';
import type { Assignment, Module, Parameter, Targeted } from './syntax.ts';

const SMI_MACROS = [
  'OBJECT-TYPE',
  'MODULE-IDENTITY',
  'TRAP-TYPE',
  'NOTIFICATION-TYPE',
  'TEXTUAL-CONVENTION',
  'OBJECT-IDENTITY',
];

/**
 * X.680 13. Assignments with no module round them, as NTCIP prints its blocks, are taken to have AUTOMATIC TAGS.
 * Modules of ECN are added to `ecn`.
 */
export function parseModules(source: Source, ecn: Span[] = []): Module[] {
  const before = ecn.length;
  try {
    return parseSource(source, ecn);
  } catch (error) {
    if (!(error instanceof InputError) || !source.text.includes('----')) throw error;
    // By the standard the words of a ruled heading may fall outside its comments. Its author did not mean that.
    ecn.length = before;
    try {
      return parseSource({ ...source, ruled: true }, ecn);
    } catch (other) {
      throw other instanceof InputError && (other.place.line ?? 0) > (error.place.line ?? 0) ? other : error;
    }
  }
}

function parseSource(source: Source, ecn: Span[]): Module[] {
  const cursor = new Cursor(wholeOf(source));
  if (cursor.sees('end')) cursor.fail('there is no ASN.1 here');
  if (!startsModule(cursor, ['DEFINITIONS', ...ECN_HEADERS])) {
    const header = { at: here(cursor), name: '', tagging: 'AUTOMATIC', extensibilityImplied: false };
    const module = { ...header, imports: new Map(), assignments: parseAssignments(cursor), jer: [] };
    cursor.expectEnd();
    return [module];
  }
  const modules: Module[] = [];
  while (!cursor.sees('end')) {
    if (startsModule(cursor, ECN_HEADERS)) ecn.push(skipEcnModule(cursor));
    else modules.push(parseModule(cursor));
  }
  return modules;
}

function startsModule({ source, token, end }: Cursor, headers: readonly string[]): boolean {
  const cursor = new Cursor({ source, start: token.start, end });
  cursor.skip();
  while (cursor.at('{') || cursor.sees('string')) cursor.skip();
  return cursor.at(...headers);
}

function parseModule(cursor: Cursor): Module {
  const at = here(cursor);
  const name = cursor.take('word', 'the name of a module');
  while (cursor.at('{') || cursor.sees('string')) cursor.skip();
  cursor.expect('DEFINITIONS');
  const instructions = wordBefore(cursor, 'INSTRUCTIONS');
  const tagging = (cursor.at('EXPLICIT', 'IMPLICIT', 'AUTOMATIC') && wordBefore(cursor, 'TAGS')) || 'EXPLICIT';
  const extensibilityImplied = cursor.at('EXTENSIBILITY') && wordBefore(cursor, 'IMPLIED') !== undefined;
  cursor.expect('::=');
  cursor.expect('BEGIN');
  const [exports, imports] = [parseExports(cursor), parseImports(cursor)];
  const assignments = parseAssignments(cursor);
  const jer = parseEncodingControl(cursor);
  cursor.expect('END');
  return { at, name, tagging, extensibilityImplied, instructions, exports, imports, assignments, jer };
}

function wordBefore(cursor: Cursor, keyword: string): string | undefined {
  if (cursor.second.text !== keyword) return undefined;
  const word = cursor.next().text;
  cursor.next();
  return word;
}

function parseSymbols(cursor: Cursor): string[] {
  const symbols: string[] = [];
  do {
    if (!cursor.sees('word', 'identifier')) cursor.unexpected('a name');
    symbols.push(cursor.next().text);
    if (cursor.at('{')) cursor.skip();
  } while (cursor.accept(','));
  return symbols;
}

function parseExports(cursor: Cursor): Set<string> | undefined {
  if (!cursor.accept('EXPORTS')) return undefined;
  const exports = cursor.accept('ALL') ? undefined : new Set(cursor.at(';') ? [] : parseSymbols(cursor));
  cursor.expect(';');
  return exports;
}

function parseImports(cursor: Cursor): Map<string, string[]> {
  const imports = new Map<string, string[]>();
  if (!cursor.accept('IMPORTS')) return imports;
  while (!cursor.accept(';')) {
    const symbols = parseSymbols(cursor);
    cursor.expect('FROM');
    const module = cursor.take('word', 'the name of a module');
    // An identifier here is the module's OID unless it starts the next list (X.680 13.16 f).
    if (cursor.at('{') || (cursor.sees('identifier') && ![',', 'FROM', '{'].includes(cursor.second.text)))
      cursor.skip();
    if (cursor.accept('WITH') && !cursor.accept('SUCCESSORS', 'DESCENDANTS'))
      cursor.unexpected('SUCCESSORS or DESCENDANTS');
    for (const symbol of symbols) imports.set(symbol, [...new Set([...(imports.get(symbol) ?? []), module])]);
  }
  return imports;
}

function parseAssignments(cursor: Cursor): Map<string, Assignment> {
  const assignments = new Map<string, Assignment>();
  while (!cursor.sees('end') && !cursor.at('END', 'ENCODING-CONTROL')) {
    const assignment = parseAssignment(cursor);
    if (assignments.has(assignment.name)) failAt(assignment.at, `${assignment.name} is defined twice`);
    assignments.set(assignment.name, assignment);
  }
  return assignments;
}

/** X.680 16, X.681 9.1, 11.1, 12.1, X.683 8. */
function parseAssignment(cursor: Cursor): Assignment {
  const at = here(cursor);
  if (!cursor.sees('word', 'identifier')) cursor.unexpected('the name of a type or value');
  const { text: name, kind } = cursor.next();
  if (cursor.at('MACRO', ...SMI_MACROS)) {
    const what = cursor.at('MACRO') ? 'MACRO notation' : `the ${cursor.token.text} macro of a MIB`;
    cursor.fail(`${what} is not supported in a schema`, undefined, 'unsupported');
  }
  const parameters: Parameter[] = [];
  if (cursor.at('{')) cursor.list(() => parameters.push(parseParameter(cursor)));
  if (kind === 'identifier' && cursor.at('::='))
    failAt(at, `${name} needs a type if it is a value, or a capital if it is a type`);
  if (cursor.at(':')) cursor.unexpected('"::="');
  const governor = cursor.at('::=') ? undefined : parseType(cursor);
  cursor.expect('::=');
  if (cursor.at('<')) cursor.fail('XML value notation is not supported in a schema', undefined, 'unsupported');
  const body = governor ? skipValue(cursor) : cursor.spanOf(() => skipTypeOrClass(cursor));
  return { at, name, parameters, governor, body };
}

function skipTypeOrClass(cursor: Cursor): void {
  if (!cursor.accept('CLASS')) {
    parseType(cursor);
    return;
  }
  bracketed(cursor, '{');
  if (!cursor.accept('WITH')) return;
  cursor.expect('SYNTAX');
  bracketed(cursor, '{');
}

function parseParameter(cursor: Cursor): Parameter {
  const governor = [',', '}'].includes(cursor.second.text) ? undefined : parseType(cursor);
  if (governor) cursor.expect(':');
  if (!cursor.sees('word', 'identifier')) cursor.unexpected('the name of a parameter');
  return { name: cursor.next().text, governor };
}

/** X.680 54; X.697 11. Instructions for XER do not touch its basic and canonical forms. */
function parseEncodingControl(cursor: Cursor): Targeted[] {
  const targeted: Targeted[] = [];
  while (cursor.accept('ENCODING-CONTROL')) {
    if (cursor.at('XER')) skipSection(cursor);
    else if (!cursor.accept('JER'))
      cursor.fail(`${cursor.token.text} encoding instructions are not supported`, undefined, 'unsupported');
    while (cursor.accept('[')) {
      const instruction = parseInstruction(cursor);
      do targeted.push({ instruction, target: parseTarget(cursor) });
      while (cursor.accept(','));
    }
  }
  return targeted;
}

/** A section has lexical items of its own, such as the `*` of X.693 14.2. */
function skipSection(cursor: Cursor): void {
  const source: Source = { ...cursor.source, patterns: [...PATTERNS, ['symbol', /[^]/y]] };
  const inner = new Cursor({ source, start: cursor.token.end, end: cursor.end });
  while (!inner.sees('end') && !inner.at('END', 'ENCODING-CONTROL')) inner.next();
  cursor.moveTo(inner.token.start);
}

/** X.697 12. */
function parseTarget(cursor: Cursor): string {
  const { start } = cursor.token;
  const words: string[] = [];
  while (cursor.sees('word') && !cursor.at('END', 'ENCODING-CONTROL')) words.push(cursor.next().text);
  const target = words.join(' ');
  if (/^(ALL|ALL IMPORTS FROM \S+|CHOICE|ENUMERATED|OCTET STRING|SEQUENCE|SET OF)$/.test(target)) return target;
  cursor.fail('expected ALL, ALL IMPORTS FROM a module, CHOICE, ENUMERATED, OCTET STRING, SEQUENCE or SET OF', start);
}
