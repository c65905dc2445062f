import { SECOND } from '../capacity.ts';
import type { Random } from '../../../emulator/random.ts';

const HOUR = 3600 * SECOND;

/** How long the first driver takes to move off, and then the time between vehicles: 1800 an hour of green. */
const START_UP_LOSS = 2 * SECOND;
const HEADWAY = 2 * SECOND;

/** How long a vehicle that does not stop covers the detector, and the gap between two that leave a queue. */
const PASSING = 0.5 * SECOND;
const GAP = 0.8 * SECOND;

/** Drivers who find the lane this full go another way. */
const STORAGE = 40;

/** Random arrivals that queue on a stop-line detector and leave on green. Times are in steps. */
export class Lane {
  queue = 0;
  readonly #random: Random;
  #perHour = 0;
  /** The step at which the next one comes, or 0 when nothing does. */
  arrival = 0;
  #untilDeparture = 0;
  #passing = 0;
  #gap = 0;

  constructor(random: Random) {
    this.#random = random;
  }

  setVolume(perHour: number, from: number): void {
    this.#perHour = perHour;
    this.arrival = perHour > 0 ? from + this.#headway() : 0;
  }

  arrives(now: number): boolean {
    if (now !== this.arrival) return false;
    this.arrival += this.#headway();
    return true;
  }

  /** Whether it needs its next step even if nothing arrives and its signal stays as it is. */
  isMoving(green: boolean): boolean {
    return this.#passing > 0 || this.#gap > 0 || (green && this.queue > 0);
  }

  /** Returns whether the detector is occupied. */
  step(now: number, green: boolean): boolean {
    if (this.#passing > 0) this.#passing--;
    if (this.arrives(now)) {
      if (green && this.queue === 0) this.#passing = PASSING;
      else if (this.queue < STORAGE) this.queue++;
    }
    if (this.#gap > 0) this.#gap--;
    if (!green) this.#untilDeparture = START_UP_LOSS;
    else if (this.queue > 0 && --this.#untilDeparture === 0) {
      this.queue--;
      this.#untilDeparture = HEADWAY;
      this.#gap = GAP;
    }
    return this.#passing > 0 || (this.queue > 0 && this.#gap === 0);
  }

  #headway(): number {
    return Math.max(1, Math.round(this.#random.exponential(HOUR / this.#perHour)));
  }
}
