import { copyOctets } from '../asn1/reader.ts';
import { fault, type CodecErrorCode, type Context, type CodingState } from '../asn1/coding-state.ts';
import { breach } from '../asn1/lenient.ts';

/** A cursor over bits. Every place and count is in bits. */
export class BitReader implements Context {
  readonly coding: CodingState;
  /** Whether this is the ALIGNED variant. */
  aligned: boolean;
  readonly bytes: Uint8Array;
  position: number;
  readonly end: number;
  /** Where `bytes` begins in the whole input: not zero when they were joined from fragments. */
  private readonly origin: number;

  constructor(coding: CodingState, aligned: boolean, bytes: Uint8Array, start: number, end: number, origin = 0) {
    this.coding = coding;
    this.aligned = aligned;
    this.bytes = bytes;
    this.position = start;
    this.end = end;
    this.origin = origin;
  }

  get bitOffset(): number {
    return this.origin + this.position;
  }

  get remaining(): number {
    return this.end - this.position;
  }

  /** Steps over `count` bits and returns where they start. */
  skip(count: number): number {
    const start = this.position;
    if (count > this.end - start) {
      this.fail('truncated', `the input ends early: ${count} bits needed, ${this.remaining} left`);
    }
    this.position = start + count;
    return start;
  }

  /** `count` is at most WORD_BITS. */
  bits(count: number): number {
    return this.bitsAt(this.skip(count), count);
  }

  /** Bits that have been stepped over. */
  bitsAt(position: number, count: number): number {
    const { bytes } = this;
    let at = position >>> 3;
    let held = -position & 7;
    let word = held === 0 ? 0 : bytes[at++] & (0xff >> (8 - held));
    for (; held < count; held += 8) word = (word << 8) | bytes[at++];
    return word >>> (held - count);
  }

  /** Whether a bit that has been stepped over is one. */
  isRaised(position: number): boolean {
    return (this.bytes[position >>> 3] & (0x80 >> (position & 7))) !== 0;
  }

  /** Steps to an octet boundary, in the ALIGNED variant only. */
  align(): void {
    if (this.aligned) this.skip(-this.position & 7);
  }

  /** A copy of the next bits, padded with zeros to whole octets. */
  copy(count: number): Uint8Array {
    const start = this.skip(count);
    if (((start | count) & 7) === 0) return copyOctets(this.bytes, start >>> 3, this.position >>> 3);
    const copy = new Uint8Array((count + 7) >>> 3);
    const whole = count >>> 3;
    for (let i = 0; i < whole; i++) copy[i] = this.bitsAt(start + 8 * i, 8);
    if (count & 7) copy[whole] = this.bitsAt(start + 8 * whole, count & 7) << (8 - (count & 7));
    return copy;
  }

  /** A reader of its own for the next bits. */
  part(count: number): BitReader {
    return new BitReader(this.coding, this.aligned, this.bytes, this.skip(count), this.position, this.origin);
  }

  /** Reads a complete encoding (X.691 11.1), which leaves only padding: a whole octet of it if the value has no bits. */
  whole<V>(read: (reader: BitReader) => V): V {
    const start = this.position;
    const value = read(this);
    const spare = (this.remaining >>> 3) - (this.position === start ? 1 : 0);
    if (spare > 0) {
      const octets = spare === 1 ? '1 octet' : `${spare} octets`;
      this.fail('trailing-data', `${octets} left over after the value`, this.end - 8 * spare);
    }
    return value;
  }

  /** Fails for a broken constraint, unless the decoding is lenient. */
  breach(reason: string, position: number): void {
    breach(this, reason, (this.origin + position) >>> 3);
  }

  fail(code: CodecErrorCode, reason: string, position = this.position): never {
    throw fault(code, reason, (this.origin + position) >>> 3);
  }
}
