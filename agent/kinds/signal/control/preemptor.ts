import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { PREEMPTS } from '../capacity.ts';
import { ALL, bit, lowest, upTo } from '../masks.ts';
import type { TimingPlan } from '../plan/plan.ts';
import { hasTrack, type Preempt, PREEMPT_OPTION } from '../plan/tables.ts';
import type { Display } from './display.ts';
import type { Exits } from './exits.ts';
import type { Orders } from './orders.ts';

const STATE = asc.preemptState.syntax.labels;

/** In `toDwell` the track phases are clearing. */
export type Stage = 'entry' | 'track' | 'toDwell' | 'dwell' | 'exit';

const STATE_OF_STAGE: Readonly<Record<Stage, number>> = {
  entry: STATE.entryStarted,
  track: STATE.trackService,
  toDwell: STATE.trackService,
  dwell: STATE.dwell,
  exit: STATE.exitStarted,
};

/** Picks the preempt to serve and takes it through entry, track clearance, dwell and exit. */
export class Preemptor {
  /** The number of the preempt being served, or 0. */
  active = 0;
  stage: Stage = 'entry';
  // Masks of preempts.
  inputs = 0;
  /** Calls that have outlasted preemptMaximumPresence. */
  expired = 0;
  /** Preempts that are calling their preemptLink. */
  linking = 0;
  /** Inputs that are on, but whose preempts are disabled. */
  ignored = 0;
  /** Calls that are timing their delay or waiting for their turn. */
  #pending = 0;
  readonly #presence: number[] = upTo(PREEMPTS).map(() => 0);
  readonly #waited: number[] = upTo(PREEMPTS).map(() => 0);
  #duration = 0;
  #stageTimer = 0;
  #exitPhases = 0;
  #automaticFlash = false;
  readonly #display: Display;
  readonly #exits: Exits;

  constructor(display: Display, exits: Exits) {
    this.#display = display;
    this.#exits = exits;
  }

  /** preemptState */
  stateOf(number: number): number {
    if (number === this.active) return STATE_OF_STAGE[this.stage];
    if (this.ignored & bit(number)) return STATE.other;
    if (this.expired & bit(number)) return STATE.maxPresence;
    if (this.linking & bit(number)) return STATE.linkActive;
    return (this.inputs | this.#pending) & bit(number) ? STATE.notActiveWithCall : STATE.notActive;
  }

  /** Steps in this stage, and since the preempt began. */
  get elapsed(): { readonly stage: number; readonly whole: number } {
    return { stage: this.#stageTimer, whole: this.#duration };
  }

  /** The least time until a call that is already in begins a preempt, or begins the active one again. */
  untilEntry(plan: TimingPlan): number {
    let least = this.linking === 0 ? Infinity : 1;
    for (let rest = this.#pending | (this.inputs & ~this.ignored & ~this.expired); rest !== 0; rest &= rest - 1) {
      const { number, delay } = plan.preempts[lowest(rest) - 1];
      const serving = this.active !== 0 && this.stage !== 'exit';
      if (serving && number === this.active) {
        const present = this.#presence[number - 1];
        if (present > 0 && present <= delay) least = Math.min(least, delay + 1 - present);
      } else if (!serving || outranks(plan, number, this.active)) {
        least = Math.min(least, Math.max(1, delay + 1 - this.#waited[number - 1]));
      }
    }
    return least;
  }

  /** Follows the inputs, and starts the preempt that has the best claim. */
  listen(plan: TimingPlan, inputs: number, automaticFlash: boolean): void {
    const watched = inputs | this.inputs | this.#pending;
    this.inputs = inputs;
    this.ignored = 0;
    this.#automaticFlash = automaticFlash;
    if ((watched | this.linking) === 0) return;
    for (let rest = watched; rest !== 0; rest &= rest - 1) this.#timeCall(plan.preempts[lowest(rest) - 1]);
    // A preempt that handed over to its link has had its service, and is not remembered.
    this.#pending &= ~(this.linking & ~inputs);
    this.linking &= inputs & ~this.expired;

    let due = this.#linkedCalls(plan);
    for (let rest = this.#pending; rest !== 0; rest &= rest - 1) {
      const { number, delay, options } = plan.preempts[lowest(rest) - 1];
      const yields = automaticFlash && options & PREEMPT_OPTION.yieldsToFlash;
      if (this.#waited[number - 1] > delay && !yields) due |= bit(number);
    }
    const best = lowest(due);
    if (best !== 0 && (this.active === 0 || this.stage === 'exit' || outranks(plan, best, this.active))) {
      if (this.active === 0) this.#exits.noteEntry();
      this.active = best;
      this.restart();
    } else if (due & bit(this.active) && this.#isCalledAgain(plan.preempts[this.active - 1])) this.restart();
  }

  /** The gates rise when the call drops, so a second train needs the track cleared again. */
  #isCalledAgain(preempt: Preempt): boolean {
    return hasTrack(preempt) && this.stage !== 'entry' && this.#presence[preempt.number - 1] === preempt.delay + 1;
  }

  /** Begins the routine again, as it must after flash has interrupted it. */
  restart(): void {
    this.#duration = 0;
    this.#enter('entry');
  }

  /** Whether an expired call asks for all-red flash. */
  wantsFailureFlash(plan: TimingPlan): boolean {
    for (let rest = this.expired; rest !== 0; rest &= rest - 1) {
      if (plan.preempts[lowest(rest) - 1].options & PREEMPT_OPTION.flashOnMaximumPresence) return this.active === 0;
    }
    return false;
  }

  /** The preempt being served, if it is dwelling in flash. */
  flashDwell(plan: TimingPlan): Preempt | undefined {
    if (this.active === 0 || this.stage !== 'dwell') return undefined;
    const preempt = plan.preempts[this.active - 1];
    return preempt.options & PREEMPT_OPTION.flashDwell ? preempt : undefined;
  }

  step(plan: TimingPlan, orders: Orders): void {
    const preempt = plan.preempts[this.active - 1];
    this.#duration++;
    this.#stageTimer++;
    if (this.stage !== 'exit') this.#pending &= ~bit(this.active);
    this.#advance(plan, preempt, orders);
    this.#order(plan, preempt, orders);
  }

  #timeCall({ number, options, maximumPresence }: Preempt): void {
    const mask = bit(number);
    const on = (this.inputs & mask) !== 0 && (options & PREEMPT_OPTION.enabled) !== 0;
    if (!on) this.ignored |= this.inputs & mask;
    this.#presence[number - 1] = on ? this.#presence[number - 1] + 1 : 0;
    const expired = maximumPresence > 0 && this.#presence[number - 1] > maximumPresence;
    this.expired = expired ? this.expired | mask : this.expired & ~mask;
    const remembered =
      this.#pending & mask && options & PREEMPT_OPTION.enabled && !(options & PREEMPT_OPTION.nonLocking);
    const calling = !expired && (on || remembered);
    this.#pending = calling ? this.#pending | mask : this.#pending & ~mask;
    this.#waited[number - 1] = calling ? this.#waited[number - 1] + 1 : 0;
  }

  #linkedCalls(plan: TimingPlan): number {
    let calls = 0;
    for (let rest = this.linking; rest !== 0; rest &= rest - 1) calls |= bit(plan.preempts[lowest(rest) - 1].link);
    return calls;
  }

  #advance(plan: TimingPlan, preempt: Preempt, orders: Orders): void {
    const { trackPhases, trackGreen, dwellPhases, options } = preempt;
    const { greens, isAllRed } = this.#display;
    // Greens that are about to end with a guarded arrow have not arrived.
    const arrows = this.#display.overlapPermissives & plan.guardedArrows;
    const clears = greens === trackPhases && !(arrows & ~preempt.trackOverlaps);
    const inDwellPhases = greens === dwellPhases && !(arrows & ~preempt.dwellOverlaps);
    const dwells = options & PREEMPT_OPTION.flashDwell || dwellPhases === 0 ? isAllRed : inDwellPhases;
    switch (this.stage) {
      case 'entry':
        if (hasTrack(preempt) ? clears : dwells) this.#enter(hasTrack(preempt) ? 'track' : 'dwell');
        break;
      case 'track':
        if (this.#stageTimer + 1 >= trackGreen) this.#enter('toDwell');
        break;
      case 'toDwell':
        if (dwells) this.#enter('dwell');
        break;
      case 'dwell':
        if (this.#stageTimer >= preempt.dwellGreen) this.#endDwell(plan, preempt, orders);
        break;
      case 'exit':
        if ((greens & this.#exitPhases) === this.#exitPhases) this.active = 0;
    }
  }

  #endDwell(plan: TimingPlan, preempt: Preempt, orders: Orders): void {
    const { number, link, minimumDuration, options } = preempt;
    const yields = this.#automaticFlash && options & PREEMPT_OPTION.yieldsToFlash;
    const called = this.#presence[number - 1] > 0 && !(this.expired & bit(number)) && !yields;
    const canLink =
      link !== 0 && outranks(plan, link, number) && plan.preempts[link - 1].options & PREEMPT_OPTION.enabled;
    if (called && canLink) this.linking |= bit(number);
    if (called || this.#linkedCalls(plan) & bit(number) || this.#duration < minimumDuration) return;
    this.#waited[number - 1] = 0;
    this.#exitPhases = this.#exits.choose(plan, preempt, orders);
    this.#enter('exit');
  }

  #enter(stage: Stage): void {
    this.stage = stage;
    this.#stageTimer = 0;
  }

  #order(plan: TimingPlan, preempt: Preempt, orders: Orders): void {
    const { stage } = this;
    const flashes = (preempt.options & PREEMPT_OPTION.flashDwell) !== 0;
    const toTrack = stage === 'track' || (stage === 'entry' && hasTrack(preempt));
    if (stage === 'exit') {
      // With nowhere to go, what is green waits for the pattern and the commands to return.
      orders.override(this.#exitPhases || this.#display.greens);
    } else if (stage === 'dwell' && preempt.cyclingPhases !== 0 && !flashes && this.#stageTimer >= preempt.dwellGreen) {
      orders.override(undefined);
      orders.omit = ~preempt.cyclingPhases | orders.banned;
      orders.pedestrianOmit = ~preempt.cyclingPeds;
      orders.overlapOmit = ~preempt.cyclingOverlaps;
    } else {
      orders.override(toTrack ? preempt.trackPhases : flashes ? 0 : preempt.dwellPhases);
      orders.entry = preempt;
      orders.pedestrianOmit = toTrack ? ALL : ~preempt.dwellPeds;
      if (!toTrack && (stage !== 'dwell' || this.#stageTimer === 0)) {
        // Each dwell crossing gets a walk, even if its phase was green already.
        orders.pedestrianCalls |= preempt.dwellPeds;
        orders.hold = orders.pedestrianRecycle = preempt.dwellPeds;
      }
      // On the way in, an overlap that is green ends with its phase.
      const finishing =
        stage === 'entry' || stage === 'toDwell' ? this.#display.overlapGreens & ~plan.guardedArrows : 0;
      orders.overlapOmit = ~(finishing | (toTrack ? preempt.trackOverlaps : preempt.dwellOverlaps));
    }
  }
}

/** A lower number outranks a higher, unless every preempt from it up to the other is set to equal its next. */
function outranks(plan: TimingPlan, one: number, other: number): boolean {
  for (let number = one; number < other; number++) {
    if (!(plan.preempts[number - 1].options & PREEMPT_OPTION.equalsNext)) return true;
  }
  return false;
}
