const INTEGER = 0x02;
const OCTET_STRING = 0x04;
const SLAB_OCTETS = 16384;

/**
 * Writes BER from the last octet to the first, so that each length is known when it is due. Messages are cut from a
 * shared slab, because allocating a buffer costs more than encoding one. None is ever overwritten.
 */
export class TlvWriter {
  #slab = new Uint8Array(0);
  #at = 0;
  #end = 0;

  /** The octets written since `begin`. Note it before the contents of a value, and pass it to `wrap` after them. */
  get size(): number {
    return this.#end - this.#at;
  }

  begin(): void {
    this.#end = this.#at;
  }

  finish(): Uint8Array {
    return this.#slab.subarray(this.#at, this.#end);
  }

  /** Puts a tag and a length before all that was written since `size` was `mark`. */
  wrap(tag: number, mark: number): void {
    this.#reserve(6);
    const slab = this.#slab;
    let at = this.#at;
    const length = this.#end - at - mark;
    if (length < 0x80) slab[--at] = length;
    else {
      for (let rest = length; rest > 0; rest >>>= 8) slab[--at] = rest;
      const count = this.#at - at;
      slab[--at] = 0x80 | count;
    }
    slab[--at] = tag;
    this.#at = at;
  }

  raw(octets: Uint8Array): void {
    const { length } = octets;
    this.#reserve(length);
    const slab = this.#slab;
    const at = (this.#at -= length);
    // Calling `set` costs more than copying a few octets.
    if (length > 32) slab.set(octets, at);
    else for (let i = 0; i < length; i++) slab[at + i] = octets[i];
  }

  octets(octets: Uint8Array, tag = OCTET_STRING): void {
    const mark = this.size;
    this.raw(octets);
    this.wrap(tag, mark);
  }

  /** Two's complement in the fewest octets (X.690 8.3.2). The value must be a safe integer. */
  integer(value: number, tag = INTEGER): void {
    this.#reserve(10);
    const slab = this.#slab;
    let at = this.#at;
    let rest = value;
    for (; rest > 127 || rest < -128; rest = Math.floor(rest / 256)) slab[--at] = rest & 0xff;
    slab[--at] = rest;
    const length = this.#at - at;
    slab[--at] = length;
    slab[--at] = tag;
    this.#at = at;
  }

  bigInteger(value: bigint, tag: number): void {
    const octets = [Number(value & 0xffn)];
    for (let rest = value; rest > 127n || rest < -128n;) octets.unshift(Number((rest >>= 8n) & 0xffn));
    this.octets(Uint8Array.from(octets), tag);
  }

  #reserve(count: number): void {
    if (count > this.#at) this.#moveToNewSlab(count);
  }

  #moveToNewSlab(count: number): void {
    const written = this.finish();
    this.#slab = new Uint8Array(Math.max(SLAB_OCTETS, 2 * (written.length + count)));
    this.#end = this.#slab.length;
    this.#at = this.#end - written.length;
    this.#slab.set(written, this.#at);
  }
}
