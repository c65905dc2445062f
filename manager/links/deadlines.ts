import type { Cancel, Clock } from '../../host/time/clock.ts';

/** A timer this late shows that the process stood still. Replies may then be waiting unread, and get as long again. */
const STALL_MS = 100;

export interface Expiring {
  expire(deadline: Deadline): void;
}

/** One timer, for all the waits that end in the same millisecond. */
export class Deadline {
  readonly at: number;
  readonly #waiters: Expiring[] = [];
  #cancel: Cancel;
  #waiting = 0;
  #over = false;

  constructor(clock: Clock, at: number, now: number) {
    this.at = at;
    this.#cancel = clock.after(at - now, () => {
      if (clock.now() - at < STALL_MS) this.#expire();
      else this.#cancel = clock.after(STALL_MS, () => this.#expire());
    });
  }

  get over(): boolean {
    return this.#over;
  }

  join(waiter: Expiring): this {
    this.#waiters.push(waiter);
    this.#waiting++;
    return this;
  }

  /** One that has left is still told if the others' time runs out, and has to ignore that. */
  leave(): void {
    if (--this.#waiting > 0) return;
    this.#over = true;
    this.#cancel();
  }

  #expire(): void {
    this.#over = true;
    for (const waiter of this.#waiters) waiter.expire(this);
  }
}

/** Lets requests that go out together share the timer for their replies. */
export class Deadlines {
  readonly #clock: Clock;
  #latest: Deadline | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** The wait is never cut short, and grows by less than a millisecond. */
  join(waiter: Expiring, at: number, now: number): Deadline {
    const whole = Math.ceil(at);
    if (this.#latest?.at !== whole || this.#latest.over) this.#latest = new Deadline(this.#clock, whole, now);
    return this.#latest.join(waiter);
  }
}
