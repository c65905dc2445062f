import type { Dimming, SignalOutputs } from '../backend.ts';
import { OVERLAPS, PHASES, SECOND } from '../capacity.ts';
import { bit } from '../masks.ts';
import { type Channel, type Colour, OVERLAP_TYPE, type Overlap } from '../plan/outputs.ts';
import type { TimingPlan } from '../plan/plan.ts';
import { CHANNEL_FLASH, type Preempt } from '../plan/tables.ts';
import type { Display } from './display.ts';
import { FLASH_STATUS, type Flasher } from './flasher.ts';

/** The bit of timebaseAscAuxiliaryFunction that lets channels dim. */
const DIMMING_FUNCTION = 1 << 3;

function channelsWhere({ channels }: TimingPlan, test: (channel: Channel) => unknown): number {
  let mask = 0;
  for (const channel of channels) if (test(channel)) mask |= bit(channel.number);
  return mask;
}

/** The channels that flash yellow in automatic flash. */
export function automaticYellows(plan: TimingPlan): number {
  return channelsWhere(plan, ({ flash, crossing }) => flash & CHANNEL_FLASH.yellow && !crossing);
}

/** The channels that flash yellow while a preempt dwells in flash. */
export function dwellYellows(plan: TimingPlan, { dwellPhases, dwellOverlaps }: Preempt): number {
  return channelsWhere(plan, ({ source, overlap, crossing }) => {
    if (crossing) return false;
    return overlap ? source & dwellOverlaps && overlap.included & dwellPhases : source & dwellPhases;
  });
}

/** channelFlash governs automatic flash. In any other, crossings are dark and all else flashes. */
export function darkInFlash({ number, crossing, flash }: Channel, { cause, yellows }: Flasher): boolean {
  if (cause !== FLASH_STATUS.automatic) return crossing;
  // A channel that should flash yellow but may not yet flashes red.
  return !(yellows & bit(number) || flash & CHANNEL_FLASH.red || (flash & CHANNEL_FLASH.yellow && !crossing));
}

/** Bits 0 to 3 of channelDim. */
function dimmingOf(plan: TimingPlan): Dimming {
  const [greens, yellows, reds, alternate] = [1, 2, 4, 8].map((flag) => channelsWhere(plan, ({ dim }) => dim & flag));
  return { reds, yellows, greens, alternate };
}

/** Maps phases, crossings and overlaps on to load switches. */
export class Channels {
  /** A new object whenever anything in it changes. */
  outputs: SignalOutputs = { reds: 0, yellows: 0, greens: 0, flash: true, specialFunctions: 0, auxiliaryFunctions: 0 };
  #steps = 0;
  #reds = 0;
  #yellows = 0;
  #greens = 0;
  #flashing = 0;
  // What the lamps were last worked out from. There is no plan here while anything blinks.
  #steadyPlan: TimingPlan | undefined;
  #phases = 0;
  #others = 0;
  #dimming: Dimming | undefined;
  #dimmingPlan: TimingPlan | undefined;

  /** `dimmingEnabled` is bit 7 of unitControl, or the cabinet's dimming input. */
  step(
    plan: TimingPlan,
    display: Display,
    flasher: Flasher,
    specialFunctions: number,
    auxiliaryFunctions: number,
    dimmingEnabled = false,
  ): void {
    const lit = this.#steps++ % SECOND < SECOND / 2;
    const flash = flasher.stage === 'flashing';
    if (!this.#isSteady(plan, display, flasher.isTiming)) {
      this.#reds = this.#yellows = this.#greens = this.#flashing = 0;
      if (flash) this.#flash(plan, flasher, lit);
      else this.#follow(plan, display, lit);
      if (flasher.stage === 'exitYellow') {
        this.#yellows = flasher.yellows;
        this.#reds &= ~flasher.yellows;
      }
    }
    const dimming = dimmingEnabled && auxiliaryFunctions & DIMMING_FUNCTION ? this.#dim(plan) : undefined;
    const last = this.outputs;
    const sameLamps = last.reds === this.#reds && last.yellows === this.#yellows && last.greens === this.#greens;
    const sameManner = last.flash === flash && last.flashing === this.#flashing && last.dimming === dimming;
    const sameFunctions = last.specialFunctions === specialFunctions && last.auxiliaryFunctions === auxiliaryFunctions;
    if (sameLamps && sameManner && sameFunctions) return;
    this.outputs = {
      reds: this.#reds,
      yellows: this.#yellows,
      greens: this.#greens,
      flash,
      flashing: this.#flashing,
      dimming,
      specialFunctions,
      auxiliaryFunctions,
    };
  }

  #dim(plan: TimingPlan): Dimming | undefined {
    if (plan !== this.#dimmingPlan) this.#dimming = dimmingOf((this.#dimmingPlan = plan));
    return this.#dimming;
  }

  /** Whether the lamps are as they were at the last step, as they nearly always are. */
  #isSteady(plan: TimingPlan, display: Display, timing: boolean): boolean {
    const phases = display.greens | (display.yellows << PHASES);
    const others = display.walks | ((display.overlapGreens | (display.overlapYellows << OVERLAPS)) << PHASES);
    const same = plan === this.#steadyPlan && phases === this.#phases && others === this.#others;
    const mayBlink = display.pedestrianClears | display.overlapYellows | display.overlapYielding;
    this.#steadyPlan = timing && mayBlink === 0 ? plan : undefined;
    this.#phases = phases;
    this.#others = others;
    return same && this.#steadyPlan !== undefined;
  }

  #follow({ channels }: TimingPlan, display: Display, lit: boolean): void {
    for (const { number, source, overlap, crossing } of channels) {
      const green = source & (overlap ? display.overlapGreens : crossing ? display.walks : display.greens);
      const yellow =
        source & (overlap ? display.overlapYellows : crossing ? display.pedestrianClears : display.yellows);
      const mask = bit(number);
      const flashes = overlap && flashingOutput(overlap, display);
      if (flashes) {
        this.#flashing |= mask;
        if (lit) this.#light(flashes, mask);
      } else if (!(overlap && source & display.overlapDarks)) {
        this.#light(green ? 'green' : yellow ? 'yellow' : 'red', mask);
      }
      // Don't Walk blinks through pedestrian clearance.
      if (yellow && crossing && lit) this.#reds |= mask;
    }
  }

  #flash({ channels }: TimingPlan, flasher: Flasher, lit: boolean): void {
    for (const channel of channels) {
      const mask = bit(channel.number);
      if (lit === ((channel.flash & CHANNEL_FLASH.alternate) !== 0) || darkInFlash(channel, flasher)) continue;
      this.#light(flasher.yellows & mask ? 'yellow' : 'red', mask);
    }
  }

  #light(colour: Colour, mask: number): void {
    if (colour === 'green') this.#greens |= mask;
    else if (colour === 'yellow') this.#yellows |= mask;
    else this.#reds |= mask;
  }
}

/** The output of a vehicle overlap that is flashing, if one is. A transit bar has no yellow, and flashes its green. */
export function flashingOutput({ bit, head, type }: Overlap, display: Display): Colour | undefined {
  if (display.overlapPermissives & bit) return head?.flashes;
  return type === OVERLAP_TYPE['transit-2'] && display.overlapYellows & bit ? 'green' : undefined;
}
