const SLAB_OCTETS = 16384;
const LONGEST_SHARED = SLAB_OCTETS / 4;

let slab = new Uint8Array(0);
let buffer = slab.buffer;
let used = 0;

/**
 * A copy that may share its ArrayBuffer with others, as Node's Buffers do, because one of its own costs more than
 * most encodings. No part of a slab is handed out twice.
 */
export function pooledCopy(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const length = end - start;
  if (length === 0 || length > LONGEST_SHARED) return bytes.slice(start, end);
  // A caller that transfers a copy's buffer to another thread leaves the slab with no length.
  if (used + length > slab.length) {
    slab = new Uint8Array(SLAB_OCTETS);
    buffer = slab.buffer;
    used = 0;
  }
  const copy = new Uint8Array(buffer, used, length);
  used += length;
  // Making a view to call `set` with costs more than copying a few octets.
  if (length > 64) copy.set(bytes.subarray(start, end));
  else for (let i = 0; i < length; i++) copy[i] = bytes[start + i];
  return copy;
}
