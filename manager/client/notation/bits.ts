import type { Members, MibObject, Notation } from '../../../mibs/model.ts';
import { isNumeric, rangesOf, sizesOf } from '../../../mibs/syntax.ts';
import { exactly, formatList, itemsOf, nameOf, type Names, numberNamed, parseList } from './names.ts';
import { badValue } from './units.ts';

/** An instance of an object that a MIB knows. */
export interface Subject {
  readonly oid: string;
  readonly object: MibObject;
}

/** The positions of the bits that are set. Bit 0 is the lowest of a number, and lies in the first of octets. */
export function bitsIn(value: number | Uint8Array, highBitFirst = false): number[] {
  const octets = typeof value === 'number' ? [0, 8, 16, 24].map((shift) => (value >>> shift) & 0xff) : [...value];
  const positions = [0, 1, 2, 3, 4, 5, 6, 7];
  return octets.flatMap((octet, i) =>
    positions.filter((bit) => octet & (highBitFirst ? 0x80 >> bit : 1 << bit)).map((bit) => 8 * i + bit),
  );
}

export function numberWith(bits: readonly number[]): number {
  return [...new Set(bits)].reduce((sum, bit) => sum + 2 ** bit, 0);
}

export function octetsWith(bits: readonly number[], { syntax, notation }: MibObject): Uint8Array {
  const octets = new Uint8Array(Math.max(sizesOf(syntax)[0][0], ...bits.map((bit) => (bit >> 3) + 1)));
  for (const bit of bits) octets[bit >> 3] |= notation?.members?.highBitFirst ? 0x80 >> (bit & 7) : 1 << (bit & 7);
  return octets;
}

/** Where there are words too, they name what the other bits hold together. */
export function formatBits(bits: readonly number[], { bits: names, words }: Notation): string {
  const named = bits.flatMap((bit) => nameOf(names, bit) ?? []);
  const others = bits.filter((bit) => nameOf(names, bit) === undefined);
  const field = nameOf(words, numberWith(others));
  return (field ? [field, ...named] : [...named, ...others.map((bit) => `bit ${bit}`)]).join(', ') || 'none';
}

/** Names, or runs of them such as `mon-fri`. */
export function parseBits(text: string, names: Names, words: Names = {}): number[] {
  if (/^none$/i.test(text)) return [];
  if (/^all$/i.test(text)) return Object.values(names);
  return itemsOf(text).flatMap((item) => {
    const field = exactly(words, item);
    if (field !== undefined) return bitsIn(field);
    const numbered = /^bit ?([12]?\d|3[01])$/i.exec(item);
    return numbered ? Number(numbered[1]) : (runOf(item, names) ?? numberNamed(names, item));
  });
}

/** Only the names of a calendar, which have capitals, follow one another. */
function runOf(item: string, names: Names): number[] | undefined {
  const all = Object.values(names);
  const ends = item.split('-');
  if (ends.length !== 2 || !Object.keys(names).every((name) => /^[A-Z][a-z]+$/.test(name))) return undefined;
  const [from, to] = ends.map((end) => all.indexOf(numberNamed(names, end)));
  return from <= to ? all.slice(from, to + 1) : [...all.slice(from), ...all.slice(0, to + 1)];
}

/** `+min-recall,-soft-recall` alters those bits and keeps the rest. */
export function isChange(text: string, { notation }: MibObject): boolean {
  return (notation?.bits ?? notation?.members) !== undefined && /^\s*[-+]\s*[a-z]/i.test(text);
}

export function changed(present: number | Uint8Array, text: string, subject: Subject): number[] {
  const { bits: names = {}, members } = subject.object.notation ?? {};
  const bits = new Set(bitsIn(present, members?.highBitFirst));
  for (const item of itemsOf(text)) {
    if (!/^[-+]/.test(item)) throw badValue(`put + or - before "${item}" too, or before none of them`);
    const named = item.slice(1).trim();
    for (const bit of members ? parseMembers(named, subject, members) : parseBits(named, names)) {
      if (item.startsWith('+')) bits.add(bit);
      else bits.delete(bit);
    }
  }
  return [...bits];
}

/** The first and last member that an instance can hold. */
export function reachOf({ oid, object: { syntax } }: Subject, { grouped, firstBit = 0 }: Members): [number, number] {
  const most = Math.max(...(isNumeric(syntax.base) ? rangesOf(syntax) : sizesOf(syntax)).map(([, max]) => max));
  const width = isNumeric(syntax.base) ? most.toString(2).length : 8 * Math.min(most, 1024);
  const first = grouped ? 8 * Number(oid.slice(oid.lastIndexOf('.') + 1)) - 7 : 1;
  return [first, first + width - firstBit - 1];
}

export function formatMembers(value: number | Uint8Array, subject: Subject, members: Members): string {
  const offset = reachOf(subject, members)[0] - (members.firstBit ?? 0);
  return formatList(
    members.noun,
    bitsIn(value, members.highBitFirst).map((bit) => bit + offset),
  );
}

export function parseMembers(text: string, subject: Subject, members: Members): number[] {
  const { noun, firstBit = 0 } = members;
  const reach = reachOf(subject, members);
  const numbers = parseList(noun, /^all$/i.test(text) ? reach.join('-') : text, reach);
  if (!numbers)
    throw badValue(`"${text}" is not a whole number, or a list like ${reach[0]},${reach[1]} or "${noun} ${reach[0]}"`);
  return numbers.map((number) => number - reach[0] + firstBit);
}
