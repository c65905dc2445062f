/** A small seeded generator (a Weyl sequence through the MurmurHash3 finaliser). Not for secrets. */
export class Random {
  #state: number;

  /** Generators with neighbouring seeds are unrelated, so devices may simply be numbered. */
  constructor(seed: number) {
    this.#state = scramble(scramble(seed | 0) + Math.floor(seed / 2 ** 32));
  }

  /** From 0 up to, but not including, 1. */
  next(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    return (scramble(this.#state) >>> 0) / 2 ** 32;
  }

  /** A whole number from `min` to `max`, both included. */
  integer(min: number, max: number): number {
    return min + Math.floor(this.next() * (max - min + 1));
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  /** The wait for the next of independent arrivals that come `mean` apart. */
  exponential(mean: number): number {
    return -mean * Math.log(1 - this.next());
  }
}

function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}
