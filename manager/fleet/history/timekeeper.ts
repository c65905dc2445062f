import type { Clock } from '../../../host/time/clock.ts';
import type { FleetLog } from '../model.ts';

/** The time of day, and how much time the history had seen pass by then. */
export interface Moment {
  readonly wall: number;
  readonly elapsed: number;
}

/** The time of day moved by `ms`, either way, with no proof that so much time had passed. */
export interface Leap {
  readonly elapsed: number;
  readonly ms: number;
}

/** A smaller step of the time of day is a routine correction. */
const MAX_STEP_MS = 10_000;
/** A longer stop cannot be told from a wrong clock. This lets a daily `--once` expire its records. */
const MAX_STOP_MS = 25 * 3_600_000;

/**
 * Counts the time that has surely passed, and notes where the time of day disagrees. A record's age by its stamp is
 * out by no more than the leaps since it was made, so retention adds those of the last period to that period.
 */
export class Timekeeper {
  /** The writer takes these out once they are in the file. */
  readonly unsaved: Leap[] = [];
  readonly #clock: Clock;
  readonly #log: FleetLog;
  readonly #maxStopMs: number;
  #moment: Moment;
  #now: number;

  constructor(last: Moment | undefined, shortestKeepMs: number, clock: Clock, log: FleetLog) {
    this.#clock = clock;
    this.#log = log;
    this.#maxStopMs = Math.min(MAX_STOP_MS, shortestKeepMs / 10);
    this.#now = clock.now();
    const wall = clock.wall();
    this.#moment = last ?? { wall, elapsed: 0 };
    const stopMs = wall - this.#moment.wall;
    const isLong = stopMs > this.#maxStopMs;
    // A long stop is a leap in full, yet it ages the earlier leaps, or a weekly run would never expire anything.
    if (isLong) this.#moment = { ...this.#moment, elapsed: this.#moment.elapsed + this.#maxStopMs };
    const passedMs = stopMs > 0 && !isLong ? stopMs : 0;
    this.#advance(wall, passedMs, 'the clock has leapt, or the fleet was stopped for long');
  }

  /** A timer that is very late shows a machine that slept or was moved, when even its monotonic clock may leap. */
  read(timerLateMs = 0): Moment {
    const now = this.#clock.now();
    const passedMs = timerLateMs > this.#maxStopMs ? 0 : now - this.#now;
    this.#now = now;
    this.#advance(this.#clock.wall(), passedMs, 'the clock has leapt');
    return this.#moment;
  }

  #advance(wall: number, passedMs: number, cause: string): void {
    const expected = this.#moment.wall + passedMs;
    const elapsed = this.#moment.elapsed + passedMs;
    this.#moment = { wall, elapsed };
    if (Math.abs(wall - expected) <= MAX_STEP_MS) return;
    this.unsaved.push({ elapsed, ms: wall - expected });
    const [from, to] = [expected, wall].map((time) => new Date(time).toJSON());
    this.#log.warn({ from, to }, `${cause}; no history is deleted for the time between`);
  }
}
