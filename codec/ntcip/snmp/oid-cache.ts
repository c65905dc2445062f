import { decodeOid, encodeOid } from '../arcs.ts';

interface Known {
  readonly oid: string;
  readonly contents: Uint8Array;
}

/** Enough for any poll list. A walk or a flood overruns it and merely starts it afresh. */
const CAPACITY = 2048;
const MAX_REMEMBERED_OCTETS = 64;

/** Remembers OIDs in both forms, since polling names the same few again and again. */
export class OidCache {
  readonly #byText = new Map<string, Uint8Array>();
  readonly #byHash = new Map<number, Known>();

  encode(oid: string): Uint8Array {
    return this.#byText.get(oid) ?? this.#remember(oid).contents;
  }

  decode(bytes: Uint8Array, start: number, end: number): string {
    const known = this.#byHash.get(hashOf(bytes, start, end));
    if (known !== undefined && matches(known.contents, bytes, start, end)) return known.oid;
    return this.#remember(decodeOid(bytes, start, end)).oid;
  }

  #remember(oid: string): Known {
    const contents = encodeOid(oid);
    if (contents.length > MAX_REMEMBERED_OCTETS) return { oid, contents };
    if (this.#byText.size >= CAPACITY) {
      this.#byText.clear();
      this.#byHash.clear();
    }
    const known = { oid, contents };
    this.#byText.set(oid, contents);
    // Text with leading zeros encodes well enough, but decoding must give the plain form.
    if (!/(^|\.)0\d/.test(oid)) this.#byHash.set(hashOf(contents, 0, contents.length), known);
    return known;
  }
}

/** FNV-1a, cut to the integers that the engine keeps unboxed. */
function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash & 0x3fffffff;
}

function matches(contents: Uint8Array, bytes: Uint8Array, start: number, end: number): boolean {
  if (contents.length !== end - start) return false;
  for (let i = 0; i < contents.length; i++) if (contents[i] !== bytes[start + i]) return false;
  return true;
}
