import { copyOctets, SMALL_ARRAY } from './reader.ts';
import { checkLength, CodingState, type Context } from './coding-state.ts';

/** A growing run of octets. Keep one and `reset` it: making the buffer costs more than most encodings. */
export class Writer implements Context {
  /** Replaced when it grows, so read it after `reserve`. Octets past `position` hold anything. */
  bytes: Uint8Array;
  position = 0;
  coding: CodingState;

  constructor(capacity = SMALL_ARRAY, coding = new CodingState()) {
    this.bytes = new Uint8Array(capacity);
    this.coding = coding;
  }

  reset(coding = new CodingState(this.coding.limits)): this {
    this.position = 0;
    this.coding = coding;
    return this;
  }

  /** Steps over `count` octets, for the caller to fill, and returns where they start. */
  reserve(count: number): number {
    const start = this.position;
    if (start + count > this.bytes.length) this.grow(start + count);
    this.position = start + count;
    return start;
  }

  octet(value: number): void {
    const at = this.reserve(1);
    this.bytes[at] = value;
  }

  octets(source: Uint8Array): void {
    const at = this.reserve(source.length);
    const { bytes } = this;
    if (source.length > 16) bytes.set(source, at);
    else for (let i = 0; i < source.length; i++) bytes[at + i] = source[i];
  }

  /** Opens a gap of `count` octets at `at`, for a length that turned out to need more room. */
  insert(at: number, count: number): void {
    const end = this.reserve(count);
    this.bytes.copyWithin(at + count, at, end);
  }

  /** A copy of what was written. */
  finish(): Uint8Array {
    return pooledCopy(this.bytes, 0, this.position);
  }

  private grow(needed: number): void {
    // What `written` has put before this value does not count, and the rule checks the exact length at the end.
    if (needed - POOL_SIZE > this.coding.limits.length) checkLength(needed, this.coding.limits);
    const larger = new Uint8Array(Math.max(needed, 2 * this.bytes.length));
    larger.set(this.bytes);
    this.bytes = larger;
  }
}

const POOL_SIZE = 8192;
let pool = new Uint8Array(0);
let poolBuffer = pool.buffer;
let poolUsed = 0;

/** A copy that may share its ArrayBuffer with others, as Node's Buffers do: one of its own costs more than the encoding. */
export function pooledCopy(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const length = end - start;
  if (length <= SMALL_ARRAY || length > POOL_SIZE / 8) return copyOctets(bytes, start, end);
  if (poolUsed + length > pool.length) {
    pool = new Uint8Array(POOL_SIZE);
    poolBuffer = pool.buffer;
    poolUsed = 0;
  }
  const copy = new Uint8Array(poolBuffer, poolUsed, length);
  for (let i = 0; i < length; i++) copy[i] = bytes[start + i];
  poolUsed += length;
  return copy;
}

/** A pool that is written into directly, so that a result needs no copying. */
class Slab extends Writer {
  readonly buffer = this.bytes.buffer;
}

/** One for each level at which `written` has nested. */
const slabs: Slab[] = [];

/** The octets that `write` makes of a value; like `pooledCopy`'s, they may share an ArrayBuffer. Calls may nest. */
export function written<V>(write: (writer: Writer, value: V) => void, value: V, coding: CodingState): Uint8Array {
  let slab = slabs.pop();
  // A caller that transfers a result's buffer leaves the slab with no length.
  if (!slab || slab.bytes.length - slab.position < POOL_SIZE / 8) slab = new Slab(POOL_SIZE);
  const start = slab.position;
  slab.coding = coding;
  write(slab, value);
  const { bytes, position } = slab;
  if (bytes.length !== POOL_SIZE) return bytes.slice(start, position);
  slabs.push(slab);
  if (position - start > SMALL_ARRAY) return new Uint8Array(slab.buffer, start, position - start);
  slab.position = start;
  return copyOctets(bytes, start, position);
}
