// A mask is a set of numbered things, with bit 0 for number 1, as in the status groups of NTCIP 1202.

export const ALL = -1;

/** Number 0 means none, and has no bit. */
export function bit(number: number): number {
  return number === 0 ? 0 : 1 << (number - 1);
}

export function maskOf(numbers: Iterable<number>): number {
  let mask = 0;
  for (const number of numbers) mask |= bit(number);
  return mask;
}

/** The lowest number in a mask, or 0. */
export function lowest(mask: number): number {
  return 32 - Math.clz32(mask & -mask);
}

export function numbersIn(mask: number): number[] {
  const numbers: number[] = [];
  for (let rest = mask; rest !== 0; rest &= rest - 1) numbers.push(lowest(rest));
  return numbers;
}

/** The eight bits of a group, counted from 1. */
export function groupOf(mask: number, group: number): number {
  return (mask >>> (8 * (group - 1))) & 0xff;
}

export function withGroup(mask: number, group: number, octet: number): number {
  const shift = 8 * (group - 1);
  return (mask & ~(0xff << shift)) | (octet << shift);
}

/** An octet of flags, bit 0 first. */
export function flags(...bits: boolean[]): number {
  return bits.reduce((octet, on, position) => octet | (Number(on) << position), 0);
}

/** The numbers from 1 to `count`. */
export function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i + 1);
}
