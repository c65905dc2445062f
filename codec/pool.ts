const SLAB_OCTETS = 16384;
const LONGEST_SHARED = SLAB_OCTETS / 4;
const LONGEST_BY_WORDS = 256;

let slab = new Uint8Array(0);
let buffer = slab.buffer;
let words = new DataView(buffer);
let used = 0;

/**
 * A copy that may share its ArrayBuffer with others, as Node's Buffers do, because one of its own costs more than
 * most encodings. No part of a slab is handed out twice.
 */
export function pooledCopy(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const length = end - start;
  if (length === 0 || length > LONGEST_SHARED) return bytes.slice(start, end);
  const copy = pooledOctets(length);
  // Making a view to call `set` with costs more than copying a few octets.
  if (length > 64) copy.set(length === bytes.length ? bytes : bytes.subarray(start, end));
  else for (let i = 0; i < length; i++) copy[i] = bytes[start + i];
  return copy;
}

/** The same, for a writer that keeps a `DataView`, through which a message is copied four octets at a time. */
export function pooledCopyOfView(source: DataView, start: number, end: number): Uint8Array {
  const length = end - start;
  if (length < 4 || length > LONGEST_BY_WORDS) {
    return pooledCopy(new Uint8Array(source.buffer, source.byteOffset + start, length), 0, length);
  }
  const copy = pooledOctets(length);
  const target = words;
  const at = used - length;
  const last = length - 4;
  for (let i = 0; i < last; i += 4) target.setInt32(at + i, source.getInt32(start + i, true), true);
  target.setInt32(at + last, source.getInt32(start + last, true), true);
  return copy;
}

/** Zeros, for an encoder that knows its length beforehand. */
export function pooledOctets(length: number): Uint8Array {
  // A caller that transfers a copy's buffer to another thread leaves the slab with no length.
  if (used + length > slab.length) {
    slab = new Uint8Array(SLAB_OCTETS);
    buffer = slab.buffer;
    words = new DataView(buffer);
    used = 0;
  }
  used += length;
  return new Uint8Array(buffer, used - length, length);
}
