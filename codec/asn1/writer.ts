import { pooledCopy } from '../pool.ts';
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
    return resultOf(this.bytes, this.position);
  }

  private grow(needed: number): void {
    // This only stops a runaway: the rule checks the exact length at the end.
    if (needed - FIRST_CAPACITY > this.coding.limits.length) checkLength(needed, this.coding.limits);
    const larger = new Uint8Array(Math.max(needed, 2 * this.bytes.length));
    larger.set(this.bytes);
    this.bytes = larger;
  }
}

export const FIRST_CAPACITY = 8192;
/** A writer that has grown past this is not used again. */
export const KEPT_CAPACITY = 65536;

/** A copy of the first `length` octets, which may share an ArrayBuffer with others. */
export function resultOf(bytes: Uint8Array, length: number): Uint8Array {
  return length <= SMALL_ARRAY ? copyOctets(bytes, 0, length) : pooledCopy(bytes, 0, length);
}

/** One for each level at which `written` has nested. */
const spares: Writer[] = [];

/** The octets that `write` makes of a value. Calls may nest. */
export function written<V>(write: (writer: Writer, value: V) => void, value: V, coding: CodingState): Uint8Array {
  const writer = (spares.pop() ?? new Writer(FIRST_CAPACITY)).reset(coding);
  write(writer, value);
  if (writer.bytes.length <= KEPT_CAPACITY) spares.push(writer);
  return writer.finish();
}
