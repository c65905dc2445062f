import { checkLength, CodingState, type Context } from '../asn1/coding-state.ts';
import { copyOctets, SMALL_ARRAY } from '../asn1/reader.ts';
import type { Bits } from '../asn1/values.ts';
import { FIRST_CAPACITY, KEPT_CAPACITY } from '../asn1/writer.ts';
import { pooledCopyOfView } from '../pool.ts';

/** The most bits that one call reads or writes: with up to seven before them they fit a 32-bit word. */
export const WORD_BITS = 24;

/** An alphabet whose codes and numbers have at most eight bits. */
export interface NarrowAlphabet {
  readonly width: number;
  readonly lowest: number;
  readonly highest: number;
  /** By code, and negative in a gap. Undefined if there is no gap and each code is its own number, as in IA5String. */
  readonly numbers: Int16Array | undefined;
}

let spare: BitWriter | undefined;

/** A growing run of bits, the first uppermost in the first octet. */
export class BitWriter implements Context {
  coding = new CodingState();
  /** Whether this is the ALIGNED variant. */
  aligned = false;
  /** In bits. The rest of the octet that it falls in is zero. */
  position = 0;
  private capacity = FIRST_CAPACITY;
  private buffer = new ArrayBuffer(FIRST_CAPACITY);
  /** Replaced when it grows. */
  bytes = new Uint8Array(this.buffer);
  private view = new DataView(this.buffer);
  /** The writers that are not in use form a chain. */
  private nextSpare: BitWriter | undefined = undefined;

  /** What `write` makes of a value. No bits become one (X.691 11.1.3). Calls may nest. */
  static complete<V>(
    write: (writer: BitWriter, value: V) => void,
    value: V,
    coding: CodingState,
    aligned: boolean,
  ): Bits {
    const writer = spare ?? new BitWriter();
    spare = writer.nextSpare;
    writer.coding = coding;
    writer.aligned = aligned;
    writer.position = 0;
    write(writer, value);
    if (writer.position === 0) writer.bits(0, 1);
    const length = writer.position;
    const octets = (length + 7) >>> 3;
    const bytes = octets > SMALL_ARRAY ? pooledCopyOfView(writer.view, 0, octets) : copyOctets(writer.bytes, 0, octets);
    if (writer.capacity <= KEPT_CAPACITY) {
      writer.nextSpare = spare;
      spare = writer;
    }
    return { bytes, length };
  }

  /** `count` is at most WORD_BITS, and `value` fits in it. */
  bits(value: number, count: number): void {
    const at = this.position >>> 3;
    const used = this.position & 7;
    if (at + 4 > this.capacity) this.grow(at);
    const kept = this.bytes[at] & (0xff00 >> used);
    this.view.setInt32(at, (kept << 24) | (value << (32 - used - count)));
    this.position += count;
  }

  zeros(count: number): void {
    for (let left = count; left > 0; left -= WORD_BITS) this.bits(0, Math.min(left, WORD_BITS));
  }

  /** Sets a bit that was written as zero. */
  raise(position: number): void {
    this.bytes[position >>> 3] |= 0x80 >> (position & 7);
  }

  /** Pads to an octet boundary, in the ALIGNED variant only. */
  align(): void {
    if (this.aligned) this.position += -this.position & 7;
  }

  /** Copies `count` bits, from the start of the octet `from`. */
  copy(source: Uint8Array, from: number, count: number): void {
    const end = from + (count >>> 3);
    if ((this.position & 7) === 0 && end - from > 16) {
      const at = this.position >>> 3;
      if (at + end - from > this.capacity) this.grow(at + end - from);
      this.bytes.set(source.subarray(from, end), at);
      this.position += 8 * (end - from);
    } else {
      for (let i = from; i < end; i++) this.bits(source[i], 8);
    }
    if (count & 7) this.bits(source[end] >> (8 - (count & 7)), count & 7);
  }

  /**
   * Writes characters as their numbers, after an octet of their count if `counted`. Returns false if one is outside
   * the alphabet. Text is most of a typical encoding, so this keeps its state in local variables.
   */
  characters(text: string, alphabet: NarrowAlphabet, counted: boolean): boolean {
    const { width, lowest, highest, numbers } = alphabet;
    const { length } = text;
    const next = this.position + (counted ? 8 : 0) + length * width;
    if (next >>> 3 >= this.capacity) this.grow(next >>> 3);
    const { bytes } = this;
    let at = this.position >>> 3;
    let held = this.position & 7;
    let word = bytes[at] >> (8 - held);
    if (counted) {
      word = (word << 8) | length;
      bytes[at++] = word >> held;
    }
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      if (code < lowest || code > highest) return false;
      const number = numbers === undefined ? code : numbers[code];
      if (number < 0) return false;
      word = (word << width) | number;
      held = (held + width) | 0;
      if (held >= 8) {
        held &= 7;
        bytes[at++] = word >> held;
      }
    }
    bytes[at] = word << (8 - held);
    this.position = next;
    return true;
  }

  private grow(needed: number): void {
    checkLength(needed, this.coding.limits);
    const { bytes } = this;
    this.capacity = Math.max(needed + 4, 2 * this.capacity);
    this.buffer = new ArrayBuffer(this.capacity);
    this.bytes = new Uint8Array(this.buffer);
    this.view = new DataView(this.buffer);
    this.bytes.set(bytes);
  }
}
