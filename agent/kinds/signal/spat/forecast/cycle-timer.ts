import * as asc from '../../../../../mibs/generated/ntcip1202.ts';
import { type Coordinator, CYCLE_STATE, DRIFT } from '../../control/coordinator.ts';
import { type Cycle, modulo, type Window } from '../../plan/cycle.ts';
import type { Pattern } from '../../plan/pattern.ts';
import type { Phase } from '../../plan/phases.ts';

const CORRECTION = asc.coordCorrectionMode.syntax.labels;

/** A correction may stop this far short of the whole error. */
const SLACK = 2;

/** Turns ticks of the local cycle timer, counted from now, into steps. They differ as it waits and corrects. */
export class CycleTimer {
  readonly pattern: Pattern;
  readonly length: number;
  readonly #windows: Window[] = [];
  readonly #position: number;
  readonly #state: number;
  readonly #lag: number;
  /** Ticks until the place where a dwell waits has been passed. */
  readonly #dwellAt: number;
  /** The ticks at which the timer may wait for a green, and the most steps that it waits at each. */
  readonly #waitsAt: number[] = [];
  readonly #waits: number[] = [];

  constructor({ position, lag, nextState }: Coordinator, pattern: Pattern, cycle: Cycle) {
    this.pattern = pattern;
    this.length = cycle.length;
    for (const window of cycle.windows) this.#windows[window.phase.number - 1] = window;
    this.#position = position;
    this.#state = nextState;
    this.#lag = lag;
    this.#dwellAt = modulo(cycle.firstYield - position - 1, cycle.length) + 1;
  }

  windowOf({ number }: Phase): Window {
    return this.#windows[number - 1];
  }

  /** The last tick, up to this one, at which a window opens. */
  opening({ opens }: Window, tick: number): number {
    return tick - modulo(this.#position + tick - opens, this.length);
  }

  mayWait(tick: number, steps: number): void {
    const at = this.#waitsAt.indexOf(tick);
    if (at >= 0) this.#waits[at] = Math.max(this.#waits[at], steps);
    else {
      this.#waitsAt.push(tick);
      this.#waits.push(steps);
    }
  }

  /** The most ticks that the timer may gain in so many steps, as it makes up its lag and its waits. */
  gainIn(steps: number): number {
    let lag = this.#owes ? 0 : this.#lag;
    for (let i = 0; i < this.#waits.length; i++) if (this.#waitsAt[i] <= steps) lag += this.#waits[i];
    return Math.min(lag, Math.ceil((steps * this.pattern.correction.subtractRate) / 100));
  }

  /** The fewest steps in which the timer gets to a tick. */
  soonest(tick: number): number {
    const debt = Math.max(0, this.length - this.#lag - SLACK);
    const { addRate, subtractRate } = this.pattern.correction;
    if (tick <= 0) return 0;
    if (this.#state === CYCLE_STATE.dwell) return tick + (tick >= this.#dwellAt ? debt : 0);
    if (this.#state === CYCLE_STATE.add)
      return tick + Math.min(debt, Math.max(0, Math.floor(((tick - 1) * addRate - 99) / (100 - addRate))));
    return (
      tick - (this.#isAhead ? 0 : Math.min(this.#lag, Math.ceil((tick * subtractRate + 99) / (100 + subtractRate))))
    );
  }

  /** The most steps that it may take. `upset` says that priority may move the timer. */
  latest(tick: number, upset: boolean): number {
    if (tick === Infinity) return tick;
    let waits = 0;
    for (let i = 0; i < this.#waits.length; i++) if (this.#waitsAt[i] <= tick) waits += this.#waits[i];
    const { correctionMode, correction } = this.pattern;
    const owes = this.#owes;
    const debt = owes ? this.length - this.#lag : 0;
    const lag = owes ? waits : this.#lag + waits;
    const subtracts =
      correctionMode === CORRECTION.subtractOnly ||
      (correctionMode === CORRECTION.shortway && 100 * (lag + 1) < correction.shortwayLimit * this.length);
    const mayTurn =
      upset || (waits > 0 && lag > (this.#state === CYCLE_STATE.inStep ? DRIFT - SLACK : 0) && !subtracts);
    const stretch = Math.ceil(((tick + waits) * correction.addRate + 99) / (100 - correction.addRate));
    if (correctionMode !== CORRECTION.dwell) return tick + waits + (mayTurn ? stretch : Math.min(debt, stretch));
    const dwells = Math.floor((tick - this.#dwellAt) / this.length) + 1;
    if (mayTurn) return tick + waits + DRIFT + dwells * this.length;
    return tick + waits + (this.#state === CYCLE_STATE.dwell && dwells > 0 ? debt : Math.min(debt, stretch, DRIFT));
  }

  /** It will get in step by losing time, unless a wait takes it past its place. */
  get #owes(): boolean {
    return this.#isAhead || this.#state === CYCLE_STATE.add || this.#state === CYCLE_STATE.dwell;
  }

  /** It has drifted a little ahead of the system's cycle. */
  get #isAhead(): boolean {
    return this.#state === CYCLE_STATE.inStep && 2 * this.#lag > this.length;
  }
}
