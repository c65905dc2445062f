import { copyOctets } from '../reader.ts';
import type { Bits } from '../values.ts';

export function isBits(value: unknown): value is Bits {
  if (typeof value !== 'object' || value === null) return false;
  const { bytes, length } = value as Partial<Bits>;
  if (!(bytes instanceof Uint8Array) || length === undefined) return false;
  return Number.isInteger(length) && length >= 0 && bytes.length === Math.ceil(length / 8);
}

export function bitAt({ bytes }: Bits, index: number): boolean {
  return (bytes[index >> 3] & (0x80 >> (index & 7))) !== 0;
}

export function unusedBits(length: number): number {
  return -length & 7;
}

export function hasCleanPadding({ bytes, length }: Bits): boolean {
  return length % 8 === 0 || (bytes[bytes.length - 1] & (0xff >> (length % 8))) === 0;
}

/** Cut, or padded with zeros. */
export function resizeBits(bits: Bits, length: number): Bits {
  const kept = Math.min(bits.length, length);
  const bytes = new Uint8Array(Math.ceil(length / 8));
  bytes.set(copyOctets(bits.bytes, 0, Math.ceil(kept / 8)));
  if (kept % 8 !== 0) bytes[kept >> 3] &= 0xff << unusedBits(kept);
  return { bytes, length };
}

/** Without its trailing zeros. */
export function significantBits(bits: Bits): Bits {
  let { length } = bits;
  while (length > 0 && !bitAt(bits, length - 1)) length--;
  return resizeBits(bits, length);
}

/** Named bits at the length that they came with. */
export function asSent(bits: Bits): Bits {
  return bits.sent === undefined ? bits : resizeBits(bits, bits.sent);
}

/** The shortest string that has ones at these places. */
export function bitsAt(places: readonly number[]): Bits {
  const length = places.reduce((most, place) => Math.max(most, place + 1), 0);
  const bytes = new Uint8Array(Math.ceil(length / 8));
  for (const place of places) bytes[place >> 3] |= 0x80 >> (place & 7);
  return { bytes, length };
}

/** From a string of `0` and `1`. */
export function parseBits(digits: string): Bits {
  const bytes = new Uint8Array(Math.ceil(digits.length / 8));
  for (let i = 0; i < bytes.length; i++) bytes[i] = parseInt(digits.slice(8 * i, 8 * i + 8).padEnd(8, '0'), 2);
  return { bytes, length: digits.length };
}

export function formatBits({ bytes, length }: Bits): string {
  return Array.from(bytes, (octet) => octet.toString(2).padStart(8, '0'))
    .join('')
    .slice(0, length);
}

/** The order of the items of a canonical SET OF: as octet strings, the shorter padded with zeros (X.690 11.6). */
export function compareOctets(a: Uint8Array, b: Uint8Array): number {
  for (let i = 0; i < Math.max(a.length, b.length); i++) {
    const difference = (a[i] ?? 0) - (b[i] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}
