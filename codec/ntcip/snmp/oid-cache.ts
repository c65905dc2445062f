import { decodeOid, encodeOid } from '../arcs.ts';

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

/** Remembers OIDs in both forms, since polling names the same few again and again. */
export class OidCache {
  readonly #byText = new Memory<string, Uint8Array>();
  readonly #byHash = new Memory<number, { oid: string; contents: Uint8Array }>();

  encode(oid: string): Uint8Array {
    let contents = this.#byText.get(oid);
    if (contents === undefined) {
      contents = encodeOid(oid);
      if (this.#byText.admits(contents.length)) this.#byText.set(oid, contents);
    }
    return contents;
  }

  decode(bytes: Uint8Array, start: number, end: number): string {
    const hash = hashOf(bytes, start, end);
    const known = this.#byHash.get(hash);
    if (known !== undefined && matches(known.contents, bytes, start, end)) return known.oid;
    const oid = decodeOid(bytes, start, end);
    if (this.#byHash.admits(end - start)) {
      this.#byHash.set(hash, { oid, contents: new Uint8Array(bytes.subarray(start, end)) });
    }
    return oid;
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
  for (let i = 0; i < contents.length; i++) if (contents[i] !== bytes[start + i]) return false;
  return true;
}
