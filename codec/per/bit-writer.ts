import { checkLength, Session, type Context } from '../asn1/session.ts';
import type { Bits } from '../asn1/values.ts';
import { pooledCopy } from '../asn1/writer.ts';

/** The most bits that one call reads or writes: with up to seven before them they fit a 32-bit word. */
export const WORD_BITS = 24;

const FIRST_CAPACITY = 1024;
const KEPT_CAPACITY = 65536;

/** A growing run of bits, the first uppermost in the first octet. */
export class BitWriter implements Context {
  session = new Session();
  /** Whether this is the ALIGNED variant. */
  aligned = false;
  /** In bits. The rest of the octet that it falls in is zero. */
  position = 0;
  private bytes = new Uint8Array(FIRST_CAPACITY);
  private view = new DataView(this.bytes.buffer);
  private static readonly spares: BitWriter[] = [];

  /** What `write` makes of a value, by way of a buffer that is used again. No bits become one (X.691 11.1.3). */
  static complete<V>(write: (writer: BitWriter, value: V) => void, value: V, session: Session, aligned: boolean): Bits {
    const writer = BitWriter.spares.pop() ?? new BitWriter();
    writer.session = session;
    writer.aligned = aligned;
    writer.position = 0;
    write(writer, value);
    if (writer.position === 0) writer.bits(0, 1);
    const bits = { bytes: pooledCopy(writer.bytes, 0, (writer.position + 7) >>> 3), length: writer.position };
    if (writer.bytes.length <= KEPT_CAPACITY) BitWriter.spares.push(writer);
    return bits;
  }

  /** `count` is at most WORD_BITS, and `value` fits in it. */
  bits(value: number, count: number): void {
    const at = this.position >>> 3;
    const used = this.position & 7;
    if (at + 4 > this.bytes.length) this.grow(at);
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
      if (at + end - from > this.bytes.length) this.grow(at + end - from);
      this.bytes.set(source.subarray(from, end), at);
      this.position += 8 * (end - from);
    } else {
      for (let i = from; i < end; i++) this.bits(source[i], 8);
    }
    if (count & 7) this.bits(source[end] >> (8 - (count & 7)), count & 7);
  }

  private grow(needed: number): void {
    checkLength(needed, this.session.limits);
    const larger = new Uint8Array(Math.max(needed + 4, 2 * this.bytes.length));
    larger.set(this.bytes);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}
