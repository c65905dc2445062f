import { pooledCopyOfView } from '../../pool.ts';

const INTEGER = 0x02;
const OCTET_STRING = 0x04;
const FIRST_CAPACITY = 512;

/** Octets in the form that `TlvWriter.words` takes. */
export function wordsOf(octets: Uint8Array): Int32Array {
  const words = new Int32Array(Math.ceil(octets.length / 4));
  for (let i = 0; i < octets.length; i++) words[i >> 2] |= octets[octets.length - 1 - i] << (8 * (i & 3));
  return words;
}

/** Writes BER from the last octet to the first, so that each length is known when it is due. */
export class TlvWriter {
  #bytes = new Uint8Array(0);
  #view = new DataView(this.#bytes.buffer);
  #at = 0;

  /** The octets written since `begin`. Note it before the contents of a value, and pass it to `wrap` after them. */
  get size(): number {
    return this.#bytes.length - this.#at;
  }

  begin(): void {
    this.#at = this.#bytes.length;
  }

  finish(): Uint8Array {
    return pooledCopyOfView(this.#view, this.#at, this.#bytes.length);
  }

  /** Puts a tag and a length before all that was written since `size` was `mark`. */
  wrap(tag: number, mark: number): void {
    this.#reserve(6);
    const length = this.size - mark;
    const first = length < 0x80 ? length : this.#longLength(length);
    this.#view.setUint16((this.#at -= 2), (tag << 8) | first);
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

  /** As `octets`, four at a time, for contents of under 128 octets that are written again and again. */
  words(words: Int32Array, length: number, tag: number): void {
    this.#reserve(length + 4);
    const view = this.#view;
    const end = this.#at;
    for (let i = 0; i < words.length; i++) view.setInt32(end - 4 * i - 4, words[i]);
    this.#at = end - length - 2;
    view.setUint16(this.#at, (tag << 8) | length);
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

  /** Returns the octet that goes before those of the length (X.690 8.1.3.5). */
  #longLength(length: number): number {
    const end = this.#at;
    for (let rest = length; rest > 0; rest >>>= 8) this.#bytes[--this.#at] = rest;
    return 0x80 | (end - this.#at);
  }

  #reserve(count: number): void {
    if (count > this.#at) this.#grow(count);
  }

  #grow(count: number): void {
    const written = this.#bytes.subarray(this.#at);
    this.#bytes = new Uint8Array(Math.max(FIRST_CAPACITY, 2 * (written.length + count)));
    this.#view = new DataView(this.#bytes.buffer);
    this.#at = this.#bytes.length - written.length;
    this.#bytes.set(written, this.#at);
  }
}
