/** The latest entries of a log that would otherwise grow for ever. Entries are numbered from 1, and keep their numbers. */
export class Recent<T> {
  readonly #limit: number;
  #entries: T[] = [];
  #count = 0;
  #clearedAt = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** How many have been pushed out since the last `clear`. */
  get dropped(): number {
    return this.#count - this.#clearedAt - this.#entries.length;
  }

  add(entry: T): void {
    this.#entries[(this.#count++ - this.#clearedAt) % this.#limit] = entry;
  }

  clear(): void {
    this.#entries = [];
    this.#clearedAt = this.#count;
  }

  /** Oldest first. */
  list(): { number: number; entry: T }[] {
    const { dropped } = this;
    return this.#entries.map((_, i) => ({
      number: this.#clearedAt + dropped + i + 1,
      entry: this.#entries[(dropped + i) % this.#limit],
    }));
  }
}
