import { PHASES, SECOND } from '../capacity.ts';
import { upTo } from '../masks.ts';
import { clearanceOf, type Phase } from '../plan/phases.ts';
import type { TimingPlan } from '../plan/plan.ts';
import type { Coordinator } from './coordinator.ts';
import type { Display } from './display.ts';
import type { Orders } from './orders.ts';
import type { Ring } from './ring.ts';
import type { Sequencer } from './sequencer.ts';

/** Early green begins this long before the vehicle is due, and sooner by the least that waiting phases need. */
const LEAD = 15 * SECOND;

/** For each phase, the steps by which priority may lengthen and shorten its green. */
export interface Limits {
  readonly extensions: readonly number[];
  readonly reductions: readonly number[];
}

/** The masks of the phases that priority may call and extend, and of those whose vehicles or pedestrians it may omit. */
export interface Reach {
  readonly phases: number;
  readonly omits: number;
  readonly pedestrianOmits: number;
}

/** The priority request that is being served. Lists of phases are masks. */
export interface Wish extends Reach {
  /** Steps until the vehicle is at the stop line. */
  untilArrival: number;
  /** Those of `phases` that have not been green since it got there. */
  owed: number;
  /** Set here, and never cleared: the way is being made, a green was cut or skipped, a green was extended. */
  near: boolean;
  early: boolean;
  extended: boolean;
}

const NO_REACH: Reach = { phases: 0, omits: 0, pedestrianOmits: 0 };
const NO_LIMITS: Limits = { extensions: upTo(PHASES).map(() => 0), reductions: upTo(PHASES).map(() => 0) };

/** What priority does to the timing. It only adds orders, so it can cut no minimum, walk or clearance. */
export class Favour {
  wish: Wish | undefined;
  limits = NO_LIMITS;
  /** That of all the open requests, active or queued. */
  open = NO_REACH;
  /** That of the request which had a hand in the latest step's orders. It may have closed since. */
  #ordered = NO_REACH;
  /** The greens that were kept from ending in the last step. */
  #held = 0;
  readonly #display: Display;
  readonly #sequencer: Sequencer;
  readonly #coordinator: Coordinator;

  constructor(display: Display, sequencer: Sequencer, coordinator: Coordinator) {
    this.#display = display;
    this.#sequencer = sequencer;
    this.#coordinator = coordinator;
  }

  // What priority has touched in the latest step, or may yet touch.
  get phases(): number {
    return this.open.phases | this.#ordered.phases;
  }

  get omits(): number {
    return this.open.omits | this.#ordered.omits;
  }

  get pedestrianOmits(): number {
    return this.open.pedestrianOmits | this.#ordered.pedestrianOmits;
  }

  /** How many steps later than otherwise this phase's present or next green may still end. */
  extensionOf({ bit, number, ring }: Phase): number {
    if (!(this.open.phases & bit)) return 0;
    const used = this.#display.greens & bit ? this.#sequencer.rings[ring - 1].green.extended : 0;
    return Math.max(0, this.limits.extensions[number - 1] - used);
  }

  /** How many steps before its maximum, force-off or yield point this phase's green may be ended. */
  reductionOf({ bit, number, concurrent }: Phase): number {
    return this.open.phases & ~bit & ~concurrent ? this.limits.reductions[number - 1] : 0;
  }

  /** In a step that gives no priority. */
  rest(): void {
    this.#held = 0;
    this.#ordered = NO_REACH;
  }

  /** Before the coordinator's step: the cycle timer waits for an extension, and skips to an early yield point. */
  moveCycle(wish: Wish, plan: TimingPlan, orders: Orders): void {
    const coordinator = this.#coordinator;
    const { rings } = this.#sequencer;
    if (rings.some((ring) => this.#isExtending(ring, plan, orders))) {
      for (const ring of rings) if (ring.members & this.#held & this.#display.greens) ring.green.extended++;
      coordinator.waits = rings.some(({ phase, green }) => phase && phase.bit & this.#held && green.forced);
    }
    const coordinated = coordinator.pattern?.cycle ? coordinator.pattern.coordinated : 0;
    if (!wish.near || coordinated !== this.#display.greens || coordinated & wish.phases) return;
    let most = Infinity;
    for (const { phase, hasMetMinimums } of rings) {
      if (!phase || !(phase.bit & coordinated)) continue;
      most = Math.min(most, hasMetMinimums && wish.owed & ~phase.concurrent ? this.reductionOf(phase) : 0);
    }
    if (coordinator.skipToYield(most)) wish.early = true;
  }

  /** After the coordinator's step. `forcedOff` is what the centre forces off, which is never extended. */
  order(wish: Wish, plan: TimingPlan, orders: Orders, forcedOff: number): void {
    const { greens } = this.#display;
    const waiting = wish.owed & ~greens;
    wish.near ||= waiting !== 0 && wish.untilArrival <= LEAD + this.#leastWait(wish, plan);
    for (const { phase } of this.#sequencer.rings) {
      if (!phase || !(phase.bit & greens & wish.phases & ~forcedOff)) continue;
      // A green that cannot last until the vehicle comes is better ended now.
      if (Math.max(0, wish.untilArrival) < this.extensionOf(phase)) orders.extend |= phase.bit;
    }
    this.#held = orders.extend;
    this.#ordered = wish;
    if (!wish.near) return;
    const omits = wish.omits & ~wish.phases & ~(this.#coordinator.chosen?.coordinated ?? 0);
    orders.minimumRecall |= waiting;
    orders.omit |= omits;
    orders.banned |= omits;
    orders.outOfTurn &= ~omits;
    orders.pedestrianOmit |= wish.pedestrianOmits & ~orders.nonActuated;
    if (waiting !== 0 && omits & this.#sequencer.vehicleCalls & ~greens) wish.early = true;
    for (const { phase, green } of this.#sequencer.rings) {
      if (!phase || !(phase.bit & greens & ~wish.phases) || !(waiting & ~phase.concurrent)) continue;
      const left = Math.min(green.maximum - green.maximumTimer - 1, orders.untilForceOff[phase.ring - 1]);
      if (green.elapsed === 0 || left > this.reductionOf(phase)) continue;
      orders.forceOff |= phase.bit;
      wish.early ||= left > 0 && !green.gapped;
    }
  }

  /** After the sequencer's step, so that an extension is logged in the step in which the green would have ended. */
  noteExtension(plan: TimingPlan, orders: Orders): void {
    const { wish } = this;
    if (!wish || this.#held === 0) return;
    for (const ring of this.#sequencer.rings) wish.extended ||= this.#isExtending(ring, plan, orders);
  }

  /** Whether the green would have ended in the last step but for priority. */
  #isExtending(ring: Ring, plan: TimingPlan, orders: Orders): boolean {
    const { phase } = ring;
    if (!phase || !(phase.bit & this.#held) || !ring.spent) return false;
    const { greens } = this.#display;
    const rivals = ring.rivals | (plan.having.softRecall & ~greens & ~phase.concurrent) | (orders.redRest & phase.bit);
    if (plan.groups.some((group) => group & phase.bit && group & rivals)) return true;
    // Greens cross a barrier together, so one that waits for another costs nothing.
    return rivals !== 0 && this.#sequencer.rings.every((each) => !(each.members & greens) || each.spent);
  }

  /** The steps that the slowest ring needs to give each waiting phase its minimum. */
  #leastWait({ phases, omits }: Wish, plan: TimingPlan): number {
    const calls = this.#sequencer.vehicleCalls & ~phases & ~omits & ~this.#display.greens;
    const needOf = (ring: number): number =>
      plan.phases.reduce((sum, each) => sum + (each.bit & ring & calls && each.minimumGreen + clearanceOf(each)), 0);
    return Math.max(...plan.rings.map(needOf));
  }
}
