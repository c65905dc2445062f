import { PHASES } from '../capacity.ts';
import { lowest, upTo } from '../masks.ts';

/** When each waiting call began to wait. In its masks, vehicle calls have the low bits and pedestrian calls the high. */
export class Waits {
  waiting = 0;
  /** Steps so far. */
  now = 0;
  readonly #steps = upTo(2 * PHASES).map(() => 0);
  readonly #ticks = upTo(2 * PHASES).map(() => 0);

  /** `ticks` is the count of the local cycle timer's steps. */
  step(vehicles: number, pedestrians: number, ticks: number): void {
    const waiting = vehicles | (pedestrians << PHASES);
    this.now++;
    for (let rest = waiting & ~this.waiting; rest !== 0; rest &= rest - 1) {
      this.#steps[lowest(rest) - 1] = this.now;
      this.#ticks[lowest(rest) - 1] = ticks;
    }
    this.waiting = waiting;
  }

  /** The step and the tick at which the oldest call began to wait, and its phase. Only calls on these phases count. */
  oldest(phases: number): { readonly step: number; readonly tick: number; readonly phase: number } | undefined {
    let oldest = -1;
    for (let rest = this.waiting & (phases | (phases << PHASES)); rest !== 0; rest &= rest - 1) {
      const i = lowest(rest) - 1;
      if (oldest < 0 || this.#steps[i] < this.#steps[oldest]) oldest = i;
    }
    return oldest < 0
      ? undefined
      : { step: this.#steps[oldest], tick: this.#ticks[oldest], phase: (oldest % PHASES) + 1 };
  }
}
