import type { Cursor } from './cursor.ts';
import type { WrittenRange, WrittenType } from './notation.ts';
import type { Token } from './tokens.ts';

const TWO_WORD_TYPES = ['OCTET STRING', 'OBJECT IDENTIFIER', 'BIT STRING'];

/** Reads a type as RFC 2578 7.1 and 9 write it. */
export function readType(cursor: Cursor): WrittenType {
  const { line } = cursor.peek();
  const application = readTag(cursor);
  const type: WrittenType = { name: readTypeName(cursor), line, application };
  if (type.name === 'SEQUENCE' || type.name === 'CHOICE') {
    // The members repeat what the columns say, and the columns have the last word.
    while (!cursor.atBoundary() && !cursor.accept('}')) cursor.next();
    return type;
  }
  while (cursor.sees('{') || cursor.sees('(') || cursor.sees('SIZE')) {
    if (cursor.sees('{')) type.labels = readLabels(cursor);
    else readConstraint(cursor, type);
  }
  return type;
}

function readTag(cursor: Cursor): number | undefined {
  if (!cursor.accept('[')) return undefined;
  const application = cursor.accept('APPLICATION');
  const number = Number(cursor.take('number', 'a tag number'));
  cursor.expect(']');
  cursor.accept('IMPLICIT');
  return application ? number : undefined;
}

function readTypeName(cursor: Cursor): string {
  if (cursor.accept('SEQUENCE', 'OF')) {
    cursor.take('word', 'the type of a row');
    return 'SEQUENCE OF';
  }
  return TWO_WORD_TYPES.find((name) => cursor.accept(...name.split(' '))) ?? readReference(cursor, 'a type');
}

/** A name, which may be written `MODULE.name`. */
export function readReference(cursor: Cursor, wanted: string): string {
  const name = cursor.take('word', wanted);
  if (!cursor.sees('.') || cursor.peek(1).kind !== 'word' || !/^[A-Z]/.test(name)) return name;
  cursor.next();
  return `${name}.${cursor.next().text}`;
}

function readLabels(cursor: Cursor): Record<string, number> {
  const labels = new Map<string, number>();
  cursor.expect('{');
  while (!cursor.accept('}')) {
    if (cursor.accept(',') || cursor.accept('..')) continue;
    const { line } = cursor.peek();
    const label = readLabel(cursor);
    cursor.expect('(');
    const number = Number(cursor.take('number', 'a number'));
    cursor.expect(')');
    const repeated = labels.has(label) && labels.get(label) !== number;
    if (repeated) cursor.report('warning', line, `the label ${label} is used twice; this one is ${label}-${number}`);
    labels.set(repeated ? `${label}-${number}` : label, number);
  }
  return Object.fromEntries(labels);
}

/** Vendors write labels such as `9600`, `not used` and `on/off`. */
function readLabel(cursor: Cursor): string {
  const { line } = cursor.peek();
  const parts: string[] = [];
  while (cursor.peek().line === line && !cursor.atBoundary() && !/^[(),{}]$/.test(cursor.keyword())) {
    const { kind, text } = cursor.next();
    if (kind !== 'symbol') parts.push(text);
  }
  if (parts.length === 0) throw cursor.unexpected('a label or }');
  if (parts.length > 1) cursor.report('warning', line, `a label is not one word; it is read as ${parts.join('-')}`);
  return parts.join('-');
}

function readConstraint(cursor: Cursor, type: WrittenType): void {
  let depth = 0;
  let size = false;
  for (; cursor.sees('(') || cursor.sees('SIZE'); cursor.next()) {
    if (cursor.sees('(')) depth++;
    else size = true;
  }
  const ranges: WrittenRange[] = [];
  do {
    const min = readBound(cursor);
    ranges.push([min, cursor.accept('..') ? readBound(cursor) : min]);
  } while (cursor.accept('|') || cursor.accept(','));
  if (depth > 0) cursor.expect(')');
  while (cursor.accept(')'));
  type[size ? 'sizes' : 'ranges'] = ranges;
}

function readBound(cursor: Cursor): Token {
  const { kind } = cursor.peek();
  if (kind === 'symbol' || kind === 'text' || cursor.atBoundary()) throw cursor.unexpected('a number');
  const bound = cursor.next();
  // 65,535 could be one number or two.
  if (cursor.sees(',') && /^\d{3}$/.test(cursor.peek(1).text)) throw cursor.unexpected('| or )');
  return bound;
}
