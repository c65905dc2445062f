import { sameOctets } from '../text/octets.ts';
import { isBits, significantBits } from './contents/bits.ts';
import { normalReal } from './contents/real.ts';
import type { Type } from './model.ts';
import { fieldOf, isFields, type Fields, type Value } from './values.ts';

/**
 * Whether two values are the same abstract value. Given the type, it knows that an absent component equals its
 * default, that a SET OF has no order, and that named bits ignore trailing zeros.
 */
export function sameValue(a: Value | undefined, b: Value | undefined, type?: Type): boolean {
  if (type?.kind === 'containing') return sameValue(a, b, type.contained.type);
  if (type?.kind === 'real') return Object.is(normalReal(a, type), normalReal(b, type));
  if (a === b) return true;
  if (typeof a === 'bigint') return Number.isInteger(b) && a === BigInt(b as number);
  if (typeof b === 'bigint') return sameValue(b, a);
  if (a instanceof Uint8Array) return b instanceof Uint8Array && sameOctets(a, b);
  if (Array.isArray(a)) return Array.isArray(b) && sameItems(a, b, type);
  if (type?.kind === 'bit-string' && type.names && isBits(a) && isBits(b)) {
    return sameValue(significantBits(a), significantBits(b));
  }
  return isFields(a) && isFields(b) ? sameFields(a, b, type) : Object.is(a, b);
}

function sameItems(a: readonly Value[], b: readonly Value[], type?: Type): boolean {
  if (a.length !== b.length) return false;
  const itemType = type && 'item' in type ? type.item.type : undefined;
  if (type?.kind !== 'set-of') return a.every((item, i) => sameValue(item, b[i], itemType));
  // From the end, so that items in the same order cost no search and no shift.
  const unmatched = b.toReversed();
  return a.every((item) => {
    const index = unmatched.findLastIndex((other) => sameValue(item, other, itemType));
    return index >= 0 && unmatched.splice(index, 1).length > 0;
  });
}

function sameFields(a: Fields, b: Fields, type?: Type): boolean {
  const members: readonly { name: string; type: Type; defaultValue?: Value }[] =
    type && 'components' in type ? type.components : type?.kind === 'choice' ? type.alternatives : [];
  return [...new Set([...Object.keys(a), ...Object.keys(b)])].every((name) => {
    const member = members.find((candidate) => candidate.name === name);
    const [left, right] = [fieldOf(a, name), fieldOf(b, name)].map((v) => (v === undefined ? member?.defaultValue : v));
    return left === undefined || right === undefined ? left === right : sameValue(left, right, member?.type);
  });
}
