import { RINGS } from '../../capacity.ts';
import type { Ring } from '../../control/ring.ts';
import { lowest } from '../../masks.ts';
import { clearanceOf, type Phase } from '../../plan/phases.ts';
import type { ConcurrencyGroup } from '../../plan/sequence.ts';
import type { Latest } from './latest.ts';
import { Bounds, type Outlook, untilDontWalk } from './outlook.ts';

/** A ring on its way through a group. */
class Lane {
  /** The earliest time at which its last certain green is ready to end, and the clearance that follows. */
  ready = 0;
  clearance = 0;
  /** The earliest time at which it can start another phase. */
  free = 0;
  /** Its last certain green, if no other can follow that before the barrier. */
  last: Phase | undefined;
}

/** The least that the running minimums and clearances allow, whatever is called and whatever pattern takes over. */
export function leastByTimers(outlook: Outlook): Bounds {
  const { plan, rings, controller } = outlook;
  const bounds = new Bounds();
  for (const phase of plan.phases) {
    if (phase.ring === 0) continue;
    const i = phase.number - 1;
    let start = Math.max(1, outlook.untilFree(phase), outlook.heldByOverlaps(phase, false));
    for (const ring of rings) {
      const other = ring.phase;
      if (other && ring.interval === 'green' && !(other.bit & phase.concurrent)) {
        start = Math.max(start, leastGreen(ring, other) + clearanceOf(other));
      }
    }
    const ring = rings[phase.ring - 1];
    const showing = controller.display.greens & phase.bit;
    const leading = controller.display.leads & phase.bit;
    bounds.serve[i] = start;
    bounds.green[i] = leading ? ring.clearanceLeft(phase) : start;
    bounds.end[i] = showing ? leastGreen(ring, phase) : bounds.green[i] + phase.minimumGreen;
    if ((showing || leading) && ring.crossing !== 'dontWalk') bounds.crossing[i] = ring.crossingLeft(phase);
    else bounds.crossing[i] = showing || leading ? 1 : start;
  }
  return bounds;
}

function leastGreen(ring: Ring, phase: Phase): number {
  return Math.max(1, ring.green.initialLeft(phase), untilDontWalk(ring, phase));
}

/**
 * The earliest that things can happen. It goes round the sequence as if only the certain phases were served, each for
 * as little as it may be. A hold or an omit from the centre counts for nothing, since it may be lifted at any time.
 */
export class Earliest extends Bounds {
  /** For each phase, the one that certainly comes straight after its green in its ring, or 0. */
  readonly follower: number[] = [];
  readonly #outlook: Outlook;
  readonly #latest: Latest;
  readonly #lanes: readonly Lane[];
  /** The phases whose next service has its bound. */
  #seen = 0;

  constructor(outlook: Outlook, latest: Latest, floor: Bounds) {
    super();
    const { sequence, place, rings, plan } = outlook;
    this.#outlook = outlook;
    this.#latest = latest;
    this.#lanes = rings.map(() => new Lane());
    for (let r = 0; r < RINGS; r++) this.#begin(rings[r], this.#lanes[r], floor);
    for (let visit = place < 0 ? 1 : 0; visit <= sequence.length && sequence.length > 0; visit++) {
      this.#visit(sequence[(place + visit) % sequence.length], visit === 0);
    }
    for (const phase of plan.phases) {
      if (phase.ring === 0) continue;
      const i = phase.number - 1;
      this.serve[i] = atLeast(this.serve[i], floor.serve[i]);
      this.green[i] = atLeast(this.green[i], floor.green[i]);
      this.end[i] = atLeast(this.end[i], floor.end[i]);
      this.crossing[i] = Math.max(floor.crossing[i], this.#crossingOf(phase, rings[phase.ring - 1]));
    }
  }

  #crossingOf(phase: Phase, ring: Ring): number {
    const { controller, timer, calls, coordinated } = this.#outlook;
    const { display, orders, remote } = controller;
    const { bit } = phase;
    if (!((display.greens | display.leads) & bit)) return this.serve[phase.number - 1];
    if (ring.crossing === 'walk' && timer && orders.holdWalk & coordinated & bit & ~remote.hold) {
      return timer.soonest(timer.opening(timer.windowOf(phase), 0) + timer.length - phase.pedestrianClear);
    }
    if (ring.crossing !== 'dontWalk') return 1;
    // Walk is given again in the same green only while nothing conflicts, or on command.
    let recycles =
      orders.pedestrianRecycle & bit || !((timer ? coordinated & calls : calls) & ~bit & ~phase.concurrent);
    if (timer && bit & coordinated && display.greens & bit) {
      const window = timer.windowOf(phase);
      const pressed = this.#latest.certain & ~bit & ~phase.concurrent && this.#latest.end[phase.number - 1] < Infinity;
      if (pressed && (!(orders.hold & bit) || timer.opening(window, 0) + window.lastWalk < 0)) recycles = false;
    }
    return recycles ? 1 : this.serve[phase.number - 1];
  }

  #begin(ring: Ring, lane: Lane, floor: Bounds): void {
    const { phase, next } = ring;
    if (phase && ring.interval === 'green') {
      this.#take(lane, phase, Math.max(floor.end[phase.number - 1], this.#limitOfGreen(ring, phase)));
      this.end[phase.number - 1] = lane.ready;
    } else if (phase && ring.isClearing) lane.free = ring.untilClear(phase);
    if (!next) return;
    const i = next.number - 1;
    const leading = ring.interval === 'leadingWalk';
    this.#serve(
      next,
      lane,
      leading ? floor.green[i] : floor.serve[i],
      true,
      this.#outlook.isConditional(ring) || leading,
    );
  }

  /** A green on maximum recall runs to its maximum or its force-off, and a coordinated one to its yield point. */
  #limitOfGreen(ring: Ring, phase: Phase): number {
    const { timer, coordinated, controller } = this.#outlook;
    const { orders, remote } = controller;
    if (ring.conditional) return 0;
    if (!timer) return this.#limitOf(phase, -ring.green.maximumTimer, 0, 0);
    const opens = timer.opening(timer.windowOf(phase), 0);
    if (!(phase.bit & coordinated)) {
      if (orders.forceOff & phase.bit) return 0;
      return this.#limitOf(phase, -ring.green.maximumTimer, -ring.green.elapsed, opens);
    }
    return orders.hold & ~remote.hold & phase.bit ? timer.soonest(opens + timer.length) : 0;
  }

  /** `timing` and `began` are when its maximum began to time and when it turned green. */
  #limitOf(phase: Phase, timing: number, began: number, opens: number): number {
    const { timer, controller } = this.#outlook;
    const { orders, sequencer, remote, favour } = controller;
    const { bit } = phase;
    const forced = remote.forceOff & bit || (remote.ringForceOff >> (phase.ring - 1)) & 1;
    if (!(orders.maximumRecall & bit) || forced) return 0;
    const maximum = timing + sequencer.maximums.of(phase, orders, 0);
    if (!timer) return maximum - (favour.phases ? favour.limits.reductions[phase.number - 1] + 1 : 0);
    const { floating, splits } = timer.pattern;
    return Math.min(
      orders.maximumInhibit & bit ? Infinity : maximum,
      floating ? began + splits[phase.number - 1] - clearanceOf(phase) : Infinity,
      timer.soonest(opens + timer.windowOf(phase).forceOff),
    );
  }

  #take(lane: Lane, phase: Phase, ready: number): void {
    lane.ready = ready;
    lane.clearance = clearanceOf(phase);
    lane.free = ready + lane.clearance;
    lane.last = phase;
  }

  /** Bounds a phase's next service. If that is certain, its ring goes on from there. */
  #serve(phase: Phase, lane: Lane, from: number, certain: boolean, plain = false): void {
    const { timer, coordinated, controller } = this.#outlook;
    const { bit } = phase;
    const i = phase.number - 1;
    const opens = this.#latest.opens[i];
    const waits = timer && !(bit & (coordinated | controller.display.nexts | this.#conditionals));
    const start = Math.max(1, from, waits ? timer.soonest(opens) : 0);
    const walks = !plain && this.#latest.certainWalks & bit;
    const green = start + (walks ? phase.leadingWalk : 0);
    let ready = Math.max(green + phase.minimumGreen, walks ? start + phase.walk + phase.pedestrianClear : 0);
    if (certain && !plain && timer && bit & coordinated) {
      ready = Math.max(ready, controller.orders.hold & ~controller.remote.hold & bit ? timer.soonest(opens) : 0);
    } else if (certain && !plain) ready = Math.max(ready, this.#limitOf(phase, green, green, opens));
    if (!(this.#seen & bit)) {
      this.serve[i] = start;
      this.green[i] = green;
      if (!(controller.display.greens & bit)) this.end[i] = ready;
    }
    this.#seen |= bit;
    if (certain && lane.last) this.follower[lane.last.number - 1] ??= phase.number;
    if (certain) this.#take(lane, phase, ready);
    else lane.last = undefined;
  }

  /** Bounds a phase that its ring may go back to, in any window that is still open, and perhaps with no Walk. */
  #turnBack(phase: Phase, from: number): void {
    const { timer, coordinated, controller } = this.#outlook;
    if (this.#seen & phase.bit) return;
    const i = phase.number - 1;
    const window = phase.bit & (coordinated | this.#conditionals) ? undefined : timer?.windowOf(phase);
    const opens = timer && window ? timer.opening(window, 0) : 0;
    const waits = timer && window && opens + window.lastCall < 0 ? timer.soonest(opens + timer.length) : 0;
    this.serve[i] = this.green[i] = Math.max(1, from, waits);
    if (!(controller.display.greens & phase.bit)) this.end[i] = this.green[i] + phase.minimumGreen;
    this.#seen |= phase.bit;
  }

  /** The phases of rings that may give conditional service. */
  get #conditionals(): number {
    const { rings, having } = this.#outlook.plan;
    let phases = 0;
    for (const ring of rings) if (ring & having.conditionalService) phases |= ring;
    return phases;
  }

  #visit(group: ConcurrencyGroup, current: boolean): void {
    const outlook = this.#outlook;
    const { rings, controller } = outlook;
    const lanes = this.#lanes;
    const certain = this.#latest.certain & ~this.#seen;
    const loose =
      outlook.isTangled(group) || controller.orders.redRest & group.mask || outlook.plan.guarded & group.mask;
    let barrier = 0;
    let free = 0;
    let waiting = 0;
    for (let r = 0; r < RINGS; r++) {
      const order = group.rings[r];
      const lane = lanes[r];
      const from = current ? outlook.onwardOf(rings[r], order) : 0;
      const turnsBack = !this.#isDrawnOn(group, r) || this.#conditionals & outlook.plan.rings[r];
      const { free: before } = lane;
      for (let at = from; at < order.length; at++) {
        this.#serve(order[at], lane, lane.free, (order[at].bit & certain) !== 0);
      }
      if (order.length === 0) lane.last = undefined;
      barrier = Math.max(barrier, lane.ready);
      free = Math.max(free, lane.free);
      if (lane.last && !loose && (!turnsBack || order.length === 1)) waiting |= lane.last.bit & group.mask;
      if (turnsBack || loose) {
        // Conditional service may turn back from any phase that is ready with nothing called after it.
        for (let at = 0; at < from; at++) this.#turnBack(order[at], before);
        lane.last = undefined;
      }
    }
    // Greens that can end only at the barrier end together.
    for (let rest = waiting; rest !== 0; rest &= rest - 1) {
      const phase = outlook.plan.phases[lowest(rest) - 1];
      if (current || !(controller.display.greens & phase.bit)) this.end[phase.number - 1] = barrier;
      free = Math.max(free, barrier + clearanceOf(phase));
    }
    for (const lane of lanes) {
      lane.ready = barrier;
      lane.free = free;
    }
  }

  /** Whether a call beyond the barrier certainly keeps this ring from turning back. */
  #isDrawnOn({ mask }: ConcurrencyGroup, r: number): boolean {
    const { timer, calls, coordinated, plan, recalls } = this.#outlook;
    const waiting = (calls & ~this.#seen) | recalls;
    if (!timer) return (waiting & ~mask) !== 0;
    if (!(mask & coordinated)) return (coordinated & calls) !== 0;
    return this.#latest.pressed === true && (coordinated & plan.rings[r]) !== 0;
  }
}

/** The greater of a bound and a floor, where Infinity stands for no bound found. */
function atLeast(bound: number, floor: number): number {
  return bound === Infinity ? floor : Math.max(bound, floor);
}
