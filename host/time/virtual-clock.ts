import { type Cancel, Clock } from './clock.ts';
import { nextTurn } from './turn.ts';

interface Timer {
  readonly due: number;
  readonly action: () => void;
}

/** A clock that moves only when told to. */
export class VirtualClock extends Clock {
  readonly #start: number;
  #now = 0;
  readonly #untimed: Promise<unknown>[] = [];
  /** Latest first, so that the next timer pops off the end. */
  readonly #timers: Timer[] = [];

  /** `start` is the time of day at which the clock begins; by default Monday 5 January 2026, 12:00 UTC. */
  constructor(start: Date | number = Date.UTC(2026, 0, 5, 12)) {
    super();
    this.#start = Number(start);
  }

  now(): number {
    return this.#now;
  }

  wall(): number {
    return this.#start + Math.floor(this.#now);
  }

  after(delayMs: number, action: () => void): Cancel {
    const timer = { due: this.#now + Math.max(0, delayMs), action };
    this.#timers.splice(this.#countLater(timer.due), 0, timer);
    return () => {
      const at = this.#timers.indexOf(timer, this.#countLater(timer.due));
      if (at >= 0) this.#timers.splice(at, 1);
    };
  }

  override untimed<T>(work: Promise<T>): Promise<T> {
    this.#untimed.push(work);
    return work;
  }

  /** Runs every timer that falls due, in order. Promises do not settle in between; for that use `advanceAsync`. */
  advance(ms: number): void {
    const end = this.#now + ms;
    while (this.#fireNext(end));
    this.#now = end;
  }

  /** As `advance`, letting promise chains run after each timer. */
  async advanceAsync(ms: number): Promise<void> {
    const end = this.#now + ms;
    do await this.#settle();
    while (this.#fireNext(end));
    this.#now = end;
  }

  /** Advances from timer to timer until `work` settles. It suits in-memory links; real sockets need real time. */
  async until<T>(work: Promise<T>, limitMs = 3_600_000): Promise<T> {
    const end = this.#now + limitMs;
    let settled = false;
    const mark = (): void => void (settled = true);
    work.then(mark, mark);
    do await this.#settle();
    while (!settled && this.#fireNext(end));
    if (!settled) throw new Error(`the work was still waiting after ${limitMs} ms of virtual time`);
    return work;
  }

  protected get nextTimerAt(): number {
    return this.#timers.at(-1)?.due ?? Infinity;
  }

  async #settle(): Promise<void> {
    do {
      if (this.#untimed.length > 0) await Promise.allSettled(this.#untimed.splice(0));
      await new Promise<void>(nextTurn);
    } while (this.#untimed.length > 0);
  }

  #fireNext(end: number): boolean {
    const timer = this.#timers.at(-1);
    if (!timer || timer.due > end) return false;
    this.#timers.pop();
    this.#now = timer.due;
    timer.action();
    return true;
  }

  #countLater(due: number): number {
    let low = 0;
    let high = this.#timers.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#timers[middle].due > due) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
