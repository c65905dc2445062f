import { SECOND } from './capacity.ts';
import type { Controller } from './control/controller.ts';
import { CYCLE_STATE } from './control/coordinator.ts';
import type { Emit } from './events.ts';
import { bit, numbersIn } from './masks.ts';
import { modulo } from './plan/cycle.ts';

const EVENT = { firstSplit: 300, cycleLength: 316, offset: 318, systemZero: 320 } as const;

/** The measured splits, cycle and offset that some makers add to the Indiana events, and the atspm package reads. */
export class VendorRecorder {
  readonly #controller: Controller;
  readonly #emit: Emit;
  #steps = 0;
  #ons: number;
  /** By phase, the step at which it came on. One that was on before the log began has none. */
  readonly #onSince: (number | undefined)[] = [];
  #cycles: number;
  #localZeroAt: number | undefined;
  #cycleLength: number | undefined;
  #systemPosition = 0;

  constructor(controller: Controller, emit: Emit) {
    this.#controller = controller;
    this.#emit = emit;
    this.#ons = controller.display.ons;
    this.#cycles = controller.coordinator.cycles;
  }

  look(): void {
    this.#steps++;
    this.#lookAtSplits();
    this.#lookAtCycle();
  }

  /** A split runs from the start of a phase to the end of its red clearance, in whole seconds. */
  #lookAtSplits(): void {
    const { display, flasher } = this.#controller;
    const { ons } = display;
    if (ons === this.#ons) return;
    for (const phase of numbersIn(ons ^ this.#ons)) {
      const since = this.#onSince[phase];
      this.#onSince[phase] = ons & bit(phase) ? this.#steps : undefined;
      if (since === undefined || flasher.stage === 'flashing') continue;
      this.#emit(EVENT.firstSplit + phase - 1, Math.min(255, Math.floor((this.#steps - since) / SECOND)));
    }
    this.#ons = ons;
  }

  /** At each zero of the system's cycle: the time between the last two local zeros, and how far the local one lags. */
  #lookAtCycle(): void {
    const { cycles, position, systemPosition, state, pattern } = this.#controller.coordinator;
    const length = state === CYCLE_STATE.free ? undefined : pattern?.cycle?.length;
    if (length === undefined) this.#localZeroAt = this.#cycleLength = undefined;
    else if (cycles !== this.#cycles) {
      if (this.#localZeroAt !== undefined) this.#cycleLength = this.#steps - this.#localZeroAt;
      this.#localZeroAt = this.#steps;
    }
    if (length !== undefined && systemPosition < SECOND && this.#systemPosition >= length - SECOND) {
      if (this.#cycleLength !== undefined) this.#emit(EVENT.cycleLength, Math.round(this.#cycleLength / SECOND));
      this.#emit(EVENT.offset, modulo(Math.round((systemPosition - position) / SECOND), length / SECOND));
      this.#emit(EVENT.systemZero, 0);
    }
    this.#cycles = cycles;
    this.#systemPosition = systemPosition;
  }
}
