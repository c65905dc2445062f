import type { Clock } from '../../host/time/clock.ts';
import { HttpError } from './http.ts';

const POINTS_PER_SECOND = 100;
const BURST_POINTS = 400;
const MAX_SOURCES = 10_000;

/** A leaky bucket for each source address. A plain request costs one point. */
export class RateLimit {
  readonly #clock: Clock;
  /** When each source's bucket will be empty again. */
  readonly #emptyAt = new Map<string, number>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Throws if the source has nothing left. */
  spend(source: string, points: number): void {
    const owedMs = (this.#emptyAt.get(source) ?? 0) - this.#clock.now();
    if (owedMs >= msFor(BURST_POINTS)) throw new HttpError(429, 'too-many-requests', 'too many requests; slow down');
    this.penalize(source, points);
  }

  /** Counts the points even if that overdraws. */
  penalize(source: string, points: number): void {
    const emptyAt = Math.max(this.#clock.now(), this.#emptyAt.get(source) ?? 0);
    this.#emptyAt.delete(source);
    this.#emptyAt.set(source, emptyAt + msFor(points));
    const [idlest] = this.#emptyAt.keys();
    if (this.#emptyAt.size > MAX_SOURCES) this.#emptyAt.delete(idlest);
  }
}

function msFor(points: number): number {
  return (1000 * points) / POINTS_PER_SECOND;
}
