import { decodeOid, encodeOid } from '../arcs.ts';
import { SNMP_TAG } from './message.ts';
import { type TlvWriter, wordsOf } from './writer.ts';

const OID = SNMP_TAG['OBJECT IDENTIFIER'];

/** Enough for any poll list. */
const CAPACITY = 2048;
/** A walk or a flood would keep a full cache churning for nothing, so it starts afresh only after this many misses. */
const MISSES_WHEN_FULL = 16 * CAPACITY;
const MAX_REMEMBERED_OCTETS = 64;
/** Long OIDs nearly all start alike, so the hash leaves this many octets out. */
const SHARED_OCTETS = 6;

class Memory<K, V> extends Map<K, V> {
  #misses = 0;

  /** Whether to remember an OID of this length that was not found. */
  admits(octets: number): boolean {
    if (octets > MAX_REMEMBERED_OCTETS) return false;
    if (this.size < CAPACITY) return true;
    if (++this.#misses < MISSES_WHEN_FULL) return false;
    this.#misses = 0;
    this.clear();
    return true;
  }
}

/** An OID in both forms. */
interface Known {
  readonly oid: string;
  readonly contents: Uint8Array;
  /** The one that came after it last time. Polls repeat their order too, so that is tried before any look-up. */
  next: Known | undefined;
}

interface Encoded extends Known {
  /** The contents in fours, from the end, with zeros before the first. */
  readonly words: Int32Array;
  next: Encoded | undefined;
}

/** Remembers OIDs in both forms, since polling names the same few again and again. */
export class OidCache {
  readonly #byText = new Memory<string, Encoded>();
  readonly #byHash = new Memory<number, Known>();
  #lastWritten: Encoded | undefined;
  #lastRead: Known | undefined;

  /** Writes an OID with its tag and length. */
  write(writer: TlvWriter, oid: string): void {
    const last = this.#lastWritten;
    const known = last?.next?.oid === oid ? last.next : this.#byText.get(oid);
    if (known === undefined) return this.#writeNew(writer, oid);
    if (last) last.next = known;
    this.#lastWritten = known;
    writer.words(known.words, known.contents.length, OID);
  }

  decode(bytes: Uint8Array, start: number, end: number): string {
    const last = this.#lastRead;
    const expected = last?.next;
    if (expected && matches(expected.contents, bytes, start, end)) return (this.#lastRead = expected).oid;
    const hash = hashOf(bytes, start, end);
    const known = this.#byHash.get(hash);
    if (known !== undefined && matches(known.contents, bytes, start, end)) {
      if (last) last.next = known;
      return (this.#lastRead = known).oid;
    }
    const oid = decodeOid(bytes, start, end);
    if (this.#byHash.admits(end - start)) {
      // One that is displaced must not keep a chain of others alive.
      if (known) known.next = undefined;
      this.#byHash.set(hash, { oid, contents: new Uint8Array(bytes.subarray(start, end)), next: undefined });
      this.#lastRead = undefined;
    }
    return oid;
  }

  #writeNew(writer: TlvWriter, oid: string): void {
    const contents = encodeOid(oid);
    writer.octets(contents, OID);
    if (!this.#byText.admits(contents.length)) return;
    this.#byText.set(oid, { oid, contents, words: wordsOf(contents), next: undefined });
    this.#lastWritten = undefined;
  }
}

/** FNV-1a, cut to the integers that the engine keeps unboxed. */
function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  const from = end - start > 2 * SHARED_OCTETS ? start + SHARED_OCTETS : start;
  for (let at = from; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash & 0x3fffffff;
}

function matches(contents: Uint8Array, bytes: Uint8Array, start: number, end: number): boolean {
  if (contents.length !== end - start) return false;
  // OIDs differ mostly at their ends.
  for (let i = end - start - 1; i >= 0; i--) if (contents[i] !== bytes[start + i]) return false;
  return true;
}
