/** Constructs that a test can leave out, because the program it compares us with gets them wrong. */
export type Feature =
  | 'real'
  | 'decimal-real'
  | 'infinity'
  | 'long-tag'
  | 'large-extensible-size'
  | 'set-groups'
  | 'unordered-set'
  | 'default-addition'
  | 'high-tag'
  | 'after-group'
  | 'size-zero'
  | 'explicit-enumerated'
  | 'arc-39'
  | 'list-of-lists'
  | 'empty-bounded-string'
  | 'huge-integer'
  | 'integer-union'
  | 'named-bits'
  | 'sized-named-bits'
  | 'long-string'
  | 'control-characters'
  | 'wide-string'
  | 'alphabet'
  | 'one-letter-alphabet'
  | 'extensible-size'
  | 'short-variable-string'
  | 'unordered-choice'
  | 'untagged-choice'
  | 'groups'
  | 'set'
  | 'set-extensions'
  | 'set-of'
  | 'default'
  | 'time';

/** The seeded choices behind a generated schema. */
export class Dice {
  #state: number;
  #without: Feature[];

  constructor(seed: number, without: Feature[]) {
    this.#state = Math.imul(seed, 0x9e3779b1);
    this.#without = without;
  }

  /** A whole number from 0 up to, but not including, `bound`. */
  below(bound: number) {
    this.#state = (this.#state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return Math.floor((((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32) * bound);
  }

  oneIn = (n: number) => this.below(n) === 0;
  pick = <T>(items: readonly T[]) => items[this.below(items.length)];
  many = <T>(count: number, make: (index: number) => T) => Array.from({ length: count }, (_, index) => make(index));
  allows = (feature: Feature) => !this.#without.includes(feature);
  tries = (feature: Feature, n: number) => this.allows(feature) && this.oneIn(n);

  /** Favours the ends of the range, and small offsets as much as large ones. */
  between(low: bigint, high: bigint) {
    if (this.oneIn(3)) return this.pick([low, high]);
    const bits = this.many(1 + this.below((high - low).toString(2).length), () => this.below(2));
    return low + (BigInt(`0b${bits.join('')}`) % (high - low + 1n));
  }

  shuffled<T>(items: T[]) {
    const keyed = items.map((item) => ({ item, key: this.below(1e9) }));
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
  }
}
