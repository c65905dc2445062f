import { OVERLAP_TYPE, type Overlap } from '../plan/outputs.ts';
import type { Display } from './display.ts';
import type { Orders } from './orders.ts';
import type { Ring } from './ring.ts';

/** In `supplanted` a modifier's green has put it out. It is red, but its traffic is still owed time to clear. */
type Interval = 'green' | 'trail' | 'yellow' | 'redClear' | 'supplanted' | 'red';

/**
 * Follows its phases as overlapType describes, but times its own clearances. So an overlap that stayed green for a next
 * phase still gets a whole yellow when a preempt takes that phase away. For an arrow, green is the flashing arrow.
 */
export class VehicleOverlap {
  #interval: Interval = 'red';
  /** Steps left in a trailing green or a clearance; in red, until it may turn green again. */
  #left = 0;
  /** An arrow is showing the intervals of its protected turn. */
  #protected = false;
  // The clearances of the phase that last carried it.
  #yellow = 0;
  #redClear = 0;
  #redRevert = 0;
  readonly #display: Display;

  constructor(display: Display) {
    this.#display = display;
  }

  advance(overlap: Overlap, orders: Orders, rings: readonly Ring[], steps: number): void {
    if (this.#left > 0) this.#left -= steps;
    if (overlap.head && this.#followTurn(overlap.modifiers)) return;
    const before = this.#interval;
    const supplanted = (this.#display.greens & overlap.modifiers) !== 0;
    // A guarded arrow that is flashing cannot be stopped before its opposing traffic is.
    const mustGoOn = overlap.guarded && before === 'green' && (this.#display.greens & overlap.included) !== 0;
    if (supplanted && (before === 'green' || before === 'trail')) {
      this.#enter('supplanted', this.#yellow + this.#redClear);
    } else this.#followIncluded(overlap, supplanted || (!mustGoOn && (orders.overlapOmit & overlap.bit) !== 0));
    if (this.#interval !== 'green') return;
    const { greens, ons } = this.#display;
    this.#borrowClearances(rings, overlap.included & greens || (before === 'green' ? 0 : overlap.included & ons));
  }

  clearanceLeft(): number {
    return Math.max(1, this.#left);
  }

  untilClear({ trailGreen, trailYellow, trailRed }: Overlap): number {
    const trailing = (trailYellow || this.#yellow) + trailRed;
    if (this.#interval === 'red' || this.#protected) return 0;
    if (this.#interval === 'green') return Math.max(this.#yellow + this.#redClear, trailGreen && trailGreen + trailing);
    return this.#left + (this.#interval === 'trail' ? trailing : this.#interval === 'yellow' ? this.#redClear : 0);
  }

  timerLeft(): number {
    return this.#left + (this.#interval === 'redClear' ? Math.max(1, this.#redRevert - this.#redClear) : 0);
  }

  /** Returns the phases that must wait for it. */
  show({ bit, head, conflicts, modifiers }: Overlap): number {
    const display = this.#display;
    const interval = this.#interval;
    if (interval === 'red') return 0;
    if (interval === 'green' || interval === 'trail') display.overlapGreens |= bit;
    else if (interval === 'yellow') display.overlapYellows |= bit;
    else display.overlapRedClears |= bit;
    if (interval === 'trail') display.overlapTrails |= bit;
    if (head && !this.#protected) display.overlapYielding |= bit;
    if (head?.sections === 4 && this.#protected && interval === 'green') display.overlapDarks |= bit;
    // A modifier's green would cut the clearance short.
    return interval === 'yellow' || (head && interval === 'redClear') ? conflicts | modifiers : conflicts;
  }

  /** A protected turn always shows on its head, whatever a preempt lists. Returns whether it is showing. */
  #followTurn(turns: number): boolean {
    const { greens, yellows, ons } = this.#display;
    if (!this.#protected && !(greens & turns)) return false;
    this.#protected = (ons & turns) !== 0;
    this.#enter(greens & turns ? 'green' : yellows & turns ? 'yellow' : this.#protected ? 'redClear' : 'red', 0);
    return this.#protected;
  }

  #followIncluded(overlap: Overlap, barred: boolean): void {
    const { greens, yellows, redClears } = this.#display;
    const { included, trailGreen } = overlap;
    const awaited = !barred && this.#awaitsNext(overlap);
    const carried = (!barred && (greens & included) !== 0) || (awaited && ((yellows | redClears) & included) !== 0);
    if (this.#interval === 'green') {
      if (carried || awaited) return;
      return trailGreen === 0 || barred ? this.#enter('yellow', this.#yellow) : this.#enter('trail', trailGreen);
    }
    if (carried && (this.#interval === 'trail' || this.#interval === 'supplanted')) return this.#enter('green', 0);
    if (this.#left > 0) return;
    if (this.#interval === 'trail') {
      this.#redClear = overlap.trailRed;
      return this.#enter('yellow', overlap.trailYellow || this.#yellow);
    }
    if (this.#interval === 'supplanted') this.#enter('red', 0);
    if (this.#interval === 'yellow') this.#enter('redClear', this.#redClear);
    if (this.#interval === 'redClear' && this.#left === 0) {
      this.#enter('red', Math.max(1, this.#redRevert - this.#redClear));
    }
    if (this.#interval === 'red' && this.#left === 0 && carried) this.#enter('green', 0);
  }

  /** Whether a next phase keeps it going through the change. */
  #awaitsNext({ type, head, included, modifiers }: Overlap): boolean {
    const { nexts } = this.#display;
    if (head) return head.bridges && (nexts & (included | modifiers)) !== 0;
    return (nexts & included) !== 0 && !(type === OVERLAP_TYPE.minusGreenYellowAlternate && nexts & modifiers);
  }

  #enter(interval: Interval, steps: number): void {
    this.#interval = interval;
    this.#left = steps;
  }

  #borrowClearances(rings: readonly Ring[], phases: number): void {
    if (phases === 0) return;
    this.#yellow = this.#redClear = 0;
    for (const { phase } of rings) {
      if (!phase || !(phase.bit & phases)) continue;
      this.#yellow = Math.max(phase.yellow, this.#yellow);
      this.#redClear = Math.max(phase.redClear, this.#redClear);
      this.#redRevert = phase.redRevert;
    }
  }
}
