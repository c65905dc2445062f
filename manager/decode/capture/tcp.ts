import type { Sighting } from '../model.ts';

/** Beyond these, a hole is taken to be for good. */
const MAX_HELD_OCTETS = 65536;
const MAX_HELD_SEGMENTS = 256;

export interface Segment {
  readonly sequence: number;
  readonly payload: Uint8Array;
  readonly syn: boolean;
  readonly fin: boolean;
  readonly sighting: Sighting;
}

export interface StreamReader {
  push(chunk: Uint8Array, sighting: Sighting): void;
  /** So many octets are not in the capture. */
  gap(octets: number, sighting: Sighting): void;
  end(): void;
}

/** Puts one direction of a TCP connection in order, and drops what was sent twice (RFC 9293 3.4). */
export class TcpDirection {
  readonly #reader: StreamReader;
  #next: number | undefined;
  #first: number | undefined;
  #acknowledged: number | undefined;
  /** Those that came early, in order. */
  #held: Segment[] = [];
  #heldOctets = 0;

  constructor(reader: StreamReader) {
    this.#reader = reader;
  }

  add(segment: Segment): void {
    const { syn, fin, payload } = segment;
    if (syn && segment.sequence !== this.#first) {
      this.end();
      this.#first = segment.sequence;
      this.#next = this.#acknowledged = undefined;
    }
    const sequence = syn ? (segment.sequence + 1) >>> 0 : segment.sequence;
    this.#next ??= sequence;
    if (payload.length === 0 && !fin) return;
    const later = this.#held.findIndex((held) => distance(sequence, held.sequence) > 0);
    this.#held.splice(later < 0 ? this.#held.length : later, 0, { ...segment, sequence, payload: payload.slice() });
    this.#heldOctets += payload.length;
    this.#deliver(false);
  }

  /** What the other end has acknowledged will not be sent again, so a hole before it is one in the capture. */
  acknowledge(sequence: number): void {
    this.#acknowledged = sequence;
    this.#deliver(false);
  }

  end(): void {
    this.#deliver(true);
    this.#reader.end();
  }

  #deliver(ending: boolean): void {
    while (this.#held.length > 0) {
      const [{ sequence, payload, fin, sighting }] = this.#held;
      const hole = distance(this.#next ?? sequence, sequence);
      if (hole > 0 && !ending && !this.#isLost(sequence)) return;
      this.#held.shift();
      this.#heldOctets -= payload.length;
      if (hole > 0) this.#reader.gap(hole, sighting);
      if (hole + payload.length < 0) continue;
      if (hole + payload.length > 0) this.#reader.push(payload.subarray(Math.max(0, -hole)), sighting);
      this.#next = (sequence + payload.length) >>> 0;
      if (fin) this.#reader.end();
    }
  }

  #isLost(before: number): boolean {
    if (this.#heldOctets > MAX_HELD_OCTETS || this.#held.length > MAX_HELD_SEGMENTS) return true;
    return this.#acknowledged !== undefined && distance(before, this.#acknowledged) >= 0;
  }
}

/** Sequence numbers wrap round. */
function distance(from: number, to: number): number {
  return (to - from) | 0;
}
