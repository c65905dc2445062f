import { Cursor, failAt, type Span } from '../../asn1/text/cursor.ts';

// The outline of an encoding definition module (X.692 14) or a link module (12). Right sides stay as spans.

export interface Parameter {
  readonly name: string;
  /** The first word of its governor, such as `REFERENCE`. */
  readonly governor?: string;
}

export interface Assignment {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  /** The class of an object. */
  readonly governor?: Span;
  readonly body: Span;
}

/** `#From AS #To IN regions EXCEPT regions` (15.2). A region is a class and a path within it, or empty for ALL. */
export interface Rename {
  readonly from: string;
  readonly to: string;
  readonly within: readonly (readonly string[])[];
  readonly except: readonly (readonly string[])[];
}

/** `ENCODE classes WITH encodings` (12.2). */
export interface Link {
  readonly classes: readonly Span[];
  readonly encodings: Span;
}

export interface EcnModule {
  readonly at: Span;
  readonly name: string;
  readonly imports: ReadonlyMap<string, string>;
  /** By the ASN.1 module whose structures they change. */
  readonly renames: ReadonlyMap<string, readonly Rename[]>;
  readonly assignments: ReadonlyMap<string, Assignment>;
  /** Only a link module has them. */
  readonly links?: readonly Link[];
}

/** `Module.name {< actual, actual >}` */
export interface Name {
  readonly at: Span;
  readonly module?: string;
  readonly name: string;
  readonly actuals: readonly Span[];
}

export function here({ source, token }: Cursor): Span {
  return { source, start: token.start, end: token.end };
}

export function seesClass(cursor: Cursor): boolean {
  return cursor.token.text.startsWith('#') || (cursor.sees('word') && cursor.second.text === '.');
}

export function parseModule(span: Span): EcnModule {
  const cursor = new Cursor(span);
  const at = here(cursor);
  const name = cursor.take('word', 'the name of a module');
  cursor.skipTo('ENCODING-DEFINITIONS', 'LINK-DEFINITIONS');
  const linking = cursor.next().text === 'LINK-DEFINITIONS';
  cursor.expect('::=');
  cursor.expect('BEGIN');
  if (cursor.accept('EXPORTS')) {
    cursor.skipTo(';');
    cursor.expect(';');
  }
  const head = { at, name, renames: parseRenames(cursor), imports: parseImports(cursor) };
  const assignments = new Map<string, Assignment>();
  const links: Link[] = [];
  while (!cursor.at('END')) {
    if (linking) links.push(parseLink(cursor));
    else {
      const place = here(cursor);
      const assignment = parseAssignment(cursor);
      if (assignments.has(assignment.name)) failAt(place, `${assignment.name} is defined twice`);
      assignments.set(assignment.name, assignment);
    }
  }
  return { ...head, assignments, links: linking ? links : undefined };
}

function commaList<T>(cursor: Cursor, read: () => T): T[] {
  const items = [read()];
  while (cursor.accept(',')) items.push(read());
  return items;
}

function parseFrom(cursor: Cursor): string {
  cursor.expect('FROM');
  const module = cursor.take('word', 'the name of a module');
  if (cursor.at('{')) cursor.skip();
  return module;
}

function parseImports(cursor: Cursor): Map<string, string> {
  const imports = new Map<string, string>();
  if (!cursor.accept('IMPORTS')) return imports;
  while (!cursor.accept(';')) {
    const symbols = commaList(cursor, () => {
      const { name } = parseName(cursor);
      if (cursor.at('{')) cursor.skip();
      return name;
    });
    const module = parseFrom(cursor);
    for (const symbol of symbols) imports.set(symbol, module);
  }
  return imports;
}

function parseRenames(cursor: Cursor): Map<string, Rename[]> {
  const renames = new Map<string, Rename[]>();
  if (!cursor.accept('RENAMES')) return renames;
  const regions = (): string[][] =>
    commaList(cursor, () => {
      const region = [parseName(cursor).name];
      while (cursor.accept('.')) region.push(cursor.take('identifier', 'the name of a field'));
      return region;
    });
  while (!cursor.accept(';')) {
    const changes: Rename[] = [];
    while (!cursor.accept('GENERATES') && !cursor.at('FROM')) {
      const from = parseName(cursor).name;
      cursor.expect('AS');
      const to = parseName(cursor).name;
      cursor.expect('IN');
      const within = cursor.accept('ALL') ? [[]] : regions();
      changes.push({ from, to, within, except: cursor.accept('EXCEPT') ? regions() : [] });
    }
    renames.set(parseFrom(cursor), changes);
  }
  return renames;
}

function parseLink(cursor: Cursor): Link {
  cursor.expect('ENCODE');
  const classes: Span[] = [];
  do classes.push(cursor.spanOf(() => parseName(cursor)));
  while (cursor.accept(',') && !cursor.at('WITH'));
  cursor.expect('WITH');
  return { classes, encodings: cursor.spanOf(() => skipSet(cursor)) };
}

function parseAssignment(cursor: Cursor): Assignment {
  if (!cursor.sees('word', 'identifier')) cursor.unexpected('the name of a class, an object or a set');
  const { text: name, kind } = cursor.next();
  const parameters = angled(cursor).map(parseParameter);
  let governor: Span | undefined;
  if (kind === 'identifier') {
    if (!seesClass(cursor)) cursor.unexpected(`the class of ${name}, which begins with #`);
    governor = cursor.spanOf(() => parseName(cursor));
  } else if (!name.startsWith('#')) cursor.expect('#ENCODINGS');
  cursor.expect('::=');
  const skip = governor ? skipObject : name.startsWith('#') ? skipStructure : skipSet;
  return { name, parameters, governor, body: cursor.spanOf(() => skip(cursor)) };
}

/** X.692 C.1. */
function parseParameter(span: Span): Parameter {
  const cursor = new Cursor(span);
  const first = cursor.token.text;
  cursor.skipTo(':');
  if (!cursor.accept(':')) return { name: first };
  const { text: name } = cursor.next();
  cursor.expectEnd();
  return { name, governor: first };
}

/** The items of `{< a, b >}`, if that comes next. */
function angled(cursor: Cursor): Span[] {
  if (!cursor.at('{') || cursor.second.text !== '<') return [];
  cursor.next();
  cursor.next();
  const items = cursor.at('>') ? [] : commaList(cursor, () => cursor.skipTo(',', '>'));
  cursor.expect('>');
  cursor.expect('}');
  return items;
}

export function parseName(cursor: Cursor): Name {
  const at = here(cursor);
  if (!cursor.sees('word', 'identifier')) cursor.unexpected('a name');
  let name = cursor.next().text;
  let module: string | undefined;
  if (/^[A-Z]/.test(name) && cursor.accept('.')) [module, name] = [name, cursor.next().text];
  return { at, module, name, actuals: angled(cursor) };
}

export function skipObject(cursor: Cursor): void {
  if (cursor.at('{') || cursor.sees('quoted')) cursor.skip();
  else parseName(cursor);
}

function skipSet(cursor: Cursor): void {
  skipObject(cursor);
  if (!cursor.accept('COMPLETED')) return;
  cursor.expect('BY');
  skipObject(cursor);
}

function skipStructure(cursor: Cursor): void {
  if (cursor.at('[')) cursor.skip();
  if (!seesClass(cursor)) cursor.unexpected('a class, which begins with #');
  parseName(cursor);
  if (cursor.at('{')) cursor.skip();
  if (cursor.at('(')) cursor.skip();
}
