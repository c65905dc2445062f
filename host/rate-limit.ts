import QuickLRU from 'quick-lru';

export interface Rate {
  readonly perSecond: number;
  /** How many messages a source may send at once after a rest. */
  readonly burst: number;
}

interface Bucket {
  tokens: number;
  filledAt: number;
}

/** A token bucket for each source. */
export class RateLimiter {
  readonly #rate: Rate;
  readonly #buckets: QuickLRU<string, Bucket>;

  /** It remembers the `sources` that were heard most lately, and at most twice as many. */
  constructor(rate: Rate, sources = 4096) {
    this.#rate = rate;
    this.#buckets = new QuickLRU({ maxSize: sources });
  }

  /** Whether the source has a token left. If so it pays `cost`, which may overdraw it. */
  admits(source: string, nowMs: number, cost = 1): boolean {
    const bucket = this.#filled(source, nowMs);
    if (bucket.tokens < 1) return false;
    bucket.tokens -= cost;
    return true;
  }

  /** Takes `cost` whether or not the source has it. */
  penalize(source: string, nowMs: number, cost: number): void {
    this.#filled(source, nowMs).tokens -= cost;
  }

  #filled(source: string, nowMs: number): Bucket {
    const { perSecond, burst } = this.#rate;
    let bucket = this.#buckets.get(source);
    if (!bucket) this.#buckets.set(source, (bucket = { tokens: burst, filledAt: nowMs }));
    bucket.tokens = Math.min(burst, bucket.tokens + ((nowMs - bucket.filledAt) * perSecond) / 1000);
    bucket.filledAt = nowMs;
    return bucket;
  }
}
