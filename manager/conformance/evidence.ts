import { toHex } from '../../codec/text/hex.ts';
import { fromOctets } from '../../codec/text/octets.ts';
import type { TraceEvent } from '../links/exchange.ts';
import type { Exchanged } from './model.ts';

/** The frames of one request, its retries and its replies. */
export type Frames = readonly TraceEvent[];

const MAX_FRAMES = 12;
/** A name this long is still given away by a copy with one octet damaged. */
const RECOGNISABLE = 4;

export function exchangedIn(frames: Frames, community: Uint8Array): Exchanged[] {
  return frames.slice(0, MAX_FRAMES).map(({ direction, frame, message, discarded = false }) => {
    return { direction, hex: masked(message.length > 0 ? message : frame, community), discarded };
  });
}

/** Reports are passed around, so they must not give the community away. */
function masked(octets: Uint8Array, community: Uint8Array): string {
  if (community.length === 0 || fromOctets(community) === 'public') return toHex(octets, ' ');
  const cells = toHex(octets, ' ').split(' ');
  const allowed = community.length >= RECOGNISABLE ? 1 : 0;
  for (let at = 0; at + community.length <= octets.length; at++) {
    const misses = community.reduce((count, octet, i) => count + Number(octets[at + i] !== octet), 0);
    if (misses <= allowed) cells.fill('xx', at, at + community.length);
  }
  return cells.join(' ');
}
