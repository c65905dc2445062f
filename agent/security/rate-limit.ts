export interface Rate {
  readonly perSecond: number;
  /** How many messages a source may send at once after a rest. */
  readonly burst: number;
}

/** When more sources than this are seen, the first is forgotten. */
const MAX_SOURCES = 4096;

/** A token bucket for each source. */
export class RateLimiter {
  readonly #rate: Rate;
  readonly #buckets = new Map<string, { tokens: number; filledAt: number }>();

  constructor(rate: Rate) {
    this.#rate = rate;
  }

  admits(source: string, nowMs: number): boolean {
    const { perSecond, burst } = this.#rate;
    let bucket = this.#buckets.get(source);
    if (!bucket) {
      const [first] = this.#buckets.size >= MAX_SOURCES ? this.#buckets.keys() : [];
      if (first !== undefined) this.#buckets.delete(first);
      this.#buckets.set(source, (bucket = { tokens: burst, filledAt: nowMs }));
    }
    bucket.tokens = Math.min(burst, bucket.tokens + ((nowMs - bucket.filledAt) * perSecond) / 1000);
    bucket.filledAt = nowMs;
    if (bucket.tokens < 1) return false;
    bucket.tokens--;
    return true;
  }
}
