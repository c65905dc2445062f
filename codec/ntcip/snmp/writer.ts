import { pooledCopy } from '../../pool.ts';

const INTEGER = 0x02;
const OCTET_STRING = 0x04;
const FIRST_CAPACITY = 512;

/** Writes BER from the last octet to the first, so that each length is known when it is due. */
export class TlvWriter {
  #bytes = new Uint8Array(0);
  #at = 0;

  /** The octets written since `begin`. Note it before the contents of a value, and pass it to `wrap` after them. */
  get size(): number {
    return this.#bytes.length - this.#at;
  }

  begin(): void {
    this.#at = this.#bytes.length;
  }

  finish(): Uint8Array {
    return pooledCopy(this.#bytes, this.#at, this.#bytes.length);
  }

  /** Puts a tag and a length before all that was written since `size` was `mark`. */
  wrap(tag: number, mark: number): void {
    this.#reserve(6);
    const bytes = this.#bytes;
    let at = this.#at;
    const length = this.#bytes.length - at - mark;
    if (length < 0x80) bytes[--at] = length;
    else {
      for (let rest = length; rest > 0; rest >>>= 8) bytes[--at] = rest;
      const count = this.#at - at;
      bytes[--at] = 0x80 | count;
    }
    bytes[--at] = tag;
    this.#at = at;
  }

  raw(octets: Uint8Array): void {
    const { length } = octets;
    this.#reserve(length);
    const bytes = this.#bytes;
    const at = (this.#at -= length);
    // Calling `set` costs more than copying a few octets.
    if (length > 32) bytes.set(octets, at);
    else for (let i = 0; i < length; i++) bytes[at + i] = octets[i];
  }

  octets(octets: Uint8Array, tag = OCTET_STRING): void {
    const mark = this.size;
    this.raw(octets);
    this.wrap(tag, mark);
  }

  /** Two's complement in the fewest octets (X.690 8.3.2). The value must be a safe integer. */
  integer(value: number, tag = INTEGER): void {
    this.#reserve(10);
    const bytes = this.#bytes;
    let at = this.#at;
    let rest = value;
    for (; rest > 127 || rest < -128; rest = Math.floor(rest / 256)) bytes[--at] = rest & 0xff;
    bytes[--at] = rest;
    const length = this.#at - at;
    bytes[--at] = length;
    bytes[--at] = tag;
    this.#at = at;
  }

  bigInteger(value: bigint, tag: number): void {
    const octets = [Number(value & 0xffn)];
    for (let rest = value; rest > 127n || rest < -128n;) octets.unshift(Number((rest >>= 8n) & 0xffn));
    this.octets(Uint8Array.from(octets), tag);
  }

  #reserve(count: number): void {
    if (count > this.#at) this.#grow(count);
  }

  #grow(count: number): void {
    const written = this.#bytes.subarray(this.#at);
    this.#bytes = new Uint8Array(Math.max(FIRST_CAPACITY, 2 * (written.length + count)));
    this.#at = this.#bytes.length - written.length;
    this.#bytes.set(written, this.#at);
  }
}
