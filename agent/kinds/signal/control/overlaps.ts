import { OVERLAP_TYPE, type Overlap } from '../plan/outputs.ts';
import type { TimingPlan } from '../plan/plan.ts';
import type { Display } from './display.ts';
import type { Orders } from './orders.ts';
import { PedestrianOverlap } from './pedestrian-overlap.ts';
import type { Ring } from './ring.ts';
import { VehicleOverlap } from './vehicle-overlap.ts';

/** Times the overlaps in use, and tells the sequencer which phases they hold back. */
export class Overlaps {
  /** The phases that must wait for an overlap to clear. */
  blocked = 0;
  readonly #display: Display;
  /** In the order of the plan's overlaps. */
  #timers: (VehicleOverlap | PedestrianOverlap)[] = [];

  constructor(display: Display) {
    this.#display = display;
  }

  reset(): void {
    this.#timers = [];
    this.#blank();
  }

  /** Call it with the step that has passed before phases start, and with 0 after, so that overlaps start with them. */
  update(plan: TimingPlan, orders: Orders, rings: readonly Ring[], steps: 0 | 1): void {
    if (plan.overlaps.length === 0) return;
    this.#blank();
    for (let i = 0; i < plan.overlaps.length; i++) {
      const overlap = plan.overlaps[i];
      const timer = (this.#timers[i] ??= this.#timerFor(overlap));
      timer.advance(overlap, orders, rings, orders.stopTime & overlap.included ? 0 : steps);
      this.blocked |= timer.show(overlap);
    }
  }

  /** Steps left in the yellow or pedestrian clearance of the overlap at this place among the plan's. */
  clearanceLeft(overlap: Overlap, place: number): number {
    return this.#timers[place].clearanceLeft(overlap);
  }

  /** Steps until that overlap, once its green is ending, lets conflicting phases start. */
  untilClear(overlap: Overlap, place: number): number {
    return this.#timers[place]?.untilClear(overlap) ?? 0;
  }

  /** Steps until its trailing green or timed Walk may end or, in red, until it may go again. */
  timerLeft(overlap: Overlap, place: number): number {
    return this.#timers[place]?.timerLeft(overlap) ?? 0;
  }

  #timerFor({ type }: Overlap): VehicleOverlap | PedestrianOverlap {
    return new (type === OVERLAP_TYPE.pedestrianNormal ? PedestrianOverlap : VehicleOverlap)(this.#display);
  }

  #blank(): void {
    const display = this.#display;
    this.blocked = display.overlapGreens = display.overlapYellows = display.overlapRedClears = 0;
    display.overlapTrails = display.overlapYielding = display.overlapDarks = display.overlapCrossings = 0;
  }
}
