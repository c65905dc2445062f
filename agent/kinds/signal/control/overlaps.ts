import type { TimingPlan } from '../plan/plan.ts';
import type { Overlap } from '../plan/tables.ts';
import type { Display } from './display.ts';
import type { Orders } from './orders.ts';
import type { Ring } from './ring.ts';

interface Timer {
  interval: 'green' | 'trail' | 'yellow' | 'redClear' | 'red';
  /** Steps left in a trailing green or a clearance; in red, until it may turn green again. */
  left: number;
  // The clearances of the phase that last carried it.
  yellow: number;
  redClear: number;
  redRevert: number;
}

/**
 * Overlaps follow their phases as overlapType describes, but time their own clearances. So one that stayed green for a
 * next phase still gets a whole yellow when a preempt takes that phase away.
 */
export class Overlaps {
  /** The phases that must wait for an overlap to clear. */
  blocked = 0;
  readonly #display: Display;
  /** In the order of the plan's overlaps. */
  #timers: Timer[] = [];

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
      const timer = (this.#timers[i] ??= { interval: 'red', left: 0, yellow: 0, redClear: 0, redRevert: 0 });
      if (timer.left > 0 && !(orders.stopTime & overlap.included)) timer.left -= steps;
      this.#advance(overlap, timer, orders);
      if (timer.interval === 'green') borrowClearances(overlap, timer, rings);
      this.#show(overlap, timer);
    }
  }

  #advance(overlap: Overlap, timer: Timer, orders: Orders): void {
    const { greens, yellows, nexts } = this.#display;
    const barred = (orders.overlapOmit & overlap.bit) | ((greens | yellows) & overlap.modifiers);
    const carried = !barred && (greens & overlap.included) !== 0;
    if (timer.interval === 'green') {
      if (carried || (!barred && nexts & overlap.included)) return;
      if (overlap.trailGreen === 0 || barred) return enter(timer, 'yellow', timer.yellow);
      return enter(timer, 'trail', overlap.trailGreen);
    }
    if (timer.interval === 'trail' && carried) return enter(timer, 'green', 0);
    if (timer.left > 0) return;
    if (timer.interval === 'trail') {
      timer.redClear = overlap.trailRed;
      return enter(timer, 'yellow', overlap.trailYellow || timer.yellow);
    }
    if (timer.interval === 'yellow') enter(timer, 'redClear', timer.redClear);
    if (timer.interval === 'redClear' && timer.left === 0)
      enter(timer, 'red', Math.max(1, timer.redRevert - timer.redClear));
    if (timer.interval === 'red' && timer.left === 0 && carried) enter(timer, 'green', 0);
  }

  #blank(): void {
    const display = this.#display;
    this.blocked =
      display.overlapGreens =
      display.overlapTrails =
      display.overlapYellows =
      display.overlapRedClears =
        0;
  }

  #show({ bit, conflicts }: Overlap, { interval }: Timer): void {
    const display = this.#display;
    if (interval === 'red') return;
    if (interval === 'yellow') display.overlapYellows |= bit;
    else if (interval === 'redClear') display.overlapRedClears |= bit;
    else display.overlapGreens |= bit;
    if (interval === 'trail') display.overlapTrails |= bit;
    this.blocked |= conflicts;
  }
}

function enter(timer: Timer, interval: Timer['interval'], steps: number): void {
  timer.interval = interval;
  timer.left = steps;
}

function borrowClearances(overlap: Overlap, timer: Timer, rings: readonly Ring[]): void {
  let first = true;
  for (const { phase, interval } of rings) {
    if (!phase || interval !== 'green' || !(phase.bit & overlap.included)) continue;
    timer.yellow = Math.max(phase.yellow, first ? 0 : timer.yellow);
    timer.redClear = Math.max(phase.redClear, first ? 0 : timer.redClear);
    timer.redRevert = phase.redRevert;
    first = false;
  }
}
