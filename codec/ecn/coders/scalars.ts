import { fault, offsetOf, type Context } from '../../asn1/coding-state.ts';
import { formatBits, parseBits } from '../../asn1/contents/bits.ts';
import { permittedAlphabet, sizeBounds, valueBounds, type Bounds } from '../../asn1/effective.ts';
import { breach } from '../../asn1/lenient.ts';
import type { Type } from '../../asn1/model.ts';
import { failAt, type Span } from '../../asn1/text/cursor.ts';
import { toInteger, UNKNOWN, type Bits, type Integer, type Value } from '../../asn1/values.ts';
import { nameOf, type BitCodes, type Structure } from '../notation/structure.ts';
import { MAX_FIELD_BITS } from '../notation/values.ts';
import { everyCode } from './bits.ts';

/** A value as transforms see it. Bits are a string of `0` and `1`, and a composite is an array (X.692 24.2). */
export type Scalar = bigint | boolean | string | readonly Scalar[];

/** What is known of the source or the result of a transform. */
export interface Sort {
  readonly kind: 'integer' | 'boolean' | 'characters' | 'character' | 'bits';
  readonly composite?: boolean;
  readonly min?: bigint;
  readonly max?: bigint;
  readonly alphabet?: readonly (readonly [number, number])[];
  /** The only values that bits take, if they are self-delimiting. */
  readonly codes?: readonly BitCodes[];
}

/** Between the values of a structure and scalars. */
export interface Scalars<S extends Scalar = Scalar> {
  readonly sort: Sort;
  to(value: Value): S;
  from(scalar: S, lenient?: Context): Value;
}

/** An ENUMERATED is an integer with the bounds of its numbers (X.692 11.3.4.4). */
export function integerBounds(type: Type): Bounds {
  if (type.kind !== 'enumerated') return valueBounds(type);
  const numbers = type.items.map(({ number }) => number).sort((a, b) => a - b);
  return { min: numbers[0], max: numbers[numbers.length - 1], extensible: type.extensible };
}

export function integerSort({ min, max }: Bounds): Sort {
  const finite = (end: Integer): bigint | undefined =>
    end === Infinity || end === -Infinity ? undefined : BigInt(end);
  return { kind: 'integer', min: finite(min), max: finite(max) };
}

export function integersOf(type: Type): Scalars<bigint> {
  const sort = integerSort(integerBounds(type));
  if (type.kind !== 'enumerated') return { sort, to: (value) => BigInt(value as Integer), from: toInteger };
  const numbers = new Map<Value, bigint>(type.items.map(({ name, number }) => [name, BigInt(number)]));
  const names = new Map([...numbers].map(([name, number]) => [number, name]));
  return {
    sort,
    to: (value) => numbers.get(value) ?? outside('the enumeration has a value from a later version'),
    from(number, lenient) {
      const name = names.get(number);
      if (name !== undefined || type.extensible) return name ?? UNKNOWN;
      const reason = `no enumeration is numbered ${number}`;
      if (!lenient) outside(reason);
      breach(lenient, reason, offsetOf(lenient));
      return UNKNOWN;
    },
  };
}

/** Undefined for a character string with no alphabet that PER can see. */
export function alphabetOf({ type }: Structure): Sort['alphabet'] {
  const alphabet = type.kind === 'string' ? permittedAlphabet(type) : ([[0x20, 0x7e]] as const);
  return type.kind === 'string' && alphabet.at(-1)?.[1] === 0x10ffff ? undefined : alphabet;
}

export function scalarsOf(structure: Structure, at: Span): Scalars {
  const { type, category } = structure;
  if (category === 'integer') return integersOf(type) as Scalars;
  const same = { to: (value: Value) => value as Scalar, from: (scalar: Scalar) => scalar as Value };
  if (category === 'boolean') return { sort: { kind: 'boolean' }, ...same };
  if (category === 'characterstring')
    return {
      sort: { kind: 'characters', alphabet: alphabetOf(structure) },
      ...same,
      to: (text) => short(text as string),
    };
  if (type.kind !== 'bit-string' && type.kind !== 'octet-string') {
    failAt(at, `${nameOf(structure)} is not an integer, a boolean or a string`);
  }
  const inOctets = type.kind === 'octet-string';
  const { min, max } = sizeBounds(type);
  const length = min === max && min <= 1024 ? min * (inOctets ? 8 : 1) : undefined;
  return {
    sort: { kind: 'bits', codes: length === undefined ? undefined : everyCode(length) },
    to: (value) => formatBits(short(asBits(value))),
    from(digits) {
      const bits = parseBits(digits as string);
      return !inOctets
        ? bits
        : bits.length % 8 === 0
          ? bits.bytes
          : outside(`${bits.length} bits are not whole octets`);
    },
  };
}

export function asBits(value: Value): Bits {
  return value instanceof Uint8Array ? { bytes: value, length: 8 * value.length } : (value as Bits);
}

/** A scalar takes far more memory than the string that it stands for. */
function short<S extends { readonly length: number }>(string: S): S {
  if (string.length <= MAX_FIELD_BITS) return string;
  throw fault('limit', `a string to transform is over the limit of ${MAX_FIELD_BITS} bits or characters`);
}

/** For a value that the encodings have no form for, or bits that stand for no value. */
export function outside(reason: string): never {
  throw fault('constraint', reason);
}

export function describeScalar(scalar: Scalar): string {
  const text = String(scalar);
  return typeof scalar === 'boolean' ? text.toUpperCase() : text.length > 40 ? `${text.slice(0, 40)}…` : text;
}
