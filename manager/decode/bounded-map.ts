/** A map that makes room by dropping the entry that has gone unused for longest. */
export class BoundedMap<K, V> {
  readonly #entries = new Map<K, V>();
  readonly #capacity: number;
  readonly #onDrop: ((value: V) => void) | undefined;

  constructor(capacity: number, onDrop?: (value: V) => void) {
    this.#capacity = capacity;
    this.#onDrop = onDrop;
  }

  get(key: K): V | undefined {
    const value = this.take(key);
    if (value !== undefined) this.#entries.set(key, value);
    return value;
  }

  /** Gets and removes. */
  take(key: K): V | undefined {
    const value = this.#entries.get(key);
    this.#entries.delete(key);
    return value;
  }

  set(key: K, value: V): V {
    this.#entries.delete(key);
    this.#entries.set(key, value);
    if (this.#entries.size > this.#capacity) {
      const [[oldestKey, oldest]] = this.#entries;
      this.#entries.delete(oldestKey);
      this.#onDrop?.(oldest);
    }
    return value;
  }

  /** Oldest first. */
  values(): V[] {
    return [...this.#entries.values()];
  }
}
