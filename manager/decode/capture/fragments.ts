import QuickLRU from 'quick-lru';
import { type IpPacket, pastExtensions } from './ip.ts';

const MAX_DATAGRAMS = 256;
const MAX_PIECES = 256;
const MAX_OCTETS = 65535;
/** Identifiers come round again, so old pieces must not join a new datagram (RFC 8200 4.5). */
const LIFETIME_MS = 60_000;

interface Unfinished {
  readonly begun: number;
  readonly pieces: Map<number, Uint8Array>;
  held: number;
  length?: number;
}

/** Joins the fragments of IPv4 and IPv6 datagrams, in any order. */
export class Fragments {
  #abandoned = 0;
  readonly #open = new QuickLRU<string, Unfinished>({ maxSize: MAX_DATAGRAMS, onEviction: () => this.#abandoned++ });

  /** How many datagrams never became whole. */
  get incomplete(): number {
    return this.#abandoned + [...this.#open.keys()].length;
  }

  /** The whole packet, once this one completes it. */
  add(packet: IpPacket, time = 0): IpPacket | undefined {
    const { source, destination, protocol, payload, fragment, missing } = packet;
    if (!fragment) return packet;
    const key = `${source} ${destination} ${protocol} ${fragment.id}`;
    const datagram = this.#find(key, time);
    const end = fragment.offset + payload.length;
    if (missing > 0 || end > MAX_OCTETS || datagram.pieces.has(fragment.offset)) return undefined;
    datagram.pieces.set(fragment.offset, payload.slice());
    datagram.held += payload.length;
    if (!fragment.more) datagram.length = end;
    const whole = join(datagram);
    if (!whole) return undefined;
    this.#open.delete(key);
    return pastExtensions({ ...packet, payload: whole, fragment: undefined });
  }

  #find(key: string, time: number): Unfinished {
    const known = this.#open.get(key);
    if (known && time - known.begun < LIFETIME_MS && known.pieces.size < MAX_PIECES && known.held <= MAX_OCTETS)
      return known;
    if (known) this.#abandoned++;
    const datagram: Unfinished = { begun: time, pieces: new Map(), held: 0 };
    // A look-up may have aged the entry that this replaces, and it must not be counted again when it is evicted.
    this.#open.delete(key);
    this.#open.set(key, datagram);
    return datagram;
  }
}

function join({ pieces, held, length }: Unfinished): Uint8Array | undefined {
  if (length === undefined || held < length) return undefined;
  const whole = new Uint8Array(length);
  let covered = 0;
  for (const [offset, piece] of [...pieces].sort(([a], [b]) => a - b)) {
    if (offset > covered || offset >= length) break;
    whole.set(piece.subarray(0, length - offset), offset);
    covered = Math.max(covered, offset + piece.length);
  }
  return covered >= length ? whole : undefined;
}
