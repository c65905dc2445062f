import { toHex } from '../../text/hex.ts';
import { fault, MAX_INTEGER_OCTETS } from '../coding-state.ts';
import { toInteger, type Integer } from '../values.ts';

/** The fewest octets that hold a value, in two's complement if `signed`. Zero takes one. */
export function integerLength(value: Integer, signed: boolean): number {
  if (typeof value === 'bigint') {
    const digits = (value < 0n ? ~value : value).toString(16);
    const bits = 4 * (digits.length - 1) + 32 - Math.clz32(parseInt(digits[0], 16));
    return checkIntegerLength(Math.max(1, Math.ceil((bits + Number(signed)) / 8)));
  }
  const magnitude = value < 0 ? -1 - value : value;
  let length = 1;
  for (let limit = signed ? 0x80 : 0x100; magnitude >= limit; limit *= 0x100) length++;
  return length;
}

/** Writes the low `length` octets, most significant first. */
export function putInteger(bytes: Uint8Array, at: number, length: number, value: Integer): void {
  if (typeof value === 'number') {
    for (let i = at + length - 1, rest = value; i >= at; i--, rest = Math.floor(rest / 0x100)) bytes[i] = rest;
    return;
  }
  const digits = BigInt.asUintN(8 * length, value)
    .toString(16)
    .padStart(2 * length, '0');
  for (let i = 0; i < length; i++) bytes[at + i] = parseInt(digits.slice(2 * i, 2 * i + 2), 16);
}

/** Reads one or more octets. */
export function getInteger(bytes: Uint8Array, at: number, length: number, signed: boolean): Integer {
  if (length <= 6) {
    let value = signed ? (bytes[at] << 24) >> 24 : bytes[at];
    for (let i = 1; i < length; i++) value = value * 0x100 + bytes[at + i];
    return value;
  }
  checkIntegerLength(length, at);
  const value = BigInt(`0x${toHex(bytes.subarray(at, at + length))}`);
  return toInteger(signed ? BigInt.asIntN(8 * length, value) : value);
}

/** Whether the first octet says nothing. */
export function isPadded(bytes: Uint8Array, at: number, length: number, signed: boolean): boolean {
  if (length < 2) return false;
  return bytes[at] === (signed && bytes[at + 1] >= 0x80 ? 0xff : 0);
}

/** From decimal digits with an optional sign, which the caller has matched. */
export function parseInteger(text: string): Integer {
  if (text.length < 16) return Number(text) + 0;
  checkIntegerLength(Math.floor(((text.length - 2) * Math.log2(10)) / 8));
  return toInteger(BigInt(text));
}

export function checkIntegerLength(length: number, offset?: number): number {
  if (length <= MAX_INTEGER_OCTETS) return length;
  throw fault('limit', `an integer is longer than the limit of ${MAX_INTEGER_OCTETS} octets`, offset);
}
