import { InputError } from '../../codec/errors.ts';
import { Cursor } from './cursor.ts';
import type { Report } from './model.ts';
import type { WrittenModule } from './notation.ts';
import { readAssignment } from './read-assignment.ts';
import { type Token, tokenize } from './tokens.ts';

const MAX_MODULES = 1000;

/** Reads every module in a text. Whatever stands outside them, such as a licence, is passed over. */
export function readModules(text: string, report: Report): WrittenModule[] {
  const cursor = new Cursor(tokenize(text, report), report);
  const modules: WrittenModule[] = [];
  while (!cursor.atEnd()) {
    if (cursor.atModule()) modules.push(readModule(cursor));
    else if (modules.length > 0 && cursor.atBoundary() && !cursor.sees('END')) skipOrphan(cursor);
    else cursor.next();
    if (modules.length > MAX_MODULES)
      throw new InputError('too-large', `the file has more than ${MAX_MODULES} modules`);
  }
  return modules;
}

function skipOrphan(cursor: Cursor): void {
  const { text, line } = cursor.next();
  cursor.report('error', line, `${text} is left out: it stands after the END of its module`);
}

function readModule(cursor: Cursor): WrittenModule {
  const { text: name, line } = cursor.next();
  const module: WrittenModule = { name, line, imports: new Map(), assignments: [] };
  do cursor.next();
  while (/^(::=|BEGIN|AUTOMATIC|IMPLICIT|EXPLICIT|TAGS)$/.test(cursor.keyword()));
  while (!cursor.atEnd() && !cursor.atModule() && cursor.peek().text !== 'END') {
    if (cursor.accept('IMPORTS')) readImports(cursor, module);
    else if (cursor.accept('EXPORTS')) skipExports(cursor);
    else if (!cursor.accept(';')) readDefinition(cursor, module);
  }
  if (!cursor.accept('END')) cursor.report('warning', cursor.peek().line, `${name} has no END; is the file cut short?`);
  return module;
}

function skipExports(cursor: Cursor): void {
  while (!cursor.atBoundary() && !cursor.sees('IMPORTS') && !cursor.accept(';')) cursor.next();
}

function readImports(cursor: Cursor, module: WrittenModule): void {
  let names: Token[] = [];
  // With a comma left out, `Counter OBJECT-TYPE FROM` looks like the start of a definition.
  const stillImporting = (): boolean => cursor.keyword(2) === 'FROM' || cursor.keyword(2) === ',';
  while (!cursor.accept(';') && (!cursor.atBoundary() || stillImporting())) {
    const token = cursor.next();
    if (token.text === 'FROM') {
      const { text, line } = cursor.next();
      for (const name of names) module.imports.set(name.text, { module: text, line });
      names = [];
    } else if (token.kind === 'word') names.push(token);
  }
}

function readDefinition(cursor: Cursor, module: WrittenModule): void {
  const certain = cursor.atBoundary();
  const { kind, text: name, line } = cursor.next();
  if (cursor.accept('MACRO')) return;
  try {
    if (kind !== 'word') throw new InputError('bad-mib', 'expected a name');
    module.assignments.push(readAssignment(cursor, name, line));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (certain) {
      cursor.report('error', error.place.line ?? line, `${name} is left out: ${error.reason}`);
      cursor.skipToBoundary();
    } else skipStrayText(cursor, name, line);
  }
}

function skipStrayText(cursor: Cursor, first: string, line: number): void {
  let assigns = false;
  for (; !cursor.atBoundary() && !cursor.sees('IMPORTS'); cursor.next()) assigns ||= cursor.sees('::=');
  const start = JSON.stringify(first.slice(0, 40));
  if (assigns) cursor.report('error', line, `the definition that starts with ${start} cannot be read and is left out`);
  else cursor.report('warning', line, `the text that starts with ${start} is not SMI and is passed over`);
}
