import type { Overlap } from '../plan/outputs.ts';
import type { Preempt } from '../plan/tables.ts';
import type { Display } from './display.ts';
import type { Orders } from './orders.ts';
import type { Ring } from './ring.ts';

type Interval = 'walk' | 'trail' | 'clear' | 'redClear' | 'dontWalk';

/** An overlap of type pedestrianNormal. It gives a Walk whenever an included phase begins its green or its own Walk. */
export class PedestrianOverlap {
  #interval: Interval = 'dontWalk';
  #elapsed = 0;
  /** A Walk is owed to the phase now being served. */
  #due = false;
  // The included phases as they were when last seen.
  #served = 0;
  #walks = 0;
  /** As it stood when the clearance began. A later set can lengthen it but never shorten it. */
  #clear = 0;
  #redClear = 0;
  readonly #display: Display;

  constructor(display: Display) {
    this.#display = display;
  }

  advance(overlap: Overlap, orders: Orders, rings: readonly Ring[], steps: number): void {
    const entry = cuttingPreempt(overlap, orders);
    const barred = entry !== undefined || (orders.overlapOmit & overlap.bit) !== 0;
    this.#elapsed += steps;
    this.#watchPhases(overlap.included, rings);
    if (this.#due && !barred && this.#interval !== 'clear') {
      this.#due = false;
      this.#enter('walk');
    }
    if (this.#interval === 'walk' && (barred || !this.#isHeld(overlap))) {
      if (this.#elapsed >= Math.min(overlap.walk, entry?.minimumWalk ?? Infinity)) this.#enter('trail');
    }
    if (this.#interval === 'trail' && (barred || this.#elapsed >= overlap.trailGreen)) {
      this.#clear = overlap.pedestrianClear;
      this.#enter('clear');
    }
    if (this.#interval === 'clear') {
      const clear = Math.max(this.#clear, overlap.pedestrianClear);
      if (this.#elapsed >= Math.min(clear, entry?.enterPedestrianClear ?? Infinity)) this.#enter('redClear');
    }
    if (this.#interval === 'redClear' && this.#elapsed >= this.#redClear) this.#enter('dontWalk');
  }

  clearanceLeft({ pedestrianClear }: Overlap): number {
    return Math.max(1, Math.max(this.#clear, pedestrianClear) - this.#elapsed);
  }

  untilClear(overlap: Overlap): number {
    if (this.#interval === 'dontWalk') return 0;
    if (this.#interval === 'redClear') return this.#redClear - this.#elapsed;
    if (this.#interval === 'clear') return this.clearanceLeft(overlap) + this.#redClear;
    return this.timerLeft(overlap) + overlap.pedestrianClear + this.#redClear;
  }

  timerLeft({ walk, trailGreen }: Overlap): number {
    if (this.#interval === 'walk') return Math.max(1, walk - this.#elapsed) + trailGreen;
    return this.#interval === 'trail' ? Math.max(1, trailGreen - this.#elapsed) : 0;
  }

  /** Returns the phases that must wait for it. */
  show({ bit, conflicts }: Overlap): number {
    const display = this.#display;
    display.overlapCrossings |= bit;
    if (this.#interval === 'dontWalk') return 0;
    if (this.#interval === 'clear') display.overlapYellows |= bit;
    else if (this.#interval === 'redClear') display.overlapRedClears |= bit;
    else display.overlapGreens |= bit;
    return conflicts;
  }

  #watchPhases(included: number, rings: readonly Ring[]): void {
    const walks = this.#display.walks & included;
    const served = (this.#display.greens & included) | walks;
    const begun = (served & ~this.#served) | (walks & ~this.#walks);
    this.#due = served !== 0 && (this.#due || begun !== 0);
    this.#served = served;
    this.#walks = walks;
    for (const { phase } of rings) if (phase && phase.bit & begun) this.#redClear = phase.redClear;
  }

  #isHeld({ included, walk }: Overlap): boolean {
    return this.#walks !== 0 || (this.#display.nexts & included) !== 0 || (walk === 0 && this.#served !== 0);
  }

  #enter(interval: Interval): void {
    this.#interval = interval;
    this.#elapsed = 0;
  }
}

/** The preempt whose entry times apply to it: one that is under way and has no place for it. */
function cuttingPreempt({ bit, included }: Overlap, { entry, target = 0 }: Orders): Preempt | undefined {
  if (!entry) return undefined;
  const listed = target === entry.dwellPhases ? entry.dwellOverlaps : entry.trackOverlaps;
  return listed & bit && target & included ? undefined : entry;
}
