import { MICROSECONDS_A_DAY, type Moment } from './moment.ts';

/** 2020-01-01, from which the compact form counts, in days since 0001-01-01. */
const COMPACT_EPOCH = 737_424;
const MILLISECONDS_A_DAY = 86_400_000;
const OFFSET_OCTETS = 2;

/** What a type and its twin with a time zone have in common. */
export interface Family {
  readonly hasDate: boolean;
  readonly hasTime: boolean;
  /** The longest compact form with no offset. Only its length says that an offset is there. */
  readonly longestPlain: number;
  readonly longestCompact: number;
  readonly extendedLength?: number;
}

export const FAMILIES: Readonly<Record<'Date' | 'Time' | 'Datetime', Family>> = {
  Date: { hasDate: true, hasTime: false, longestPlain: 3, longestCompact: 5 },
  Time: { hasDate: false, hasTime: true, longestPlain: 4, longestCompact: 6, extendedLength: 7 },
  Datetime: { hasDate: true, hasTime: true, longestPlain: 6, longestCompact: 9, extendedLength: 10 },
};

export function writeCompact(family: Family, { day = COMPACT_EPOCH, time, offset = 0 }: Moment): Uint8Array {
  const days = day - COMPACT_EPOCH;
  // As in the BDE library, 24:00 counts as 00:00 of the same day.
  const count = time === undefined ? days : days * MILLISECONDS_A_DAY + Math.floor((time % MICROSECONDS_A_DAY) / 1000);
  let width = 1;
  while (count >= 2 ** (8 * width - 1) || count < -(2 ** (8 * width - 1))) width++;
  if (offset === 0 && width <= family.longestPlain) return Uint8Array.from(octetsOf(count, width));
  const widened = Math.max(width, family.longestPlain + 1 - OFFSET_OCTETS);
  return Uint8Array.of(...octetsOf(offset, OFFSET_OCTETS), ...octetsOf(count, widened));
}

export function readCompact(family: Family, contents: Uint8Array): Moment {
  const zoned = contents.length > family.longestPlain;
  const offset = zoned ? signed(contents.subarray(0, OFFSET_OCTETS)) : undefined;
  const count = signed(contents.subarray(zoned ? OFFSET_OCTETS : 0));
  if (!family.hasTime) return { day: COMPACT_EPOCH + count, offset };
  if (!family.hasDate) return { time: count * 1000, offset };
  const days = Math.floor(count / MILLISECONDS_A_DAY);
  return { day: COMPACT_EPOCH + days, time: (count - days * MILLISECONDS_A_DAY) * 1000, offset };
}

/** The extended form starts with the bits 1000, or with 1001 and a twelve-bit offset. */
export function isExtended(family: Family, contents: Uint8Array): boolean {
  return contents.length === family.extendedLength && contents[0] >> 5 === 0b100;
}

export function writeExtended({ day, time = 0, offset }: Moment): Uint8Array {
  const header = offset === undefined ? 0x8000 : 0x9000 | (offset & 0xfff);
  return Uint8Array.of(...octetsOf(header, 2), ...(day === undefined ? [] : octetsOf(day, 3)), ...octetsOf(time, 5));
}

export function readExtended(family: Family, contents: Uint8Array): Moment {
  const header = (contents[0] << 8) | contents[1];
  return {
    day: family.hasDate ? signed(contents.subarray(2, 5)) : undefined,
    time: signed(contents.subarray(-5)),
    offset: header === 0x8000 ? undefined : (header << 20) >> 20,
  };
}

function octetsOf(value: number, width: number): number[] {
  return Array.from({ length: width }, (_, i) => Math.floor(value / 256 ** (width - 1 - i)) & 0xff);
}

function signed(octets: Uint8Array): number {
  return octets.reduce((value, octet) => value * 256 + octet, octets[0] < 0x80 ? 0 : -1);
}
