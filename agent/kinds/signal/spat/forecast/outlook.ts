import { PHASES } from '../../capacity.ts';
import type { Controller } from '../../control/controller.ts';
import type { Ring } from '../../control/ring.ts';
import { ALL, upTo } from '../../masks.ts';
import { OVERLAP_TYPE, type Overlap } from '../../plan/outputs.ts';
import type { Phase } from '../../plan/phases.ts';
import type { TimingPlan } from '../../plan/plan.ts';
import type { Sequence } from '../../plan/sequence.ts';
import { CycleTimer } from './cycle-timer.ts';

/** A time for each phase. Copying these is several times quicker than filling a new array. */
export const NEVER: readonly number[] = upTo(PHASES).map(() => Infinity);
export const AT_ONCE: readonly number[] = NEVER.slice().fill(0);

/** One bound, the least or the most, on the steps until each thing happens to each phase, by number less one. */
export class Bounds {
  /** It is next served, which begins its Walk if it has one, and then it turns green. */
  readonly serve = NEVER.slice();
  readonly green = NEVER.slice();
  /** The green that it shows, or else its next, ends. */
  readonly end = NEVER.slice();
  /** Its crossing's indication changes. */
  readonly crossing = NEVER.slice();
}

/** What is certain about the controller's future, whatever the traffic does. Sets of phases are masks. */
export class Outlook {
  readonly controller: Controller;
  readonly plan: TimingPlan;
  readonly rings: readonly Ring[];
  readonly sequence: Sequence;
  readonly timer: CycleTimer | undefined;
  readonly coordinated: number;
  /** The place in the sequence of the group that is being served or entered, or -1 before the first. */
  readonly place: number;
  /** The rings have left their last group, and no phase of this one has begun. */
  readonly entering: boolean;
  /** Phases that cannot be served. */
  readonly barred: number;
  /** Calls that will wait until they are served, and those that come back after every green. */
  readonly calls: number;
  readonly recalls: number;
  /** The same for crossings. */
  readonly walkCalls: number;
  /** Crossings that can be served. */
  readonly walkable: number;
  /** Crossings whose Walk rests while nothing conflicts. */
  readonly resting: number;

  constructor(controller: Controller) {
    const { plan, orders, display, sequencer, detectors, coordinator, favour, remote } = controller;
    const { pattern } = coordinator;
    this.controller = controller;
    this.plan = plan;
    this.rings = sequencer.rings;
    this.sequence = orders.sequence;
    this.timer = pattern?.cycle && new CycleTimer(coordinator, pattern, pattern.cycle);
    this.coordinated = pattern?.cycle ? pattern.coordinated : 0;
    this.entering = display.nexts !== 0 && !(display.nexts & sequencer.group);
    const group = this.entering ? display.nexts : sequencer.group;
    this.place = this.sequence.findIndex(({ mask }) => mask & group);
    this.barred =
      (orders.omit & ~orders.outOfTurn & ~favour.omits) | remote.omit | (pattern?.cycle ? pattern.omitted : 0);

    const served = plan.having.enabled & ~this.barred & ~favour.omits;
    const walkRecalls = orders.pedestrianRecall & ~detectors.pedestrianRecalls;
    this.walkable = plan.withWalk & ~remote.pedestrianOmit;
    const walks = this.walkable & served & ~favour.pedestrianOmits;
    this.walkCalls = (detectors.pedestrianCalls | remote.pedestrianCalls | walkRecalls) & walks;
    this.resting = plan.having.restInWalk | orders.restInWalk | orders.nonActuated;
    // The cycle omits a late walk, and then its call asks for nothing.
    const byWalk = this.timer ? 0 : ALL;
    const minimumRecall = orders.minimumRecall & ~(favour.phases & ~plan.having.minimumRecall);
    const recalls = minimumRecall | orders.maximumRecall | remote.vehicleCalls | this.coordinated;
    this.recalls = (recalls | (walkRecalls & walks & byWalk)) & served;
    const waiting = detectors.locked | (this.walkCalls & byWalk & ~display.walks);
    this.calls = (this.recalls | (waiting & ~display.greens & ~display.nexts)) & served;
  }

  isConditional(ring: Ring): boolean {
    return ring.conditional && !this.entering;
  }

  /** Where a ring goes on from, in its order for the present group: after its next phase, or else after its last. */
  onwardOf({ next, position }: Ring, order: readonly Phase[]): number {
    const number = next?.number ?? (this.entering ? 0 : position);
    let at = order.length;
    while (at > 0 && order[at - 1].number !== number) at--;
    return at;
  }

  /** Whether a green in this group may wait for another ring, or end for one, before the barrier. */
  isTangled({ mask, rings }: Sequence[number]): boolean {
    for (const order of rings) {
      for (const phase of order) {
        if (mask & ~phase.concurrent & ~this.plan.rings[phase.ring - 1]) return true;
      }
    }
    return false;
  }

  /** The steps until the clearances that are running, and red revert, let this phase start. */
  untilFree(phase: Phase): number {
    const ring = this.rings[phase.ring - 1];
    const yellow = this.controller.display.yellows & phase.bit;
    const revert = yellow
      ? ring.clearanceLeft(phase) + Math.max(1, phase.redRevert)
      : this.controller.sequencer.revertLeft(phase);
    return Math.max(revert, this.untilCleared(phase));
  }

  untilCleared(phase: Phase): number {
    let wait = 0;
    for (const ring of this.rings) {
      const other = ring.phase;
      if (!other || !ring.isClearing) continue;
      if (!(other.bit & phase.concurrent) || other.opposing & phase.bit) wait = Math.max(wait, ring.untilClear(other));
    }
    return wait;
  }

  /** The least and the most steps for which the overlaps, as they now are, keep this phase from starting. */
  heldByOverlaps(phase: Phase, most: boolean): number {
    const { display, sequencer } = this.controller;
    let wait = 0;
    for (let place = 0; place < this.plan.overlaps.length; place++) {
      const overlap = this.plan.overlaps[place];
      const { bit, conflicts, modifiers, included } = overlap;
      if (!(display.overlapOns & bit) || !((conflicts | (most ? modifiers : 0)) & phase.bit)) continue;
      const going = display.overlapGreens & bit;
      // One that still goes may take up the clearance of another phase, or be cut short by a modifier.
      if (!most && (going || (modifiers && !(display.overlapYellows & bit)) || display.overlapCrossings & bit))
        continue;
      wait = Math.max(wait, sequencer.overlaps.untilClear(overlap, place) + (going ? 1 : 0));
      if (most && (included & (display.greens | display.nexts) || carriersOf(overlap) & modifiers & display.ons))
        wait = Math.max(wait, tailOf(this.plan, overlap) + 1);
    }
    return wait;
  }
}

/** The phases whose clearances an overlap may show while another waits. An arrow's only turn waits for no turn. */
export function carriersOf({ head, included, modifiers }: Overlap): number {
  return head && modifiers & (modifiers - 1) ? included | modifiers : included;
}

/** The most time from the end of an overlap's last green phase to the end of its own clearance. */
export function tailOf({ phases }: TimingPlan, overlap: Overlap): number {
  let yellow = 0;
  let red = 0;
  for (const phase of phases) {
    if (!(phase.bit & carriersOf(overlap))) continue;
    yellow = Math.max(yellow, phase.yellow);
    red = Math.max(red, phase.redClear);
  }
  const { type, walk, trailGreen, trailYellow, trailRed, pedestrianClear } = overlap;
  if (type === OVERLAP_TYPE.pedestrianNormal) return walk + trailGreen + pedestrianClear + red;
  return Math.max(yellow + red, trailGreen && trailGreen + (trailYellow || yellow) + trailRed);
}

/** Steps until a crossing that is timing shows Don't Walk, unless its Walk rests or a preempt cuts it. */
export function untilDontWalk(ring: Ring, phase: Phase): number {
  if (ring.crossing === 'dontWalk') return 0;
  return ring.crossingLeft(phase) + (ring.crossing === 'walk' ? phase.pedestrianClear : 0);
}
