import { checkField, malformed, truncated } from '../ntcip/malformed.ts';
import { pooledOctets } from '../pool.ts';

// The Traffic Signal Controller Broadcast Message, which controllers push to roadside units ten times a second.
// No standard defines it. The layout is the one that V2X-Hub, CARMA Streets and MMITSS read.

/** Tenths of a second from the message until an indication changes. */
export interface TimeToChange {
  readonly least: number;
  /** `NO_BOUND` if nothing bounds it. */
  readonly most: number;
}

export const NO_BOUND = 0xffff;

/** The times of the phase, the crossing and the overlap of one number. Those that are not in use are 0. */
export interface TscbmBlock {
  readonly number: number;
  readonly phase: TimeToChange;
  readonly crossing: TimeToChange;
  readonly overlap: TimeToChange;
}

/** The masks in the order that they are sent. Bit 0 of each is phase or overlap 1. */
export const TSCBM_MASKS = [
  'reds',
  'yellows',
  'greens',
  'dontWalks',
  'pedestrianClears',
  'walks',
  'overlapReds',
  'overlapYellows',
  'overlapGreens',
  'flashingPhases',
  'flashingOverlaps',
] as const;

export interface Tscbm extends Readonly<Record<(typeof TSCBM_MASKS)[number], number>> {
  /** Always 16. */
  readonly blocks: readonly TscbmBlock[];
  /** The intersection's status. Receivers copy it into that of J2735. */
  readonly status: number;
  /** timebaseAscActionStatus */
  readonly action: number;
  /** 0 to 31. */
  readonly version: number;
  /** Three flags. */
  readonly discontinuity: number;
  /** One more each tenth of a second, modulo 256. */
  readonly sequence: number;
  readonly secondOfDay: number;
  readonly millisecond: number;
  /** Masks. The 241-byte form has none. */
  readonly pedestrianCalls?: { readonly direct: number; readonly latched: number };
}

export const TSCBM_BLOCKS = 16;

/** Where each part begins. The short form ends at `pedestrianCalls`. */
export const TSCBM_AT = {
  blocks: 2,
  masks: 210,
  status: 232,
  action: 233,
  version: 234,
  sequence: 235,
  secondOfDay: 236,
  millisecond: 239,
  pedestrianCalls: 241,
  end: 245,
} as const;

export const TSCBM_BLOCK_SIZE = 13;

/** That of an STMP response for dynamic object 13. */
const HEADER = 0xcd;

/** Whether the octets have the header, a length and the block numbers of the push. A real STMP response hardly could. */
export function isTscbm(bytes: Uint8Array): boolean {
  if (bytes.length !== TSCBM_AT.end && bytes.length !== TSCBM_AT.pedestrianCalls) return false;
  const second = TSCBM_AT.blocks + TSCBM_BLOCK_SIZE;
  return bytes[0] === HEADER && bytes[1] === TSCBM_BLOCKS && bytes[TSCBM_AT.blocks] <= 1 && bytes[second] <= 2;
}

/** Gives 245 octets, or 241 if the message has no `pedestrianCalls`. */
export function encodeTscbm(message: Tscbm): Uint8Array {
  const { blocks, pedestrianCalls } = message;
  const bytes = pooledOctets(pedestrianCalls ? TSCBM_AT.end : TSCBM_AT.pedestrianCalls);
  bytes[0] = HEADER;
  bytes[1] = checkField('the number of blocks', blocks.length, TSCBM_BLOCKS, TSCBM_BLOCKS);
  let at: number = TSCBM_AT.blocks;
  for (const { number, phase, crossing, overlap } of blocks) {
    bytes[at] = checkField('block number', number, 0, 255);
    putTimes(bytes, at + 1, phase);
    putTimes(bytes, at + 5, crossing);
    putTimes(bytes, at + 9, overlap);
    at += TSCBM_BLOCK_SIZE;
  }
  for (const name of TSCBM_MASKS) at = putWord(bytes, at, name, message[name]);
  bytes[TSCBM_AT.status] = checkField('status', message.status, 0, 255);
  bytes[TSCBM_AT.action] = checkField('action', message.action, 0, 255);
  bytes[TSCBM_AT.version] =
    (checkField('version', message.version, 0, 31) << 3) | checkField('discontinuity', message.discontinuity, 0, 7);
  bytes[TSCBM_AT.sequence] = checkField('sequence', message.sequence, 0, 255);
  bytes[TSCBM_AT.secondOfDay] = checkField('secondOfDay', message.secondOfDay, 0, 0xffffff) >> 16;
  putWord(bytes, TSCBM_AT.secondOfDay + 1, 'secondOfDay', message.secondOfDay & 0xffff);
  putWord(bytes, TSCBM_AT.millisecond, 'millisecond', message.millisecond);
  if (pedestrianCalls) {
    putWord(bytes, TSCBM_AT.pedestrianCalls, 'direct calls', pedestrianCalls.direct);
    putWord(bytes, TSCBM_AT.pedestrianCalls + 2, 'latched calls', pedestrianCalls.latched);
  }
  return bytes;
}

/** Takes either length. It throws an `InputError` with the offset of the fault. */
export function decodeTscbm(bytes: Uint8Array): Tscbm {
  const { length } = bytes;
  if (length > 0 && bytes[0] !== HEADER) throw malformed('a SPaT push begins with CD', 0);
  if (length > 1 && bytes[1] !== TSCBM_BLOCKS) throw malformed(`a SPaT push has 16 blocks, not ${bytes[1]}`, 1);
  if (length > TSCBM_AT.end) throw malformed('stray octets follow a SPaT push', TSCBM_AT.end);
  if (length !== TSCBM_AT.end && length !== TSCBM_AT.pedestrianCalls) {
    throw truncated('a SPaT push, which has 241 or 245 octets', length);
  }
  const word = (at: number): number => (bytes[at] << 8) | bytes[at + 1];
  const times = (at: number): TimeToChange => ({ least: word(at), most: word(at + 2) });
  const blocks = Array.from({ length: TSCBM_BLOCKS }, (_, i): TscbmBlock => {
    const at = TSCBM_AT.blocks + TSCBM_BLOCK_SIZE * i;
    return { number: bytes[at], phase: times(at + 1), crossing: times(at + 5), overlap: times(at + 9) };
  });
  const masks = Object.fromEntries(TSCBM_MASKS.map((name, i) => [name, word(TSCBM_AT.masks + 2 * i)]));
  const calls = TSCBM_AT.pedestrianCalls;
  return {
    blocks,
    ...(masks as Record<(typeof TSCBM_MASKS)[number], number>),
    status: bytes[TSCBM_AT.status],
    action: bytes[TSCBM_AT.action],
    version: bytes[TSCBM_AT.version] >> 3,
    discontinuity: bytes[TSCBM_AT.version] & 7,
    sequence: bytes[TSCBM_AT.sequence],
    secondOfDay: (bytes[TSCBM_AT.secondOfDay] << 16) | word(TSCBM_AT.secondOfDay + 1),
    millisecond: word(TSCBM_AT.millisecond),
    ...(length > calls && { pedestrianCalls: { direct: word(calls), latched: word(calls + 2) } }),
  };
}

function putTimes(bytes: Uint8Array, at: number, { least, most }: TimeToChange): void {
  putWord(bytes, at, 'least time', least);
  putWord(bytes, at + 2, 'most time', most);
}

function putWord(bytes: Uint8Array, at: number, name: string, value: number): number {
  if ((value & 0xffff) !== value) checkField(name, value, 0, 0xffff);
  bytes[at] = value >> 8;
  bytes[at + 1] = value;
  return at + 2;
}
