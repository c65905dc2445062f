import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { SignalOutputs } from '../backend.ts';
import { OVERLAPS, PHASES, SECOND } from '../capacity.ts';
import { bit } from '../masks.ts';
import type { TimingPlan } from '../plan/plan.ts';
import { CHANNEL_FLASH, type Preempt } from '../plan/tables.ts';
import type { Display } from './display.ts';
import { FLASH_STATUS, type Flasher } from './flasher.ts';

const TYPE = asc.channelControlType.syntax.labels;

/** The channels that flash yellow in automatic flash. */
export function automaticYellows({ channels }: TimingPlan): number {
  let mask = 0;
  for (const { number, type, flash } of channels) {
    if (flash & CHANNEL_FLASH.yellow && type !== TYPE.phasePedestrian) mask |= bit(number);
  }
  return mask;
}

/** The channels that flash yellow while a preempt dwells in flash. */
export function dwellYellows({ channels, overlaps }: TimingPlan, { dwellPhases, dwellOverlaps }: Preempt): number {
  let carried = 0;
  for (const overlap of overlaps) if (overlap.included & dwellPhases) carried |= overlap.bit;
  let mask = 0;
  for (const { number, type, source } of channels) {
    const sources = type === TYPE.overlap ? dwellOverlaps & carried : dwellPhases;
    if (source & sources && type !== TYPE.phasePedestrian) mask |= bit(number);
  }
  return mask;
}

/** Maps phases, crossings and overlaps on to load switches. */
export class Channels {
  /** A new object whenever anything in it changes. */
  outputs: SignalOutputs = { reds: 0, yellows: 0, greens: 0, flash: true, specialFunctions: 0, auxiliaryFunctions: 0 };
  #steps = 0;
  #reds = 0;
  #yellows = 0;
  #greens = 0;
  // What the lamps were last worked out from. There is no plan here while anything blinks.
  #steadyPlan: TimingPlan | undefined;
  #phases = 0;
  #others = 0;

  step(
    plan: TimingPlan,
    display: Display,
    flasher: Flasher,
    specialFunctions: number,
    auxiliaryFunctions: number,
  ): void {
    const lit = this.#steps++ % SECOND < SECOND / 2;
    const flash = flasher.stage === 'flashing';
    if (!this.#isSteady(plan, display, flasher.isTiming)) {
      this.#reds = this.#yellows = this.#greens = 0;
      if (flash) this.#flash(plan, flasher, lit);
      else this.#follow(plan, display, lit);
      if (flasher.stage === 'exitYellow') {
        this.#yellows = flasher.yellows;
        this.#reds &= ~flasher.yellows;
      }
    }
    const last = this.outputs;
    const sameLamps = last.reds === this.#reds && last.yellows === this.#yellows && last.greens === this.#greens;
    const sameFunctions = last.specialFunctions === specialFunctions && last.auxiliaryFunctions === auxiliaryFunctions;
    if (sameLamps && sameFunctions && last.flash === flash) return;
    this.outputs = {
      reds: this.#reds,
      yellows: this.#yellows,
      greens: this.#greens,
      flash,
      specialFunctions,
      auxiliaryFunctions,
    };
  }

  /** Whether the lamps are as they were at the last step, as they nearly always are. */
  #isSteady(plan: TimingPlan, display: Display, timing: boolean): boolean {
    const phases = display.greens | (display.yellows << PHASES);
    const others = display.walks | ((display.overlapGreens | (display.overlapYellows << OVERLAPS)) << PHASES);
    const same = plan === this.#steadyPlan && phases === this.#phases && others === this.#others;
    this.#steadyPlan = timing && display.pedestrianClears === 0 ? plan : undefined;
    this.#phases = phases;
    this.#others = others;
    return same && this.#steadyPlan !== undefined;
  }

  #follow({ channels }: TimingPlan, display: Display, lit: boolean): void {
    for (const { number, type, source } of channels) {
      const crossing = type === TYPE.phasePedestrian;
      const overlap = type === TYPE.overlap;
      const green = source & (crossing ? display.walks : overlap ? display.overlapGreens : display.greens);
      const yellow =
        source & (crossing ? display.pedestrianClears : overlap ? display.overlapYellows : display.yellows);
      const mask = bit(number);
      if (green) this.#greens |= mask;
      else if (yellow) this.#yellows |= mask;
      // Don't Walk blinks through pedestrian clearance.
      if (yellow ? crossing && lit : !green) this.#reds |= mask;
    }
  }

  /** channelFlash governs automatic flash. In any other, vehicle channels that are not yellow flash red. */
  #flash({ channels }: TimingPlan, { cause, yellows }: Flasher, lit: boolean): void {
    for (const { number, type, flash } of channels) {
      const mask = bit(number);
      if (lit === ((flash & CHANNEL_FLASH.alternate) !== 0)) continue;
      const red = cause === FLASH_STATUS.automatic ? flash & CHANNEL_FLASH.red : type !== TYPE.phasePedestrian;
      if (yellows & mask) this.#yellows |= mask;
      else if (red) this.#reds |= mask;
    }
  }
}
