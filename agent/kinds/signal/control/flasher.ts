import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { SECOND } from '../capacity.ts';
import { ALL } from '../masks.ts';
import type { TimingPlan } from '../plan/plan.ts';
import type { Display } from './display.ts';
import type { Orders } from './orders.ts';

export const FLASH_STATUS = asc.unitFlashStatus.syntax.labels;

/** Steady yellow for the channels that flashed yellow. */
const EXIT_YELLOW = 5 * SECOND;

/** All-red after power-up or a fault, when nothing is known of the traffic, and after a flash that was planned. */
const LONG_RED = 6 * SECOND;
const SHORT_RED = 2 * SECOND;

export type FlashStage = 'running' | 'entryPhases' | 'clearing' | 'flashing' | 'exitYellow' | 'exitRed';

/** Takes the signal into flash and out again. */
export class Flasher {
  stage: FlashStage = 'flashing';
  /** Why it flashes or last flashed, as unitFlashStatus. */
  cause: number = FLASH_STATUS.startup;
  /** The channels that flash yellow. They stay as they were when the flash began. */
  yellows = 0;
  /** Steps in this stage. */
  #timer = 0;
  #exitRed = LONG_RED;
  readonly #display: Display;

  constructor(display: Display) {
    this.#display = display;
  }

  /** unitFlashStatus */
  get status(): number {
    return this.stage === 'flashing' ? this.cause : FLASH_STATUS.notFlash;
  }

  /** Whether the sequencer has the lamps. */
  get isTiming(): boolean {
    return this.stage === 'running' || this.stage === 'entryPhases' || this.stage === 'clearing';
  }

  /** The sequencer has been started, and has yet to take a step. */
  get hasJustResumed(): boolean {
    return this.stage === 'running' && this.#timer === 0;
  }

  /** Steps left in the yellow or the all-red after a flash. */
  get exitLeft(): number {
    return Math.max(1, (this.stage === 'exitYellow' ? EXIT_YELLOW : this.#exitRed) - this.#timer);
  }

  /** Flashes red at once, because the lamps are already out of the controller's hands or cannot be trusted. */
  force(cause: number): void {
    this.#enter('flashing');
    this.cause = cause;
    this.yellows = 0;
    this.#exitRed = LONG_RED;
  }

  run(): void {
    this.#enter('running');
  }

  /** Shows all-red for a moment and then starts up again, as a change of structure needs. */
  pause(): void {
    this.#enter('exitRed');
    this.cause = FLASH_STATUS.startup;
    this.#exitRed = SHORT_RED;
  }

  /** Moves towards flash, with every clearance timed, or towards normal running. Returns true as running resumes. */
  step(cause: number, yellows: number, plan: TimingPlan): boolean {
    const wanted = cause !== FLASH_STATUS.notFlash;
    this.#timer++;
    if (this.isTiming) {
      if (wanted) this.#approach(cause, yellows, plan);
      else this.stage = 'running';
    } else if (this.stage === 'flashing') {
      if (wanted && yellows === this.yellows) this.cause = cause;
      else this.#enter(this.yellows === 0 ? 'exitRed' : 'exitYellow');
    } else if (this.stage === 'exitYellow') {
      if (this.#timer >= EXIT_YELLOW) this.#enter('exitRed');
    } else if (this.#timer >= this.#exitRed) {
      if (wanted) this.#begin(cause, yellows);
      else this.run();
      return !wanted;
    }
    return false;
  }

  order(plan: TimingPlan, orders: Orders): void {
    if (this.stage === 'running') return;
    orders.override(this.stage === 'entryPhases' ? plan.having.flashEntry : 0);
    orders.pedestrianOmit = ALL;
  }

  #approach(cause: number, yellows: number, { having: { flashEntry } }: TimingPlan): void {
    const viaEntry = cause === FLASH_STATUS.automatic && flashEntry !== 0;
    if (this.stage === 'running') this.#enter(viaEntry ? 'entryPhases' : 'clearing');
    if (this.stage === 'entryPhases' && (!viaEntry || this.#display.greens === flashEntry)) this.#enter('clearing');
    if (this.stage === 'clearing' && this.#display.isAllRed) this.#begin(cause, yellows);
  }

  #begin(cause: number, yellows: number): void {
    this.#enter('flashing');
    this.cause = cause;
    this.yellows = yellows;
    this.#exitRed = cause === FLASH_STATUS.faultMonitor ? LONG_RED : SHORT_RED;
  }

  #enter(stage: FlashStage): void {
    this.stage = stage;
    this.#timer = 0;
  }
}
