import { PHASES, RINGS } from '../../capacity.ts';
import { clearanceOf, type Phase } from '../../plan/phases.ts';
import type { ConcurrencyGroup } from '../../plan/sequence.ts';
import type { LatestStarts } from './latest-starts.ts';
import type { Lane, LongestGreens } from './longest-greens.ts';
import type { Outlook } from './outlook.ts';

/** How long the phases that may or may not be served can hold the rings up. */
export class Stragglers {
  readonly #outlook: Outlook;
  readonly #lanes: readonly Lane[];
  readonly #starts: LatestStarts;
  readonly #greens: LongestGreens;

  constructor(outlook: Outlook, lanes: readonly Lane[], starts: LatestStarts, greens: LongestGreens) {
    this.#outlook = outlook;
    this.#lanes = lanes;
    this.#starts = starts;
    this.#greens = greens;
  }

  /** When a phase is ready that may be chosen at any time until `until`, or 0 if its window is shut until then. */
  readyOf(phase: Phase, until: number, clearance: number, lane: Lane): number {
    const timer = this.#outlook.timer;
    if (until === Infinity) return until;
    let opens = this.#starts.openingFor(phase, lane);
    let chosen = until;
    if (timer && !(phase.bit & this.#outlook.coordinated)) {
      const window = timer.windowOf(phase);
      if (until < opens) return 0;
      opens = timer.opening(window, until);
      chosen = Math.min(until, opens + window.lastCall);
    }
    return this.#greens.readyAfter(phase, this.#starts.startOf(phase, chosen, clearance), opens, lane);
  }

  /** Each straggler may be called just as the other rings are ready to cross. */
  barrier(): number {
    let barrier = 0;
    for (const { ready } of this.#lanes) barrier = Math.max(barrier, ready);
    // Within windows, the order in which they are called matters, and they can come only once.
    for (let pass = 0; pass < (this.#outlook.timer ? PHASES : 1); pass++) {
      const before = barrier;
      for (const lane of this.#lanes) {
        for (const phase of lane.stragglers) {
          barrier = Math.max(barrier, this.readyOf(phase, barrier, lane.clearance, lane));
        }
      }
      if (barrier === before || !this.#outlook.timer) return barrier;
    }
    return Infinity;
  }

  /** A ring may turn back once at the barrier, for the minimum of an earlier phase or until the others are ready. */
  conditionalDelay({ mask, rings }: ConcurrencyGroup, barrier: number): number {
    const { plan, barred, coordinated } = this.#outlook;
    let delay = 0;
    for (let r = 0; r < RINGS && plan.having.conditionalService & mask; r++) {
      const order = rings[r];
      if (!(plan.having.conditionalService & mask & plan.rings[r]) || barrier === Infinity) continue;
      const lane = this.#lanes[r];
      for (const phase of order) lane.clearance = Math.max(lane.clearance, clearanceOf(phase));
      let longest = 0;
      for (const phase of order.slice(0, -1)) {
        if (phase.bit & barred) continue;
        const start = this.#starts.startOf(phase, barrier, Math.max(lane.clearance, phase.yellow + phase.redRevert));
        const initial = Math.max(phase.minimumGreen, phase.addedInitial > 0 ? phase.maximumInitial : 0);
        const crowded = rings.filter((each) => each.length > 0).length > 2;
        const ready =
          crowded || phase.bit & coordinated
            ? this.#greens.readyAfter(phase, start, 0, lane, true)
            : this.#greens.extended(phase, start + initial);
        longest = Math.max(longest, ready - barrier);
      }
      delay += longest;
    }
    return delay;
  }
}
