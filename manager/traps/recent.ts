import QuickLRU from 'quick-lru';
import type { Clock } from '../../host/time/clock.ts';

/** Remembers for a while, and only so much. The cache's own `maxAge` would follow the time of day, not our clock. */
export class Recent<V> {
  readonly #clock: Clock;
  readonly #lifetimeMs: number;
  readonly #entries: QuickLRU<string, { value: V; until: number }>;

  constructor(clock: Clock, lifetimeMs: number, capacity: number) {
    this.#clock = clock;
    this.#lifetimeMs = lifetimeMs;
    this.#entries = new QuickLRU({ maxSize: capacity });
  }

  get(key: string): V | undefined {
    const entry = this.#entries.get(key);
    return entry && entry.until > this.#clock.now() ? entry.value : undefined;
  }

  set(key: string, value: V): void {
    this.#entries.set(key, { value, until: this.#clock.now() + this.#lifetimeMs });
  }
}
