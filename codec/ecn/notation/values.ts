import { parseInteger } from '../../asn1/contents/integer.ts';
import { failAt, placed, type Cursor } from '../../asn1/text/cursor.ts';
import { here } from './modules.ts';
import type { Reference, Scope } from './scope.ts';

// The values of encoding properties (X.692 21). Any of them may be a parameter. Bits are strings of `0` and `1`.

/** The widest pattern, fixed encoding space or result of a transform. */
export const MAX_FIELD_BITS = 2 ** 20;

const UNITS = { repetitions: 0, bit: 1, nibble: 4, octet: 8, word16: 16, dword32: 32 };

export type Interval = readonly [min: bigint, max: bigint];

/** A pattern whose bits the encoder chooses is `any`. With no length it is `different:any`. */
export interface Pattern {
  readonly bits: string;
  readonly any?: boolean;
}

export function readInteger(outer: Cursor, scope: Scope): bigint {
  return scope.read(outer, (cursor) => {
    const sign = cursor.accept('-') ? -1n : 1n;
    return sign * BigInt(placed(here(cursor), () => parseInteger(cursor.take('number', 'a number'))));
  });
}

export function readCount(cursor: Cursor, scope: Scope, min: number, max: number): number {
  const at = here(cursor);
  const count = Number(readInteger(cursor, scope));
  return count >= min && count <= max ? count : failAt(at, `expected a number from ${min} to ${max}`);
}

export function readWord<const W extends string>(outer: Cursor, scope: Scope, ...words: W[]): W {
  return scope.read(outer, (cursor) => {
    if (!cursor.at(...words)) cursor.unexpected(words.length > 1 ? `one of ${words.join(', ')}` : words[0]);
    return cursor.next().text as W;
  });
}

export function readBoolean(cursor: Cursor, scope: Scope): boolean {
  return readWord(cursor, scope, 'TRUE', 'FALSE') === 'TRUE';
}

/** A number from 0 to `max`, or one of the names. */
export function readNamed(outer: Cursor, scope: Scope, names: Readonly<Record<string, number>>, max: number): number {
  return scope.read(outer, (cursor, inner) =>
    cursor.sees('identifier')
      ? names[readWord(cursor, inner, ...Object.keys(names))]
      : readCount(cursor, inner, 0, max),
  );
}

/** X.692 21.1. Zero is `repetitions`. */
export function readUnit(cursor: Cursor, scope: Scope, repetitions = false): number {
  const at = here(cursor);
  const unit = readNamed(cursor, scope, UNITS, 256);
  return unit > 0 || repetitions ? unit : failAt(at, 'only a REPETITION-SPACE can be counted in repetitions');
}

export function readMultiple(cursor: Cursor, scope: Scope, repetitions = false): number | undefined {
  return phrase(cursor, 'MULTIPLE', 'OF') ? readUnit(cursor, scope, repetitions) : undefined;
}

/** Takes several keywords, if the first is there. */
export function phrase(cursor: Cursor, first: string, ...rest: string[]): boolean {
  if (!cursor.accept(first)) return false;
  for (const word of rest) cursor.expect(word);
  return true;
}

/** The name of an alternative, with its colon. */
export function readAlternative<const W extends string>(cursor: Cursor, scope: Scope, ...names: W[]): W {
  const name = readWord(cursor, scope, ...names);
  cursor.expect(':');
  return name;
}

export function readString(outer: Cursor, scope: Scope): string {
  return scope.read(outer, (cursor) => cursor.take('string', 'a string').slice(1, -1).replaceAll('""', '"'));
}

export function readBits(outer: Cursor, scope: Scope): string {
  return scope.read(outer, (cursor) => {
    const text = cursor.token.text.replace(/\s/g, '');
    if (!/^'([01]*'B|[0-9A-Fa-f]*'H)$/.test(text)) cursor.unexpected("bits, such as '0110'B or '6'H");
    if (text.length > MAX_FIELD_BITS / 4) cursor.fail('these bits are longer than the limit', undefined, 'limit');
    cursor.next();
    const digits = text.slice(1, -2);
    return text.endsWith('B') ? digits : Array.from(digits, (digit) => digitsOf(parseInt(digit, 16), 4)).join('');
  });
}

/** A number that is not negative, in so many bits. */
export function digitsOf(value: number | bigint, width: number): string {
  return width === 0 ? '' : value.toString(2).padStart(width, '0');
}

export function numberOf(digits: string): bigint {
  return BigInt(`0b0${digits}`);
}

/** X.692 21.10. */
export function readPattern(outer: Cursor, outerScope: Scope): Pattern {
  return outerScope.read(outer, (cursor, scope) => {
    const kinds = ['bits', 'octets', 'char8', 'char16', 'char32', 'any-of-length', 'different'] as const;
    const kind = readAlternative(cursor, scope, ...kinds);
    if (kind === 'different') return { bits: '', any: readWord(cursor, scope, 'any') === 'any' };
    if (kind === 'any-of-length') return { bits: '0'.repeat(readCount(cursor, scope, 1, MAX_FIELD_BITS)), any: true };
    if (kind === 'bits' || kind === 'octets') {
      const bits = readBits(cursor, scope);
      return { bits: kind === 'bits' ? bits : bits + '0'.repeat(-bits.length & 7) };
    }
    const [at, width] = [here(cursor), Number(kind.slice(4))];
    const codes = Array.from(readString(cursor, scope), (character) => character.codePointAt(0) ?? 0);
    if (codes.some((code) => code >= 2 ** width)) failAt(at, `a character does not fit ${width} bits`);
    return { bits: codes.map((code) => digitsOf(code, width)).join('') };
  });
}

export function readNonNullPattern(cursor: Cursor, scope: Scope): string {
  const at = here(cursor);
  return readPattern(cursor, scope).bits || failAt(at, 'this pattern must have some bits');
}

/** `zero`, `one`, or `pattern PATTERN …` (21.9), as the bits to repeat. */
export function readPadding(cursor: Cursor, scope: Scope): string {
  const padding = readWord(cursor, scope, 'zero', 'one', 'pattern', 'encoder-option');
  const pattern = cursor.accept('PATTERN') ? readNonNullPattern(cursor, scope) : '0';
  return padding === 'pattern' ? pattern : padding === 'one' ? '1' : '0';
}

export function readList<T>(outer: Cursor, outerScope: Scope, read: (cursor: Cursor, scope: Scope) => T): T[] {
  return outerScope.read(outer, (cursor, scope) => {
    const items: T[] = [];
    cursor.expect('{');
    do items.push(read(cursor, scope));
    while (cursor.accept(',', '|', 'UNION'));
    cursor.expect('}');
    return items;
  });
}

export function readInterval(cursor: Cursor, scope: Scope): Interval {
  const at = here(cursor);
  const min = readInteger(cursor, scope);
  const max = cursor.accept('..') ? readInteger(cursor, scope) : min;
  return min <= max ? [min, max] : failAt(at, 'this range has no values');
}

export function includes(intervals: readonly Interval[], value: bigint): boolean {
  return intervals.some(([min, max]) => min <= value && value <= max);
}

/** X.692 17.5.15 to 17.5.20. */
export function readReference(outer: Cursor, outerScope: Scope): Reference {
  return outerScope.read(outer, (cursor, scope) => {
    const at = here(cursor);
    const supplied = scope.supplied(cursor);
    if (supplied) return 'reference' in supplied ? supplied.reference : failAt(at, 'this parameter is not a REFERENCE');
    const path = [cursor.at('OUTER', 'STRUCTURE') ? cursor.next().text : cursor.take('identifier', 'a field or OUTER')];
    while (cursor.accept('.')) path.push(cursor.take('identifier', 'the name of a field'));
    return { at, path, enclosing: scope.enclosing, specification: scope.specification };
  });
}
