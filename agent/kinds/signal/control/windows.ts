import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { ALL } from '../masks.ts';
import { type Cycle, modulo, phasesDueOff, type Window } from '../plan/cycle.ts';
import type { Pattern } from '../plan/pattern.ts';
import { clearanceOf, type Phase } from '../plan/phases.ts';
import type { Display } from './display.ts';
import type { Orders } from './orders.ts';
import type { Ring } from './ring.ts';
import type { Sequencer } from './sequencer.ts';

const MAXIMUM = asc.coordMaximumMode.syntax.labels;

/** Turns a place in the local cycle into holds, omits and force-offs. */
export class Windows {
  /** Coordinated phases that have passed their yield point and not yet ended. */
  #released = 0;
  /** Coordinated phases that rested in Walk, for want of a call, when it was time to clear for the yield point. */
  #resting = 0;
  /** Other greens that have been forced off. They stay so even if their window opens again. */
  #forced = 0;
  /** Phases that the centre holds. */
  #held = 0;
  readonly #display: Display;
  readonly #sequencer: Sequencer;

  constructor(display: Display, sequencer: Sequencer) {
    this.#display = display;
    this.#sequencer = sequencer;
  }

  /** Starts on a cycle. With `midway`, coordinated phases that are past their yield point do not wait for the next. */
  begin({ coordinated }: Pattern, { windows, length }: Cycle, position: number, midway: boolean): void {
    this.#released = this.#resting = this.#forced = 0;
    for (const { phase, opens, begins } of midway ? windows : []) {
      if (modulo(position - opens, length) < begins) this.#released |= phase.bit & coordinated & this.#display.greens;
    }
  }

  release(phases: number): void {
    this.#released |= phases;
  }

  /** Whether a phase is at its force-off but still owes time to a pedestrian or to its initial portion. */
  isOverrun(cycle: Cycle, position: number): boolean {
    const due = phasesDueOff(cycle, position) & ~this.#resting & ~this.#held;
    if (due === 0) return false;
    const { greens, leads } = this.#display;
    const owing = (ring: Ring): boolean =>
      (ring.members & greens & due) !== 0 && ring.green.forced && !ring.hasMetMinimums;
    return (leads & due) !== 0 || this.#sequencer.rings.some(owing);
  }

  order(pattern: Pattern, { windows, length, firstYield, yielding }: Cycle, position: number, orders: Orders): void {
    applyModes(pattern, orders);
    // A ring that came round to its coordinated phase now would be held there, in the way of the other rings' calls.
    orders.onward = modulo(position - firstYield, length) < yielding;
    if (pattern.maximumMode === MAXIMUM.maxInhibit) orders.maximumInhibit = ALL;
    if (pattern.maximumMode === MAXIMUM.maximum2) orders.maximum2 = ALL;
    if (pattern.maximumMode === MAXIMUM.maximum3) orders.maximum3 = ALL;
    const { vehicleCalls, pedestrianCalls } = this.#sequencer;
    const { greens, yellows, walks, pedestrianClears } = this.#display;
    const calls = (vehicleCalls | (pedestrianCalls & ~orders.pedestrianOmit)) & ~orders.omit & ~greens;
    this.#held = orders.hold;
    this.#released &= ~yellows;
    this.#forced &= greens;
    this.#resting &= walks | pedestrianClears;
    for (const window of windows) {
      const since = position - window.opens + (position < window.opens ? length : 0);
      if (!(window.phase.bit & pattern.coordinated)) this.#limit(window, since, pattern, orders);
      else {
        this.#holdCoordinated(window, since, orders);
        this.#holdWalk(window, length - since, calls, orders);
      }
    }
  }

  /** A coordinated phase is on recall and never maxes out. From its yield point to its force-off it may gap out. */
  #holdCoordinated({ phase, begins, forceOff, lastWalk }: Window, since: number, orders: Orders): void {
    const { bit } = phase;
    if (since >= begins) this.#released &= ~bit;
    const released = this.#released & bit;
    orders.maximumInhibit |= bit;
    if (released && since < forceOff) orders.minimumRecall |= bit;
    else {
      orders.maximumRecall |= bit;
      if (released) orders.forceOff |= bit;
      else orders.hold |= bit;
    }
    if (since > lastWalk || released) orders.pedestrianOmit |= bit & this.#display.greens;
  }

  /** Bit 13 of phaseOptions: Walk ends in time for the yield point if a call waits, and otherwise rests. */
  #holdWalk({ phase }: Window, untilYield: number, calls: number, orders: Orders): void {
    const { bit } = phase;
    const rests = orders.restInWalk & bit;
    if (!rests && !(orders.nonActuated & bit)) return;
    if (untilYield > phase.pedestrianClear && !(this.#released & bit)) {
      orders.holdWalk |= bit;
      this.#resting &= ~bit;
    } else if (!(calls & ~phase.concurrent)) this.#resting |= rests & this.#display.walks;
    if (!(this.#resting & bit)) orders.restInWalk &= ~bit;
  }

  #limit(window: Window, since: number, { floating, splits }: Pattern, orders: Orders): void {
    const { phase } = window;
    const { bit } = phase;
    const { greens, nexts } = this.#display;
    const ring = this.#sequencer.rings[phase.ring - 1];
    const reached = this.#resting === 0 ? since : since + this.#restLeft(phase);
    if (reached > window.lastCall) {
      orders.outOfTurn |= bit & ~orders.omit;
      orders.omit |= bit;
    }
    const late = (greens | nexts) & bit ? since > window.lastWalk : reached > window.lastWalkCall;
    if (late && !(nexts & bit && ring.owesWalk)) orders.pedestrianOmit |= bit;
    if (!(greens & bit) || ring.conditional) return;
    const share = floating ? splits[phase.number - 1] - clearanceOf(phase) - ring.green.elapsed - 1 : Infinity;
    const left = Math.min(window.forceOff - since, share);
    orders.untilForceOff[phase.ring - 1] = left;
    if (left <= 0) this.#forced |= bit;
    orders.forceOff |= this.#forced & bit;
  }

  /** How long a call on this phase would wait for resting walks to clear. */
  #restLeft({ concurrent }: Phase): number {
    let left = 0;
    for (const ring of this.#sequencer.rings) {
      const { phase, crossing } = ring;
      if (!phase || !(phase.bit & this.#resting & ~concurrent)) continue;
      left = Math.max(left, ring.crossingLeft(phase) + (crossing === 'walk' ? phase.pedestrianClear : 0));
    }
    return left;
  }
}

export function applyModes(pattern: Pattern, orders: Orders): void {
  orders.sequence = pattern.sequence ?? orders.sequence;
  orders.banned = pattern.omitted;
  orders.omit |= pattern.omitted;
  orders.minimumRecall |= pattern.minimumRecall;
  orders.maximumRecall |= pattern.maximumRecall;
  orders.pedestrianRecall |= pattern.pedestrianRecall;
}
