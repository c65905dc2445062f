import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { TimingPlan } from '../plan/plan.ts';
import type { Preempt } from '../plan/tables.ts';
import type { Coordinator } from './coordinator.ts';
import type { Orders } from './orders.ts';
import type { Ring } from './ring.ts';
import type { Waits } from './waits.ts';

const EXIT = asc.preemptExitType.syntax.labels;

/** Chooses the way out of a preempt, as preemptExitType says. A way that has nothing to offer uses the exit phases. */
export class Exits {
  /** The phases that were still in their minimum green when preemption began. */
  #short = 0;
  readonly #rings: readonly Ring[];
  readonly #waits: Waits;
  readonly #coordinator: Coordinator;

  constructor(rings: readonly Ring[], waits: Waits, coordinator: Coordinator) {
    this.#rings = rings;
    this.#waits = waits;
    this.#coordinator = coordinator;
  }

  noteEntry(): void {
    this.#short = 0;
    for (const { phase, interval, green } of this.#rings) {
      if (!phase) continue;
      if (interval === 'leadingWalk' || (interval === 'green' && !green.isPastInitial(phase))) this.#short |= phase.bit;
    }
  }

  /** The phases to serve first. With none, the signal carries on from where it is. */
  choose(plan: TimingPlan, { exitType, exitPhases, dwellPhases }: Preempt, { banned, omit }: Orders): number {
    if (exitType === EXIT.exitCoord && this.#coordinator.rejoin()) return 0;
    const short = exitType === EXIT.shortService ? this.#short & ~dwellPhases & ~omit : 0;
    const queued = exitType === EXIT.queueDelayRecovery ? this.#longestWaiting(plan, plan.having.enabled) : 0;
    return short || queued || exitPhases & ~banned;
  }

  /** The phase among these that has waited longest, and likewise of those that can time with it. */
  #longestWaiting(plan: TimingPlan, among: number): number {
    const oldest = this.#waits.oldest(among);
    if (!oldest) return 0;
    const { bit, concurrent } = plan.phases[oldest.phase - 1];
    return bit | this.#longestWaiting(plan, among & concurrent & ~bit);
  }
}
