import type { Ring } from '../../control/ring.ts';
import { lowest } from '../../masks.ts';
import { OVERLAP_TYPE } from '../../plan/outputs.ts';
import { clearanceOf, type Phase } from '../../plan/phases.ts';
import type { Lane } from './longest-greens.ts';
import { AT_ONCE, carriersOf, type Outlook, tailOf } from './outlook.ts';

/** The window that a phase's turn falls in, and how long clearances, overlaps and guards may then keep it waiting. */
export class LatestStarts {
  /** Phases whose turn has come once. */
  seen = 0;
  /** For each phase, the latest time until which its red revert may last. */
  readonly reverts = AT_ONCE.slice();
  readonly #outlook: Outlook;
  readonly #lanes: readonly Lane[];
  readonly #tails: readonly number[];

  constructor(outlook: Outlook, lanes: readonly Lane[]) {
    const { plan } = outlook;
    this.#outlook = outlook;
    this.#lanes = lanes;
    this.#tails = plan.overlaps.map((overlap) => tailOf(plan, overlap));
  }

  /** The first opening of a phase's window that its ring can still use. For a coordinated phase, its yield point. */
  openingFor(phase: Phase, { passed }: Lane, chosen = false): number {
    const timer = this.#outlook.timer;
    if (!timer) return 0;
    const window = timer.windowOf(phase);
    if (!window) return 0;
    const opens = timer.opening(window, passed);
    if (phase.bit & this.#outlook.coordinated) {
      // One that was still red at its yield point does not wait for the next.
      const { orders, remote, display } = this.#outlook.controller;
      const released = phase.bit & ~(orders.hold & ~remote.hold) & ~display.greens & ~display.yellows & ~this.seen;
      return released ? timer.opening(window, 0) : opens + timer.length;
    }
    return chosen || opens + window.lastCall >= Math.max(1, passed) ? opens : opens + timer.length;
  }

  /** For the phase that a ring has already chosen. */
  startOfNext(ring: Ring, next: Phase): number {
    const outlook = this.#outlook;
    // A green that is in the way and has not ended was ready when this was chosen, but it need not stay so.
    if (outlook.controller.display.greens & ~next.concurrent) return Infinity;
    const leading = ring.interval === 'leadingWalk';
    const start = leading ? ring.clearanceLeft(next) : 1;
    // A leading walk sees the end of a guarded phase's or an overlap's clearance only at the next step.
    const free = Math.max(outlook.untilFree(next), outlook.heldByOverlaps(next, true)) + (leading ? 1 : 0);
    return this.#pastGuards(next, Math.max(start, free)) + this.#lateYellowFor(next);
  }

  startOf(phase: Phase, chosen: number, clearance: number): number {
    const i = phase.number - 1;
    const outlook = this.#outlook;
    const start = Math.max(1, chosen) + Math.max(clearance, this.#heldByOverlaps(phase));
    const guards = (outlook.plan.guarded | outlook.plan.guardedArrows) === 0 ? start : this.#pastGuards(phase, start);
    return Math.max(guards, this.reverts[i], outlook.controller.sequencer.revertLeft(phase));
  }

  /** The longest that overlaps may hold a phase back. One that conflicts with the phase before it has cleared already. */
  #heldByOverlaps({ bit, concurrent, ring }: Phase): number {
    const { overlaps, rings } = this.#outlook.plan;
    const { last } = this.#lanes[ring - 1];
    let held = 0;
    for (let place = 0; place < overlaps.length; place++) {
      const overlap = overlaps[place];
      const { conflicts, modifiers, included, trailGreen, type } = overlap;
      if (!((conflicts | modifiers) & bit)) continue;
      // A modifier waits for a yellow that may begin as late as the modifier was to.
      if (modifiers & bit && carriersOf(overlap) & concurrent) held = Math.max(held, 2 * this.#tails[place]);
      else if (last & ~conflicts) {
        // A plain overlap that ends with the ring's last phase takes that phase's clearance.
        const plain = type === OVERLAP_TYPE.normal && trailGreen === 0 && !(included & ~rings[ring - 1]);
        if (!plain || last & ~conflicts & ~included) held = Math.max(held, this.#tails[place]);
      }
    }
    return held;
  }

  /** A phase does not start while one that it opposes clears, and that one may end at any time before. */
  #pastGuards(phase: Phase, start: number): number {
    const { plan, controller } = this.#outlook;
    let late = start;
    for (const overlap of plan.overlaps)
      if (overlap.guarded && overlap.included & phase.bit) late += tailOf(plan, overlap);
    for (
      let rest = plan.guarded & (controller.display.greens | controller.display.nexts);
      rest !== 0;
      rest &= rest - 1
    ) {
      const guarded = plan.phases[lowest(rest) - 1];
      if (guarded.opposing & phase.bit) late += clearanceOf(guarded) + phase.leadingWalk;
    }
    return late;
  }

  /** Nor does a modifier start in its overlap's yellow, which may begin at any time if the two can be green together. */
  #lateYellowFor({ bit, concurrent }: Phase): number {
    const { plan, controller } = this.#outlook;
    const beside = concurrent & (controller.display.greens | controller.display.nexts);
    let delay = 0;
    for (const overlap of plan.overlaps)
      if (overlap.modifiers & bit && carriersOf(overlap) & beside) delay += tailOf(plan, overlap);
    return delay;
  }
}
