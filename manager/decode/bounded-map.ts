/**
 * A map that keeps the entries used most lately: at least `capacity` of them, and at most twice that. It drops a
 * generation at a time, because moving single entries to the end of a large `Map` takes time that grows with its size.
 */
export class BoundedMap<K, V> {
  #young = new Map<K, V>();
  #old = new Map<K, V>();
  readonly #capacity: number;
  readonly #onDrop: ((value: V) => void) | undefined;

  constructor(capacity: number, onDrop?: (value: V) => void) {
    this.#capacity = capacity;
    this.#onDrop = onDrop;
  }

  get(key: K): V | undefined {
    const aged = this.#old.get(key);
    return aged === undefined ? this.#young.get(key) : this.set(key, aged);
  }

  /** Gets and removes. */
  take(key: K): V | undefined {
    const value = this.#young.get(key) ?? this.#old.get(key);
    this.#young.delete(key);
    this.#old.delete(key);
    return value;
  }

  set(key: K, value: V): V {
    this.#old.delete(key);
    this.#young.set(key, value);
    if (this.#young.size >= this.#capacity) {
      const dropped = this.#old;
      [this.#old, this.#young] = [this.#young, new Map<K, V>()];
      if (this.#onDrop) for (const each of dropped.values()) this.#onDrop(each);
    }
    return value;
  }

  /** Older ones first. */
  values(): V[] {
    return [...this.#old.values(), ...this.#young.values()];
  }
}
