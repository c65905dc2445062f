import { PHASES, RINGS } from '../../capacity.ts';
import { ALL, lowest } from '../../masks.ts';
import { clearanceOf, type Phase } from '../../plan/phases.ts';
import type { ConcurrencyGroup } from '../../plan/sequence.ts';
import type { CycleTimer } from './cycle-timer.ts';
import { LatestStarts } from './latest-starts.ts';
import { Lane, LongestGreens } from './longest-greens.ts';
import { AT_ONCE, Bounds, NEVER, type Outlook } from './outlook.ts';
import { Stragglers } from './stragglers.ts';

/**
 * The latest that things can happen. It goes round the sequence as if every phase that can be called were called at the
 * worst moment, and ran to its maximum or its force-off. Under coordination its times are ticks until the very end.
 */
export class Latest extends Bounds {
  /** When the last of the greens in its way has ended. */
  readonly chosen = NEVER.slice();
  /** The phases that are certainly served the next time that their turn comes, and those that certainly walk then. */
  certain = 0;
  certainWalks = 0;
  /** For each phase, the tick at which the earliest window opens that its next turn can fall in. */
  readonly opens = AT_ONCE.slice();
  /** Whether a call certainly waits beyond the barrier when the coordinated phases next yield. */
  pressed: boolean | undefined;
  readonly #outlook: Outlook;
  readonly #timer: CycleTimer | undefined;
  readonly #lanes: readonly Lane[];
  readonly #starts: LatestStarts;
  readonly #stragglers: Stragglers;
  /** Called phases, and called crossings, that have no bound yet. */
  #owed: number;
  #owedWalks: number;
  /** Phases that may be counted on in this lap. A ring that finds no call beyond the barrier turns back. */
  #reliable = ALL;
  readonly #greens: LongestGreens;
  /** The greens that have no bound yet. */
  #unended: number;

  constructor(outlook: Outlook) {
    super();
    const { sequence, place, controller } = outlook;
    this.#outlook = outlook;
    this.#timer = outlook.timer;
    this.#lanes = outlook.rings.map(() => new Lane());
    this.#greens = new LongestGreens(outlook);
    this.#starts = new LatestStarts(outlook, this.#lanes);
    this.#stragglers = new Stragglers(outlook, this.#lanes, this.#starts, this.#greens);
    this.#owed = outlook.calls;
    this.#owedWalks = outlook.walkCalls;
    this.#unended = controller.display.greens;
    this.#begin();
    // A call that has missed its window waits for the next cycle.
    const visits = (this.#timer ? 2 : 1) * sequence.length + 1;
    for (let visit = 0; visit < visits && sequence.length > 0; visit++) {
      if (visit > sequence.length && (this.#owed | this.#owedWalks) === 0) break;
      if (visit === 0 && place < 0) continue;
      this.#visit(sequence[(place + visit) % sequence.length], visit === 0);
    }
    const timer = this.#timer;
    if (!timer) return;
    const { display, favour } = controller;
    for (const times of [this.serve, this.green, this.end, this.crossing, this.chosen]) {
      for (let i = 0; i < PHASES; i++) {
        // What is already chosen waits for clearances alone.
        if (times === this.end || !((display.nexts >> i) & 1)) times[i] = timer.latest(times[i], favour.phases !== 0);
      }
    }
  }

  /** Takes each ring to the end of what it is already bound to do. */
  #begin(): void {
    const outlook = this.#outlook;
    const { rings, controller } = outlook;
    let entered = Infinity;
    for (let r = 0; r < RINGS; r++) {
      const ring = rings[r];
      const lane = this.#lanes[r];
      const { phase, next } = ring;
      if (phase && ring.interval === 'green') this.#greens.finishGreen(ring, phase, lane);
      else if (phase && ring.isClearing) lane.ready = ring.untilClear(phase);
      if (phase && ring.isClearing) this.#starts.reverts[phase.number - 1] = outlook.untilFree(phase);
      if (!next) continue;
      const i = next.number - 1;
      const leading = ring.interval === 'leadingWalk';
      const start = this.#starts.startOfNext(ring, next);
      entered = Math.min(entered, start);
      const mayWalk = !leading && !outlook.isConditional(ring) && outlook.walkable & next.bit;
      const walks = mayWalk && ring.owesWalk && !(controller.favour.pedestrianOmits & next.bit);
      this.#record(next, 0, start, mayWalk ? start + next.leadingWalk : start);
      if (walks || (mayWalk && !this.#timer && outlook.walkCalls & next.bit)) this.#recordWalk(next, start, true);
      this.certain |= next.bit;
      const opens = (this.opens[i] = this.#starts.openingFor(next, lane, true));
      this.#starts.seen |= next.bit;
      lane.ready = this.#greens.readyAfter(next, start, opens, lane, outlook.isConditional(ring));
      lane.clearance = clearanceOf(next);
      lane.last = next.bit;
    }
    // A ring chooses nothing in a new group until some phase has begun there.
    if (outlook.entering) for (const lane of this.#lanes) lane.ready = Math.max(lane.ready, entered + 1);
  }

  #visit(group: ConcurrencyGroup, current: boolean): void {
    const outlook = this.#outlook;
    const lanes = this.#lanes;
    const { rings, plan, controller } = outlook;
    const tangled = outlook.isTangled(group) || this.#isGuarded(group);
    if (!current) this.#greens.heldAgain = Infinity;
    if (group.mask & outlook.coordinated) this.#reliable = ALL;
    const owed = this.#owed;
    if (tangled) this.#forgetLast();
    if (tangled) this.#serveInTurn(group, current);
    else {
      for (let r = 0; r < RINGS; r++) {
        const order = group.rings[r];
        const from = current ? outlook.onwardOf(rings[r], order) : 0;
        this.#follow(lanes[r], order, from, current && outlook.isConditional(rings[r]), current);
        if (group.mask & outlook.coordinated && !(plan.rings[r] & outlook.coordinated)) this.#goRound(lanes[r], order);
      }
    }
    let barrier = tangled ? lanes[0].ready : this.#stragglers.barrier();
    if (plan.having.conditionalService & group.mask) this.#forgetLast();
    barrier += this.#stragglers.conditionalDelay(group, barrier);
    for (let rest = controller.favour.phases & group.mask; rest !== 0; rest &= rest - 1) {
      // An extension is not used up while its green waits for another ring's.
      barrier += this.#greens.extensionOf(plan.phases[lowest(rest) - 1], ALL);
    }
    if (group.mask & outlook.coordinated) barrier += this.#redRestDelay(group);
    if (barrier >= this.#greens.heldAgain) barrier = Infinity;
    if (this.#timer) barrier = this.#leaveByCycle(this.#timer, group, barrier, current, tangled);
    else if (current) barrier = this.#leaveFree(group, barrier, owed, tangled);
    this.#cross(group, barrier);
  }

  /** While the cycle omits every call, a green may end to rest in red. The barrier then waits for its clearance. */
  #redRestDelay({ mask }: ConcurrencyGroup): number {
    const { plan, controller } = this.#outlook;
    let delay = 0;
    for (let rest = controller.orders.redRest & mask; rest !== 0; rest &= rest - 1) {
      delay = Math.max(delay, clearanceOf(plan.phases[lowest(rest) - 1]));
    }
    return delay;
  }

  /** A guard ties two greens together, which matters unless the guarded one ends only at the barrier. */
  #isGuarded({ mask, rings }: ConcurrencyGroup): boolean {
    const { plan, calls } = this.#outlook;
    if (!(plan.guarded & mask)) return false;
    for (const order of rings) {
      for (let at = 0; at < order.length; at++) {
        if (order[at].opposing & mask && (at < order.length - 1 || !(calls & ~mask))) return true;
      }
    }
    return false;
  }

  /** Takes a ring through the rest of its order, as far as the last phase that it must serve. */
  #follow(lane: Lane, order: readonly Phase[], from: number, conditional: boolean, current: boolean): void {
    const { barred, recalls } = this.#outlook;
    lane.stragglers = [];
    let { ready, clearance } = lane;
    let clear = Math.max(1, ready) + clearance;
    for (let at = from; at < order.length; at++) {
      const phase = order[at];
      const { bit } = phase;
      const i = phase.number - 1;
      if (bit & barred) continue;
      const first = !(this.#starts.seen & bit);
      const opens = this.#starts.openingFor(phase, lane);
      const inTime = this.#isInTime(phase, opens, ready, lane, false) && !conditional;
      const start = this.#starts.startOf(phase, ready, ready === Infinity ? 0 : clear - Math.max(1, ready));
      if (first) this.opens[i] = opens;
      this.#starts.seen |= bit;
      if (inTime && this.#owed & bit) {
        if (current && this.#unended & ~phase.concurrent) this.#endGreens(~phase.concurrent, ready);
        this.#record(phase, ready, start, start + (this.#outlook.walkable & bit ? phase.leadingWalk : 0));
        if (first) this.certain |= bit;
      }
      const walks = !conditional && this.#owedWalks & bit && this.#isInTime(phase, opens, ready, lane, true);
      if (walks && inTime) this.#recordWalk(phase, start, first);
      if (inTime && (bit & recalls || (first && this.certain & bit))) {
        ready = lane.ready = this.#greens.readyAfter(phase, start, opens, lane);
        clearance = lane.clearance = clearanceOf(phase);
        clear = ready + clearance;
        lane.stragglers.length = 0;
        lane.last = bit;
        if (first) this.#noteEnd(phase, order, at, ready);
      } else if (bit & this.#outlook.coordinated) {
        // After conditional service it may be held for a cycle or passed over, so no yield point is certainly reached.
        ready = lane.ready = Infinity;
        lane.last |= bit;
      } else {
        const late = this.#stragglers.readyOf(phase, ready, clearance, lane);
        ready = Math.max(ready, late);
        clear = Math.max(clear, late + clearanceOf(phase));
        clearance = Math.max(clearance, clearanceOf(phase));
        lane.stragglers.push(phase);
        lane.last |= bit;
      }
    }
    lane.clearance = clearance;
  }

  /** A ring with no coordinated phase may go round while the others are held, so any of its phases may be its last. */
  #goRound(lane: Lane, order: readonly Phase[]): void {
    if (order.length < 2) return;
    lane.stragglers = order.filter(({ bit }) => !(bit & this.#outlook.barred));
    for (const phase of lane.stragglers) {
      lane.clearance = Math.max(lane.clearance, clearanceOf(phase));
      lane.last |= phase.bit;
    }
  }

  /** A green that is not yet showing ends when it is ready, if the phase after it is on recall. */
  #noteEnd(phase: Phase, order: readonly Phase[], at: number, ready: number): void {
    if (this.#timer || this.#outlook.controller.display.greens & phase.bit) return;
    if (order[at + 1]?.bit & this.#outlook.recalls) this.end[phase.number - 1] = ready;
  }

  /** Whether a phase's window is certainly open when its ring is ready for it, which is by `ready`. */
  #isInTime(phase: Phase, opens: number, ready: number, lane: Lane, walking: boolean): boolean {
    if (!this.#timer) return true;
    if (ready === Infinity || !(this.#reliable & phase.bit)) return false;
    if (phase.bit & this.#outlook.coordinated) return true;
    const { lastCall, lastWalkCall } = this.#timer.windowOf(phase);
    return (
      opens <= Math.max(1, lane.passed) && ready <= opens + (walking ? Math.min(lastCall, lastWalkCall) : lastCall)
    );
  }

  /** Where the rings wait for one another, their phases may all come one after another. */
  #serveInTurn(group: ConcurrencyGroup, current: boolean): void {
    const { barred, coordinated, recalls } = this.#outlook;
    const lanes = this.#lanes;
    let ready = 0;
    let clearance = 0;
    for (const lane of lanes) {
      ready = Math.max(ready, lane.ready);
      clearance = Math.max(clearance, lane.clearance);
    }
    const phases = group.rings
      .flatMap((order, r) => order.slice(current ? this.#outlook.onwardOf(this.#outlook.rings[r], order) : 0))
      .filter(({ bit }) => !(bit & barred));
    const fresh =
      !current || ((this.#outlook.calls & ~group.mask) !== 0 && !this.#outlook.rings.some((ring) => ring.conditional));
    for (const phase of phases) clearance = Math.max(clearance, clearanceOf(phase), phase.yellow + phase.redRevert);
    for (let pass = 0, before = -1; before !== ready && (pass === 0 || this.#timer); pass++) {
      before = ready;
      for (const phase of phases) {
        if (pass > 0 && phase.bit & coordinated) continue;
        const lane = lanes[phase.ring - 1];
        const late = this.#stragglers.readyOf(phase, ready, clearance, phase.bit & coordinated ? lane : new Lane());
        ready = pass < PHASES ? Math.max(ready, late) : Infinity;
      }
    }
    for (const phase of phases) {
      const sure =
        fresh && this.#owed & phase.bit && (!this.#timer || this.#reliable & recalls & coordinated & phase.bit);
      if (sure) this.#record(phase, ready, ready, ready);
      if (sure && this.#owedWalks & phase.bit) this.#recordWalk(phase, ready, false);
      if (!(this.#starts.seen & phase.bit)) this.opens[phase.number - 1] = -Infinity;
    }
    for (const { bit } of phases) this.#starts.seen |= bit;
    for (const lane of lanes) {
      lane.ready = ready;
      lane.clearance = clearance;
    }
  }

  /** Returns when the present group is left, if it is. With no call beyond it, the rings go round within it. */
  #leaveFree(group: ConcurrencyGroup, barrier: number, owed: number, tangled: boolean): number {
    const { barred, plan, calls, controller } = this.#outlook;
    if (calls & ~group.mask) {
      this.#endGreens(ALL, barrier);
      return barrier;
    }
    // A call beyond may come at any time, and find the other rings anywhere in their orders.
    this.#forgetLast();
    let clearance = 0;
    const phases = group.rings.flat().filter(({ bit }) => !(bit & barred));
    for (const phase of phases) clearance = Math.max(clearance, clearanceOf(phase), phase.yellow + phase.redRevert);
    const waiting = tangled ? owed : this.#owed & ~controller.display.greens;
    let late = barrier;
    for (const phase of phases) {
      if (!tangled && !(waiting & ~plan.rings[phase.ring - 1])) continue;
      late = this.#greens.readyAfter(
        phase,
        this.#starts.startOf(phase, late, clearance),
        0,
        this.#lanes[phase.ring - 1],
      );
    }
    late += this.#stragglers.conditionalDelay(group, late);
    for (const lane of this.#lanes) lane.clearance = Math.max(lane.clearance, clearance);
    for (const phase of phases) {
      if (!tangled && waiting & phase.bit) this.#endGreens(~phase.concurrent & ~phase.bit, late);
    }
    // A green that nothing certainly opposes may rest for ever, and its recall is no call until it has ended.
    this.#owed &= ~this.#unended;
    this.#owedWalks &= ~this.#unended;
    if (tangled) this.#owed = this.#owedWalks = 0;
    return late;
  }

  /** The same under coordination, where a call counts only within its window. */
  #leaveByCycle(
    timer: CycleTimer,
    group: ConcurrencyGroup,
    barrier: number,
    current: boolean,
    tangled: boolean,
  ): number {
    const { coordinated, barred, plan, calls, recalls } = this.#outlook;
    if (!(group.mask & coordinated)) {
      if (!(coordinated & calls)) return Infinity;
      if (current) this.#endGreens(ALL, barrier);
      return barrier;
    }
    // No ring turns back before the last has yielded, so every call that waits then is seen.
    let passed = 0;
    for (const lane of this.#lanes) passed = Math.max(passed, lane.passed);
    const lane = new Lane();
    lane.passed = passed;
    let pressing = 0;
    let last = barrier;
    for (let rest = plan.having.enabled & ~barred & ~coordinated; rest !== 0; rest &= rest - 1) {
      const phase = plan.phases[lowest(rest) - 1];
      const opens = this.#starts.openingFor(phase, lane);
      const closes = opens + timer.windowOf(phase).lastCall;
      if (phase.bit & group.mask) {
        const alone = !tangled && opens <= Math.max(1, passed) && barrier <= closes;
        if (current && alone && this.#owed & phase.bit && barrier <= passed + 1) {
          this.#endGreens(~phase.concurrent & ~phase.bit, barrier);
        }
      } else if (opens <= Math.max(1, passed)) {
        last = Math.max(last, closes);
        if (barrier <= closes) pressing |= phase.bit;
      }
    }
    this.pressed ??= (pressing & ((calls & ~this.#starts.seen) | recalls)) !== 0;
    if (pressing & ((calls & ~this.#starts.seen) | recalls)) {
      this.#endGreens(ALL, barrier);
      return barrier;
    }
    if (pressing & this.#owed) {
      this.#reliable = pressing & this.#owed;
      // A call that has waited a whole cycle ends the greens that were showing, unless they have ended before.
      this.#endGreens(ALL, barrier);
      return barrier;
    }
    // It may be left at any time while a window is open, or not at all. The next cycle begins as if it had been.
    this.#reliable = 0;
    this.#forgetLast();
    this.#owed &= ~(this.#unended & coordinated);
    this.#owedWalks &= ~coordinated;
    return last;
  }

  #cross({ mask }: ConcurrencyGroup, barrier: number): void {
    const { plan } = this.#outlook;
    let clearance = 0;
    let passed = 0;
    for (let r = 0; r < RINGS; r++) {
      if (plan.rings[r] === 0) continue;
      clearance = Math.max(clearance, this.#lanes[r].clearance);
      passed = Math.max(passed, this.#lanes[r].passed);
    }
    for (const lane of this.#lanes) {
      lane.ready = barrier;
      lane.clearance = clearance;
      lane.passed = passed;
      if (lane.last & ~mask) lane.last = ALL;
    }
    for (let rest = mask; rest !== 0; rest &= rest - 1) {
      const { number, yellow, redRevert } = plan.phases[lowest(rest) - 1];
      this.#starts.reverts[number - 1] = barrier + yellow + Math.max(1, redRevert);
    }
  }

  #forgetLast(): void {
    for (const lane of this.#lanes) lane.last = ALL;
  }

  #endGreens(phases: number, time: number): void {
    for (let rest = this.#unended & phases; rest !== 0; rest &= rest - 1)
      this.end[lowest(rest) - 1] = Math.max(1, time);
    this.#unended &= ~phases;
  }

  #record({ number, bit }: Phase, chosen: number, serve: number, green: number): void {
    this.chosen[number - 1] = chosen;
    this.serve[number - 1] = serve;
    this.green[number - 1] = green;
    this.#owed &= ~bit;
  }

  #recordWalk({ number, bit }: Phase, start: number, first: boolean): void {
    this.crossing[number - 1] = start;
    this.#owedWalks &= ~bit;
    if (first) this.certainWalks |= bit;
  }
}
