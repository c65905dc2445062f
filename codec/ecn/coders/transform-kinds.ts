import { checkIntegerLength, parseInteger } from '../../asn1/contents/integer.ts';
import type { Cursor } from '../../asn1/text/cursor.ts';
import type { Scope } from '../notation/scope.ts';
import {
  digitsOf,
  includes,
  numberOf,
  readAlternative,
  readBits,
  readBoolean,
  readInteger,
  readInterval,
  readList,
  readMultiple,
  readNamed,
  readPattern,
  readString,
  readUnit,
  readWord,
  type Pattern,
} from '../notation/values.ts';
import { codeOf, everyCode, MAX_INTEGER_BITS, roundUp, widthOf } from './bits.ts';
import { describeScalar, outside, type Scalar, type Sort } from './scalars.ts';

// The transforms of X.692 24.3 to 24.19.

export interface Transform {
  readonly result: Sort;
  forward(source: Scalar): Scalar;
  readonly backward?: (result: Scalar) => Scalar;
}

type Read = (cursor: Cursor, scope: Scope, source: Sort) => Transform;

interface TransformKind {
  readonly takes: Sort['kind'];
  /** Whether its source must be a composite or must not. Otherwise it works on each element of one. */
  readonly composite?: boolean;
  readonly read: Read;
}

const BOOLEAN: Sort = { kind: 'boolean' };
const VARIABLE = -1;

export const TRANSFORMS: Readonly<Record<string, TransformKind>> = {
  'INT-TO-INT': { takes: 'integer', read: intToInt },
  'BOOL-TO-BOOL': {
    takes: 'boolean',
    read(cursor, scope) {
      if (cursor.accept('AS') && readAlternative(cursor, scope, 'logical')) readWord(cursor, scope, 'not');
      return transform<boolean, boolean>(BOOLEAN, not, not);
    },
  },
  'BOOL-TO-INT': {
    takes: 'boolean',
    read(cursor, scope) {
      const zero = cursor.accept('AS') && readWord(cursor, scope, 'true-zero', 'true-one') === 'true-zero';
      return listed({ kind: 'integer', min: 0n, max: 1n }, [zero, !zero], [0n, 1n], cursor);
    },
  },
  'INT-TO-BOOL': { takes: 'integer', read: intToBool },
  'INT-TO-CHARS': { takes: 'integer', read: intToChars },
  'INT-TO-BITS': {
    takes: 'integer',
    read: (cursor, scope, source) => intToBits(cursor, scope, source, readSigned(cursor, scope)),
  },
  'BITS-TO-INT': { takes: 'bits', read: bitsToInt },
  'CHAR-TO-BITS': { takes: 'character', read: charToBits },
  'BITS-TO-CHAR': { takes: 'bits', read: bitsToChar },
  'BIT-TO-BITS': {
    takes: 'bits',
    read(cursor, scope) {
      const given = ['ZERO-PATTERN', 'ONE-PATTERN'].map((keyword, bit) =>
        cursor.accept(keyword) ? readPattern(cursor, scope) : { bits: String(bit) },
      );
      return toBits(['0', '1'], [bitsBeside(given[0], given[1]), bitsBeside(given[1], given[0])], cursor);
    },
  },
  'BITS-TO-BITS': {
    takes: 'bits',
    read: (cursor, scope) =>
      toBits(
        listAfter('SOURCE-LIST', cursor, scope, readBits),
        listAfter('RESULT-LIST', cursor, scope, readBits),
        cursor,
      ),
  },
  'CHARS-TO-COMPOSITE-CHAR': {
    takes: 'characters',
    composite: false,
    read: () => transform({ kind: 'character', composite: true }, characters, joined),
  },
  'BITS-TO-COMPOSITE-BITS': {
    takes: 'bits',
    composite: false,
    read: (cursor, scope) => splitting(cursor.accept('UNIT') ? readUnit(cursor, scope) : 1),
  },
  'OCTETS-TO-COMPOSITE-BITS': { takes: 'bits', composite: false, read: () => splitting(8) },
  'COMPOSITE-CHAR-TO-CHARS': {
    takes: 'character',
    composite: true,
    read: () => transform({ kind: 'characters' }, joined, characters),
  },
  'COMPOSITE-BITS-TO-BITS': { takes: 'bits', composite: true, read: (cursor, _, source) => joining(cursor, source) },
  'COMPOSITE-BITS-TO-OCTETS': {
    takes: 'bits',
    composite: true,
    read: (cursor, _, source) =>
      fixedWidth(source) === 8 ? joining(cursor, source) : cursor.fail('each element must have 8 bits'),
  },
};

/** `different:any` (21.10.9) is taken to be the other pattern with its last bit changed. */
export function bitsBeside({ bits, any }: Pattern, other: Pattern): string {
  return any && bits === '' ? other.bits.replace(/.$/, (bit) => (bit === '0' ? '1' : '0')) : bits;
}

export function fixedWidth({ codes }: Sort): number | undefined {
  return codes?.every(({ length }) => length === codes[0].length) ? codes[0].length : undefined;
}

function transform<S extends Scalar, R extends Scalar>(
  result: Sort,
  forward: (source: S) => R,
  backward?: (result: R) => S,
): Transform {
  return { result, forward, backward } as Transform;
}

function not(value: boolean): boolean {
  return !value;
}

function characters(text: string): readonly string[] {
  return [...text];
}

function joined(parts: readonly string[]): string {
  return parts.join('');
}

function split(digits: string, unit: number): readonly string[] {
  if (digits.length % unit !== 0) outside(`${digits.length} bits are not a multiple of ${unit}`);
  return Array.from({ length: digits.length / unit }, (_, i) => digits.slice(i * unit, (i + 1) * unit));
}

function splitting(unit: number): Transform {
  return transform({ kind: 'bits', composite: true, codes: everyCode(unit) }, (all) => split(all, unit), joined);
}

function joining(cursor: Cursor, source: Sort): Transform {
  const unit = fixedWidth(source) || cursor.fail('the elements of the composite must be of one size');
  return transform({ kind: 'bits' }, joined, (all) => split(all, unit));
}

function listAfter<T>(keyword: string, cursor: Cursor, scope: Scope, read: (cursor: Cursor, scope: Scope) => T): T[] {
  cursor.expect(keyword);
  return readList(cursor, scope, read);
}

/** Each source gives the result in the same place. */
function listed(result: Sort, sources: readonly Scalar[], results: readonly Scalar[], cursor: Cursor): Transform {
  if (sources.length !== results.length) cursor.fail('the two lists differ in length');
  const [forward, backward] = [sources, results].map((keys, side) => {
    const table = new Map(keys.map((key, i) => [key, (side === 0 ? results : sources)[i]]));
    const look = (key: Scalar): Scalar => table.get(key) ?? outside(`a transform does not list ${describeScalar(key)}`);
    return table.size === keys.length ? look : undefined;
  });
  return { result, forward: forward ?? cursor.fail('a value is listed twice'), backward };
}

function toBits(sources: readonly string[], results: readonly string[], cursor: Cursor): Transform {
  return listed({ kind: 'bits', codes: results.map(codeOf) }, sources, results, cursor);
}

function between(values: readonly bigint[]): Sort {
  const sorted = values.toSorted((a, b) => (a < b ? -1 : 1));
  return { kind: 'integer', min: sorted[0], max: sorted.at(-1) };
}

/** X.692 24.3. */
function intToInt(outer: Cursor, outerScope: Scope, { min, max }: Sort): Transform {
  const rising = (forward: (n: bigint) => bigint, backward: (n: bigint) => bigint): Transform => {
    const [low, high] = [min, max].map((end) => (end === undefined ? end : forward(end)));
    return transform({ kind: 'integer', min: low, max: high }, forward, backward);
  };
  const shift = (by: bigint): Transform =>
    rising(
      (n) => n + by,
      (n) => n - by,
    );
  return outerScope.read(outer, (cursor, scope) => {
    const names = ['increment', 'decrement', 'multiply', 'divide', 'negate', 'modulo', 'subtract', 'mapping'] as const;
    const operation = readAlternative(cursor, scope, ...names);
    if (operation === 'mapping') return integerMapping(cursor, scope);
    if (operation === 'subtract') {
      readWord(cursor, scope, 'lower-bound');
      return shift(-(min ?? cursor.fail('the value has no lower bound to subtract')));
    }
    if (operation === 'negate') {
      readWord(cursor, scope, 'value');
      const negate = (n: bigint): bigint => -n;
      return transform({ kind: 'integer', min: max && -max, max: min && -min }, negate, negate);
    }
    const by = readInteger(cursor, scope);
    if (operation === 'increment' || operation === 'decrement') return shift(operation === 'increment' ? by : -by);
    if (by < 1n) cursor.fail(`${operation} needs a positive number`);
    const [times, over] = [(n: bigint) => n * by, (n: bigint) => n / by];
    if (operation === 'modulo') return transform({ kind: 'integer' }, (n: bigint) => n % by);
    if (operation === 'divide') return rising(over, times);
    return rising(times, (n) => (n % by === 0n ? n / by : outside(`${describeScalar(n)} is not a multiple of ${by}`)));
  });
}

/** X.692 21.17. */
function integerMapping(outer: Cursor, outerScope: Scope): Transform {
  const pairs = readList(outer, outerScope, (cursor, scope) => {
    cursor.expect('{');
    const sources = listAfter('source', cursor, scope, readInteger);
    for (const word of [',', 'result']) cursor.expect(word);
    const result = readInteger(cursor, scope);
    cursor.expect('}');
    return sources.map((source) => [source, result]);
  }).flat();
  const [sources, results] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  return listed(between(results), sources, results, outer);
}

/** X.692 24.6. */
function intToBool(cursor: Cursor, scope: Scope): Transform {
  const zero = cursor.accept('AS') && readWord(cursor, scope, 'zero-true', 'zero-false') === 'zero-true';
  const [trues, falses] = ['TRUE-IS', 'FALSE-IS'].map((keyword) =>
    cursor.accept(keyword) ? readList(cursor, scope, readInterval) : undefined,
  );
  const forward = (n: bigint): boolean => {
    if (!trues) return falses ? !includes(falses, n) : (n === 0n) === zero;
    if (includes(trues, n)) return true;
    return falses && !includes(falses, n) ? outside(`${describeScalar(n)} is neither TRUE nor FALSE`) : false;
  };
  return transform(BOOLEAN, forward, trues && falses && ((value) => (value ? trues : falses)[0][0]));
}

/** X.692 21.15. Zero is `fixed-to-max`. */
function readResultSize(cursor: Cursor, scope: Scope): number {
  const sizes = { variable: VARIABLE, 'fixed-to-max': 0 };
  return cursor.accept('SIZE') ? readNamed(cursor, scope, sizes, MAX_INTEGER_BITS) : VARIABLE;
}

function largest(cursor: Cursor, { min, max }: Sort, measure: (value: bigint) => number): number {
  if (min === undefined || max === undefined) cursor.fail('fixed-to-max needs a value with both bounds');
  return Math.max(measure(min), measure(max));
}

/** X.692 24.7. */
function intToChars(cursor: Cursor, scope: Scope, source: Sort): Transform {
  const given = readResultSize(cursor, scope);
  const plus = cursor.accept('PLUS-SIGN') && readBoolean(cursor, scope);
  const spaces = cursor.accept('PADDING') && readWord(cursor, scope, 'spaces', 'zeros') === 'spaces';
  const decimal = (n: bigint): string => (plus && n > 0n ? `+${n}` : String(n));
  const size = given === 0 ? largest(cursor, source, (n) => decimal(n).length) : given;
  return transform<bigint, string>(
    { kind: 'characters' },
    (n) => {
      const text = decimal(n);
      if (size !== VARIABLE && text.length > size) outside(`${describeScalar(n)} does not fit ${size} characters`);
      return text.padStart(size, spaces ? ' ' : '0');
    },
    (text) => {
      // The padding goes before any sign (24.7.13).
      const [, sign, digits] =
        /^(?:[ 0]*([+-])| *)(\d+)$/.exec(text) ?? outside(`"${describeScalar(text)}" is not a number`);
      return BigInt(parseInteger(digits)) * (sign === '-' ? -1n : 1n);
    },
  );
}

function readSigned(cursor: Cursor, scope: Scope): boolean {
  return !cursor.accept('AS') || readWord(cursor, scope, 'positive-int', 'twos-complement') === 'twos-complement';
}

function integerIn(digits: string, signed: boolean): bigint {
  checkIntegerLength(digits.length >>> 3);
  return signed ? BigInt.asIntN(digits.length, numberOf(digits)) : numberOf(digits);
}

/** In the fewest bits if there is no width. */
function integerDigits(n: bigint, signed: boolean, width = Math.max(1, widthOf(n, signed))): string {
  if (widthOf(n, signed) > width || (n < 0n && !signed)) {
    outside(`${describeScalar(n)} does not fit ${width} ${signed ? '' : 'un'}signed bits`);
  }
  return digitsOf(BigInt.asUintN(width, n), width);
}

/** X.692 24.8. */
function intToBits(cursor: Cursor, scope: Scope, source: Sort, signed: boolean): Transform {
  const size = readResultSize(cursor, scope);
  const unit = readMultiple(cursor, scope) ?? 1;
  const fitting = (): number => largest(cursor, source, (n) => Math.max(1, widthOf(n, signed)));
  const width = size === VARIABLE ? undefined : size === 0 ? roundUp(fitting(), unit) : size * unit;
  if (width && width > MAX_INTEGER_BITS) cursor.fail(`the limit is ${MAX_INTEGER_BITS} bits`, undefined, 'limit');
  return transform<bigint, string>(
    { kind: 'bits', codes: width ? everyCode(width) : undefined },
    (n) => integerDigits(n, signed, width),
    (digits) => integerIn(digits, signed),
  );
}

/** X.692 24.9. Bits of one size can be had back. */
function bitsToInt(cursor: Cursor, scope: Scope, source: Sort): Transform {
  const [signed, width] = [readSigned(cursor, scope), fixedWidth(source)];
  const backward = width ? (n: bigint): string => integerDigits(n, signed, width) : undefined;
  return transform({ kind: 'integer' }, (digits: string) => integerIn(digits, signed), backward);
}

function characterOf(code: bigint | number): string {
  return code <= 0x10ffff
    ? String.fromCodePoint(Number(code))
    : outside(`${describeScalar(BigInt(code))} is no character`);
}

/** X.692 24.10. */
function charToBits(cursor: Cursor, scope: Scope, { alphabet }: Sort): Transform {
  const as = cursor.accept('AS') ? readWord(cursor, scope, 'iso10646', 'compact', 'mapped') : 'compact';
  if (as === 'mapped') {
    const sources = listAfter('CHAR-LIST', cursor, scope, readString);
    const results = listAfter('BITS-LIST', cursor, scope, readBits);
    readResultSize(cursor, scope);
    readMultiple(cursor, scope);
    return toBits(sources, results, cursor);
  }
  if (as === 'compact' && !alphabet) cursor.fail('compact needs a string with a permitted alphabet');
  // Each range of characters, with the number of its first.
  let next = 0;
  const ranges = (as === 'compact' && alphabet ? alphabet : [[0, Infinity]]).map(([first, last]) => {
    next += last - first + 1;
    return { first, last, number: as === 'compact' ? next - (last - first + 1) : 0 };
  });
  const max = BigInt(as === 'compact' ? next - 1 : (alphabet?.at(-1)?.[1] ?? 32767));
  const { result, forward, backward } = intToBits(cursor, scope, { kind: 'integer', min: 0n, max }, false);
  return transform<string, Scalar>(
    result,
    (character) => {
      const code = character.codePointAt(0) ?? 0;
      const range = ranges.find(({ first, last }) => first <= code && code <= last);
      return range ? forward(BigInt(range.number + code - range.first)) : outside(`"${character}" is not permitted`);
    },
    (digits) => {
      const index = Number(backward?.(digits));
      const range = ranges.find(({ first, last, number }) => index <= number + last - first);
      return range ? characterOf(range.first + index - range.number) : outside(`no character is numbered ${index}`);
    },
  );
}

/** X.692 24.11. */
function bitsToChar(cursor: Cursor, scope: Scope, source: Sort): Transform {
  const result: Sort = { kind: 'character' };
  if (cursor.accept('AS') && readWord(cursor, scope, 'iso10646', 'mapped') === 'mapped') {
    const sources = listAfter('BITS-LIST', cursor, scope, readBits);
    return listed(result, sources, listAfter('CHAR-LIST', cursor, scope, readString), cursor);
  }
  return transform<string, string>(
    result,
    (digits) => characterOf(integerIn(digits, false)),
    (character) => integerDigits(BigInt(character.codePointAt(0) ?? 0), false, fixedWidth(source)),
  );
}
