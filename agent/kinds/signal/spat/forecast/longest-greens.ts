import type { Ring } from '../../control/ring.ts';
import { ALL } from '../../masks.ts';
import { clearanceOf, type Phase } from '../../plan/phases.ts';
import type { CycleTimer } from './cycle-timer.ts';
import { type Outlook, untilDontWalk } from './outlook.ts';

/** A ring on its way through a group. */
export class Lane {
  /** The latest time at which it is ready for another phase, and the longest clearance that may then be owed. */
  ready = 0;
  clearance = 0;
  /** A tick that the cycle timer has certainly reached by then. */
  passed = 0;
  /** The phases that may be its last by then. */
  last = ALL;
  /** The phases after its last certain one. A call may bring these up at any time before the barrier is crossed. */
  stragglers: Phase[] = [];
}

/** The latest that a green is ready to end while a call waits against it. Under coordination its times are ticks. */
export class LongestGreens {
  /** When a coordinated phase of the present group is held again, if it has not ended. */
  heldAgain = Infinity;
  readonly #outlook: Outlook;
  readonly #timer: CycleTimer | undefined;

  constructor(outlook: Outlook) {
    this.#outlook = outlook;
    this.#timer = outlook.timer;
  }

  /** Takes a ring to the end of the green that it shows. */
  finishGreen(ring: Ring, phase: Phase, lane: Lane): void {
    const { controller, resting, coordinated } = this.#outlook;
    const { orders, remote } = controller;
    const { green } = ring;
    const { bit } = phase;
    const timer = this.#timer;
    let needs = Math.max(1, green.initialLeft(phase), untilDontWalk(ring, phase));
    let limit = this.#maximumOf(phase) - green.maximumTimer;
    if (remote.forceOff & bit || (remote.ringForceOff >> (phase.ring - 1)) & 1) limit = 0;
    lane.clearance = clearanceOf(phase);
    lane.last = bit;
    if (!timer || ring.conditional) {
      lane.ready = this.#outsideWindows(phase, needs, limit);
      return;
    }
    const window = timer.windowOf(phase);
    let opens = timer.opening(window, 0);
    if (bit & coordinated) {
      if (orders.hold & bit) opens += timer.length;
      lane.passed = remote.hold & bit ? 0 : Math.max(0, opens);
      this.heldAgain = Math.min(this.heldAgain, opens + window.begins);
      if (orders.hold & bit) needs = Math.max(needs, this.#lastWalkEnds(phase, opens - timer.length));
      // A Walk that has rested clears only when a call can be served, and the timer does not wait for it.
      const rested = resting & bit && (ring.crossing !== 'dontWalk' || orders.hold & bit);
      if (rested && (!(orders.holdWalk & bit) || !this.#isPressed(phase))) {
        const clears = Math.max(needs, Math.max(1, opens) + phase.pedestrianClear, opens + window.forceOff);
        timer.mayWait(Math.max(0, opens + window.forceOff), clears - Math.max(0, opens + window.forceOff));
        lane.ready = this.extended(phase, clears);
        return;
      }
      limit = Infinity;
    } else {
      if (orders.forceOff & bit && orders.untilForceOff[phase.ring - 1] < Infinity && !controller.favour.phases)
        limit = 0;
      if (timer.pattern.floating) limit = Math.min(limit, this.#shareOf(phase) - green.elapsed);
      needs = this.#unopposedNeeds(phase, opens, needs);
    }
    lane.ready = this.#forcedOff(phase, needs, limit, opens + window.forceOff, 0);
  }

  /** Running free, or in conditional service. The cycle may hold a coordinated phase that is served so. */
  #outsideWindows(phase: Phase, needs: number, limit: number): number {
    if (phase.bit & this.#outlook.coordinated) return Infinity;
    return this.extended(phase, Math.max(needs, this.#recycled(phase, limit)));
  }

  /** Whether a call waits that ends this phase's Walk in time for its yield point. */
  #isPressed({ bit, concurrent }: Phase): boolean {
    return (this.#outlook.calls & ~bit & ~concurrent) !== 0;
  }

  /** When the last Walk that can begin in this window is clear. */
  #lastWalkEnds(phase: Phase, opens: number): number {
    if (!this.#timer || !(this.#outlook.walkable & phase.bit)) return 0;
    const begins = opens + this.#timer.windowOf(phase).lastWalk;
    return begins < 0 ? 0 : begins + phase.walk + phase.pedestrianClear;
  }

  /** Beside the coordinated phases a green may have no rival, and so may recycle its Walk or rest in it. */
  #unopposedNeeds(phase: Phase, opens: number, needs: number): number {
    const { coordinated, resting, walkable, controller, barred } = this.#outlook;
    const opposed = coordinated & ~phase.concurrent & ~barred;
    if (opposed && !(controller.orders.pedestrianRecycle & phase.bit)) return needs;
    if (!opposed && resting & walkable & phase.bit) return Infinity;
    return Math.max(needs, this.#lastWalkEnds(phase, opens));
  }

  #maximumOf(phase: Phase): number {
    const { orders, sequencer } = this.#outlook.controller;
    if (orders.maximumInhibit & phase.bit) return Infinity;
    const normal = sequencer.maximums.of(phase, orders, ALL);
    return orders.maximumRecall & phase.bit ? normal : Math.max(normal, phase.dynamicMaxLimit);
  }

  #shareOf(phase: Phase): number {
    return (this.#timer?.pattern.splits[phase.number - 1] ?? Infinity) - clearanceOf(phase);
  }

  #recycled(phase: Phase, limit: number): number {
    const { controller, walkable } = this.#outlook;
    const recycles = controller.orders.pedestrianRecycle & walkable & phase.bit;
    return recycles ? Math.max(1, limit) + phase.walk + phase.pedestrianClear : limit;
  }

  extended(phase: Phase, ready: number): number {
    const { remote, favour } = this.#outlook.controller;
    if (remote.hold & phase.bit) return Infinity;
    const outlook = this.#outlook;
    // The extension of a ring's last phase is counted at the barrier, unless another ring may wait for it before.
    const last =
      favour.phases &&
      outlook.sequence.some(
        (group) =>
          group.rings[phase.ring - 1].at(-1)?.bit === phase.bit &&
          !(outlook.plan.guarded & group.mask) &&
          !outlook.isTangled(group),
      );
    return ready + (last ? 0 : this.extensionOf(phase, favour.phases));
  }

  extensionOf({ bit, number }: Phase, favoured: number): number {
    return favoured & bit ? this.#outlook.controller.favour.limits.extensions[number - 1] + 1 : 0;
  }

  /** When a green is ready that began by `start`. The timer waits at the force-off for one that needs longer. */
  #forcedOff(phase: Phase, needs: number, limit: number, forceOff: number, start: number): number {
    const { remote, favour } = this.#outlook.controller;
    if (remote.hold & phase.bit || needs === Infinity) return Infinity;
    const extension = this.extensionOf(phase, favour.phases);
    const ready = Math.max(needs, Math.min(this.#recycled(phase, limit), forceOff)) + extension;
    // The timer does not wait for a green that begins after its force-off, and may even be gaining on it.
    // A start is counted in steps if the phase is already chosen, or if an overlap may hold it back.
    const { controller, plan } = this.#outlook;
    const inSteps = controller.display.nexts & phase.bit || plan.overlaps.length > 0;
    const late = start + (inSteps ? (this.#timer?.gainIn(start) ?? 0) : 0) >= forceOff;
    const gain = late ? (this.#timer?.gainIn(ready) ?? 0) : 0;
    if (ready > forceOff) this.#timer?.mayWait(Math.max(0, forceOff), ready - Math.max(0, forceOff));
    const caught = !late && !extension && this.#outlook.coordinated & ~phase.concurrent & ~phase.bit;
    const yields = !late && !extension && this.#outlook.coordinated & phase.bit;
    return caught || yields ? Math.min(ready, forceOff) : ready + gain;
  }

  /** When a phase that is served by `start`, in the window that opens then, is ready to end. */
  readyAfter(phase: Phase, start: number, opens: number, lane: Lane, conditional = false): number {
    const { walkable, coordinated, resting } = this.#outlook;
    const timer = this.#timer;
    const walks = walkable & phase.bit;
    const green = start + (walks ? phase.leadingWalk : 0);
    const initial = Math.max(phase.minimumGreen, phase.addedInitial > 0 ? phase.maximumInitial : 0);
    let needs = Math.max(green + initial, walks ? start + phase.walk + phase.pedestrianClear : 0);
    const limit = green + Math.max(1, this.#maximumOf(phase));
    if (!timer || conditional) return this.#outsideWindows(phase, needs, limit);
    const window = timer.windowOf(phase);
    if (!(phase.bit & coordinated)) {
      const share = timer.pattern.floating ? green + this.#shareOf(phase) : Infinity;
      needs = this.#unopposedNeeds(phase, opens, needs);
      // A green that begins after its window has opened again runs to the next force-off.
      const late = green >= opens + timer.length && green < Infinity ? timer.opening(window, green) : opens;
      return this.#forcedOff(phase, needs, Math.min(limit, share), late + window.forceOff, green);
    }
    lane.passed = Math.max(lane.passed, opens);
    this.heldAgain = Math.min(this.heldAgain, opens + window.begins);
    needs = Math.max(needs, this.#lastWalkEnds(phase, opens - timer.length));
    const forceOff = opens + window.forceOff;
    if (!(resting & walks) || this.#isPressed(phase)) return this.#forcedOff(phase, needs, Infinity, forceOff, green);
    return this.#forcedOff(phase, Math.max(needs, forceOff + phase.pedestrianClear), Infinity, forceOff, Infinity);
  }
}
