import { realBase } from '../effective.ts';
import type { Type } from '../model.ts';
import { fault } from '../coding-state.ts';
import type { Real } from '../values.ts';
import { getInteger, integerLength, putInteger } from './integer.ts';
import { encodeString, latin1 } from './string.ts';

/** `mantissa × base ^ exponent`, with a mantissa that the base does not divide. */
export interface RealParts {
  readonly mantissa: bigint;
  readonly base: 2 | 10;
  readonly exponent: number;
}

const DECIMAL = /^([+-]?)(?=[.,]?\d)(\d*)(?:[.,](\d*))?(?:[eE]([+-]?\d{1,9}))?$/;
const MAX_DECIMAL_LENGTH = 4096;

/** Of a value that is finite and not zero. */
export function realParts(value: Real): RealParts {
  if (typeof value === 'string') {
    const { sign, digits, exponent } = splitDecimal(value) ?? { sign: '', digits: '0', exponent: 0 };
    return { mantissa: BigInt(sign + digits), base: 10, exponent };
  }
  let [mantissa, exponent] = [value, 0];
  for (; !Number.isInteger(mantissa); exponent--) mantissa *= 2;
  for (; mantissa !== 0 && mantissa % 2 === 0; exponent++) mantissa /= 2;
  return { mantissa: BigInt(mantissa), base: 2, exponent };
}

/** Refuses a base 2 value that a double cannot hold exactly. */
export function realFromParts({ mantissa, base, exponent }: RealParts, offset?: number): Real {
  if (mantissa === 0n) return 0;
  if (base === 10) {
    const value = parseDecimal(`${mantissa}e${exponent}`);
    if (value === undefined) throw fault('limit', 'a decimal REAL has too many digits', offset);
    return value;
  }
  const zeros = (mantissa & -mantissa).toString(2).length - 1;
  const [odd, power] = [mantissa >> BigInt(zeros), exponent + zeros];
  const half = Math.trunc(power / 2);
  const value = Number(odd) * 2 ** half * 2 ** (power - half);
  if (value !== 0 && Number.isFinite(value) && realParts(value).mantissa === odd) return value;
  throw fault('unsupported', 'a base 2 REAL beyond the range or precision of IEEE 754 binary64', offset);
}

/** Decimal text in its one normal form, laid out as JavaScript lays out numbers. Zero is the number 0 or -0. */
export function parseDecimal(text: string): Real | undefined {
  const parts = splitDecimal(text);
  if (!parts) return undefined;
  const { sign, digits, exponent } = parts;
  if (digits === '') return sign ? -0 : 0;
  const point = digits.length + exponent;
  if (point > 21 || point < -5)
    return `${sign}${digits[0]}${digits.length > 1 ? '.' : ''}${digits.slice(1)}e${point - 1}`;
  if (exponent >= 0) return sign + digits + '0'.repeat(exponent);
  return sign + (point > 0 ? `${digits.slice(0, point)}.${digits.slice(point)}` : `0.${'0'.repeat(-point)}${digits}`);
}

function splitDecimal(text: string): { sign: string; digits: string; exponent: number } | undefined {
  const match = text.length <= MAX_DECIMAL_LENGTH ? DECIMAL.exec(text) : null;
  if (!match) return undefined;
  const [, sign, whole, fraction = '', power = '0'] = match;
  const all = (whole + fraction).replace(/^0+/, '');
  let length = all.length;
  while (all[length - 1] === '0') length--;
  const exponent = Number(power) - fraction.length + all.length - length;
  return { sign: sign === '-' ? '-' : '', digits: all.slice(0, length), exponent };
}

/** The normal form, in the base that the type is confined to if it is; undefined for what is not a real. */
export function normalReal(value: unknown, type: Type): Real | undefined {
  const base = type.constraints && realBase(type);
  if (typeof value === 'number') return base === 10 && value !== 0 ? (parseDecimal(String(value)) ?? value) : value;
  const decimal = typeof value === 'string' ? parseDecimal(value) : undefined;
  return decimal !== undefined && base === 2 ? Number(decimal) : decimal;
}

/** X.690 8.5.9, from the octet 40. */
const SPECIAL_VALUES = [Infinity, -Infinity, NaN, -0];

/** The contents octets in CER and DER (X.690 8.5, 11.3). */
export function encodeReal(value: Real): Uint8Array {
  const special = SPECIAL_VALUES.findIndex((other) => Object.is(other, value));
  if (special >= 0) return Uint8Array.of(0x40 + special);
  if (value === 0) return new Uint8Array(0);
  const { mantissa, base, exponent } = realParts(value);
  if (base === 10) return encodeString('IA5String', `\x03${mantissa}.E${exponent === 0 ? '+0' : exponent}`);
  const magnitude = mantissa < 0n ? -mantissa : mantissa;
  const [exponentLength, mantissaLength] = [integerLength(exponent, true), integerLength(magnitude, false)];
  const bytes = new Uint8Array(1 + exponentLength + mantissaLength);
  bytes[0] = (mantissa < 0n ? 0xc0 : 0x80) | (exponentLength - 1);
  putInteger(bytes, 1, exponentLength, exponent);
  putInteger(bytes, 1 + exponentLength, mantissaLength, magnitude);
  return bytes;
}

/** Reads every form that BER allows. A canonical rule compares the octets with `encodeReal` of the result. */
export function decodeReal(bytes: Uint8Array, start: number, end: number): Real {
  if (start === end) return 0;
  const first = bytes[start];
  if (first >= 0x80) return decodeBinary(bytes, start, end);
  const decimal = first >= 1 && first <= 3;
  const special = end - start === 1 ? SPECIAL_VALUES[first - 0x40] : undefined;
  const value = decimal ? parseDecimal(latin1(bytes, start + 1, end).trimStart()) : special;
  if (value === undefined) throw fault('bad-encoding', 'not a valid REAL', start);
  return value;
}

/** X.690 8.5.7. */
function decodeBinary(bytes: Uint8Array, start: number, end: number): Real {
  const first = bytes[start];
  const bitsPerDigit = [1, 3, 4].at((first >> 4) & 3);
  const counted = (first & 3) === 3;
  const exponentAt = start + (counted ? 2 : 1);
  const mantissaAt = exponentAt + (counted ? bytes[start + 1] : (first & 3) + 1);
  if (bitsPerDigit === undefined || !(mantissaAt > exponentAt && mantissaAt < end)) {
    throw fault('bad-encoding', 'not a valid REAL', start);
  }
  const exponent =
    Number(getInteger(bytes, exponentAt, mantissaAt - exponentAt, true)) * bitsPerDigit + ((first >> 2) & 3);
  const magnitude = BigInt(getInteger(bytes, mantissaAt, end - mantissaAt, false));
  return realFromParts({ mantissa: first & 0x40 ? -magnitude : magnitude, base: 2, exponent }, start);
}
