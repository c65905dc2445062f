import { decodeOid, encodeOid } from '../arcs.ts';

/** Enough for any poll list. A walk or a flood overruns it and merely starts it afresh. */
const CAPACITY = 2048;
const MAX_REMEMBERED_OCTETS = 64;
/** Long OIDs nearly all start alike, so the hash leaves this many octets out. */
const SHARED_OCTETS = 6;

/** Remembers OIDs in both forms, since polling names the same few again and again. */
export class OidCache {
  readonly #byText = new Map<string, Uint8Array>();
  readonly #byHash = new Map<number, { oid: string; contents: Uint8Array }>();

  encode(oid: string): Uint8Array {
    let contents = this.#byText.get(oid);
    if (contents === undefined) {
      contents = encodeOid(oid);
      if (contents.length <= MAX_REMEMBERED_OCTETS) remember(this.#byText, oid, contents);
    }
    return contents;
  }

  decode(bytes: Uint8Array, start: number, end: number): string {
    const hash = hashOf(bytes, start, end);
    const known = this.#byHash.get(hash);
    if (known !== undefined && matches(known.contents, bytes, start, end)) return known.oid;
    const oid = decodeOid(bytes, start, end);
    if (end - start <= MAX_REMEMBERED_OCTETS) {
      remember(this.#byHash, hash, { oid, contents: new Uint8Array(bytes.subarray(start, end)) });
    }
    return oid;
  }
}

function remember<K, V>(map: Map<K, V>, key: K, value: V): void {
  if (map.size >= CAPACITY) map.clear();
  map.set(key, value);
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
