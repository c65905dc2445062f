import { checkField } from '../malformed.ts';

/** How an address above 63 is laid out in two octets. Implementations disagree; `a` is the commonest. */
export type AddressLayout = 'a' | 'b' | 'c';

/** The group that every station belongs to. */
export const ALL_STATIONS = 63;
export const MAX_STATION = 8191;
const MAX_SHORT = 63;

export interface Station {
  /** The number of a station, or of a group. */
  readonly address: number;
  readonly group: boolean;
}

export function encodeStation({ address, group }: Station, layout: AddressLayout): number[] {
  checkField(group ? 'group' : 'station', address, 1, group ? ALL_STATIONS : MAX_STATION);
  if (address <= MAX_SHORT) return [(address << 2) | (group ? 3 : 1)];
  if (layout === 'a') return [(address & 63) << 2, ((address >> 6) << 1) | 1];
  if (layout === 'b') return [(address >> 6) << 1, ((address & 63) << 2) | 1];
  return [(address >> 7) << 2, ((address & 127) << 1) | 1];
}

/** Undefined unless the octets are just what `encodeStation` writes, so that another layout's never pass for ours. */
export function decodeStation(first: number, second: number, layout: AddressLayout): Station | undefined {
  if (first & 1) return first >> 2 === 0 ? undefined : { address: first >> 2, group: (first & 2) !== 0 };
  const station = { address: longAddress(first, second, layout), group: false };
  if (station.address <= MAX_SHORT) return undefined;
  const octets = encodeStation(station, layout);
  return octets[0] === first && octets[1] === second ? station : undefined;
}

function longAddress(first: number, second: number, layout: AddressLayout): number {
  if (layout === 'a') return (first >> 2) | ((second >> 1) << 6);
  if (layout === 'b') return ((first >> 1) << 6) | (second >> 2);
  return ((first >> 2) << 7) | (second >> 1);
}
