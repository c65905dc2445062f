import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { PHASES, RINGS } from '../capacity.ts';
import { ALL, lowest, upTo } from '../masks.ts';
import type { Phase } from '../plan/phases.ts';
import type { TimingPlan } from '../plan/plan.ts';
import type { ConcurrencyGroup } from '../plan/sequence.ts';
import { conditionalPhase } from './conditional-service.ts';
import type { Detectors } from './detectors.ts';
import type { Display } from './display.ts';
import { FORCE_OFF } from './green.ts';
import { Maximums } from './maximums.ts';
import type { Orders } from './orders.ts';
import { Overlaps } from './overlaps.ts';
import { Ring } from './ring.ts';
import { compatibleWith, opposingArrows, opposingOf, withOpposing } from './trap-guard.ts';

const STARTUP = asc.phaseStartup.syntax.labels;

/**
 * Decides which phases time. `#timeGreen` says when a green is ready to end, and `#end` alone ends one. A phase starts
 * only in `#startNext`, when all that conflicts with it has cleared.
 */
export class Sequencer {
  readonly rings: readonly Ring[] = upTo(RINGS).map(() => new Ring());
  /** Masks of the phases that wait for service, whether or not they are omitted. */
  vehicleCalls = 0;
  pedestrianCalls = 0;
  readonly maximums = new Maximums();
  readonly #display: Display;
  readonly #detectors: Detectors;
  readonly #orders: Orders;
  readonly #overlaps: Overlaps;
  /** For each phase, the step at which its last yellow ended. */
  readonly #redSince: number[] = upTo(PHASES).map(() => -Infinity);
  #plan: TimingPlan;
  #steps = 0;
  /** The mask of the concurrency group being served. */
  #group = 0;
  /** Calls that can be served now. */
  #calls = 0;
  /** While there is a target, the phases that may stay green for it. */
  #staying = 0;
  /** Rings take turns to choose first, so that none can shut another out of a group whose phases partly conflict. */
  #firstRing = 0;

  constructor(plan: TimingPlan, orders: Orders, detectors: Detectors, display: Display) {
    this.#plan = plan;
    this.#orders = orders;
    this.#detectors = detectors;
    this.#display = display;
    this.#overlaps = new Overlaps(display);
    this.adopt(plan);
  }

  get overlaps(): Overlaps {
    return this.#overlaps;
  }

  get group(): number {
    return this.#group;
  }

  /** Steps until red revert lets this phase start again. */
  revertLeft({ number, redRevert }: Phase): number {
    return Math.max(0, this.#redSince[number - 1] + Math.max(1, redRevert) - this.#steps);
  }

  /** Takes up new timings. A plan of another structure may be adopted only in all-red. */
  adopt(plan: TimingPlan): void {
    if (plan.structure !== this.#plan.structure) this.reset();
    this.#plan = plan;
    this.rings.forEach((ring, i) => {
      ring.members = plan.rings[i];
      ring.phase &&= plan.phases[ring.phase.number - 1];
      ring.next &&= plan.phases[ring.next.number - 1];
    });
  }

  /** Stops timing at once, for flash. */
  reset(): void {
    for (const ring of this.rings) ring.reset();
    this.#group = 0;
    this.#overlaps.reset();
    this.#show();
  }

  /** Starts from all-red: in the phases given, or else as phaseStartup says. */
  start(phases: number): void {
    this.reset();
    for (const phase of this.#plan.phases) {
      const startup = phases === 0 ? phase.startup : phases & phase.bit && STARTUP.greenNoWalk;
      if (phase.ring === 0 || startup <= STARTUP.phaseNotOn) continue;
      const ring = this.rings[phase.ring - 1];
      this.#enterGroupOf(phase);
      ring.position = phase.number;
      if (startup === STARTUP.yellowChange) ring.startClearance(phase, 'yellow', 0);
      else if (startup === STARTUP.redClear) ring.startClearance(phase, 'redClear', 0);
      else ring.startGreen(phase, 0);
      if (startup === STARTUP.greenWalk && phase.walk > 0) ring.startWalk();
    }
    this.#show();
    this.#overlaps.update(this.#plan, this.#orders, this.rings, 0);
  }

  step(): void {
    const { target, stopTime } = this.#orders;
    this.#steps++;
    this.#gatherCalls();
    if (target !== undefined) this.#staying = target & ~this.#leavingFor(target);
    for (const ring of this.rings) if (ring.phase && !(ring.members & stopTime)) this.#time(ring, ring.phase);
    this.#show();
    if (target !== undefined) this.#steer(target);
    else if ((this.#calls | this.#display.nexts | this.#orders.redRest | this.#plan.having.softRecall) !== 0)
      this.#choose();
    this.#overlaps.update(this.#plan, this.#orders, this.rings, 1);
    for (const ring of this.rings) if (ring.next && !ring.phase) this.#startNext(ring, ring.next);
  }

  /** The phases that are ready to end. */
  get #ready(): number {
    let mask = 0;
    for (const ring of this.rings) if (ring.ready && ring.phase) mask |= ring.phase.bit;
    return mask;
  }

  #gatherCalls(): void {
    const orders = this.#orders;
    const { greens, leads } = this.#display;
    const { having, withWalk } = this.#plan;
    const recalls = orders.minimumRecall | orders.maximumRecall;
    this.vehicleCalls = (this.#detectors.calls | orders.vehicleCalls | (recalls & ~greens)) & having.enabled;
    this.pedestrianCalls =
      (this.#detectors.pedestrianCalls | orders.pedestrianCalls | (orders.pedestrianRecall & ~greens & ~leads)) &
      withWalk;
    this.#calls = (this.vehicleCalls | (this.pedestrianCalls & ~orders.pedestrianOmit)) & ~orders.omit & ~greens;
  }

  #time(ring: Ring, phase: Phase): void {
    if (ring.interval === 'green') return this.#timeGreen(ring, phase);
    if (ring.interval === 'leadingWalk') return this.#timeLeadingWalk(ring, phase);
    if (ring.interval === 'yellow') this.#redSince[phase.number - 1] = this.#steps;
    ring.timeClearance(phase);
  }

  #timeLeadingWalk(ring: Ring, phase: Phase): void {
    this.#timeCrossing(ring, phase, this.#rivalsOf(phase) !== 0);
    if (ring.timeLeadingWalk(phase) && !this.#wouldTrap(phase) && !this.#wouldCutYellow(phase)) {
      ring.startGreen(phase, this.#detectors.actuationsOn(phase));
    }
  }

  #timeGreen(ring: Ring, phase: Phase): void {
    const orders = this.#orders;
    const detectors = this.#detectors;
    const { green } = ring;
    const rivals = this.#rivalsOf(phase);
    const opposed = rivals !== 0;
    const extensions = ((detectors.extensions | orders.vehicleCalls) & ~orders.nonActuated) | orders.maximumRecall;
    const crowded = phase.carsBeforeReduction > 0 && detectors.carsWaiting(rivals) >= phase.carsBeforeReduction;
    green.timeLimits(phase, orders, opposed, this.maximums.of(phase, orders, detectors.failedPhases));
    green.timeGap(phase, (extensions & phase.bit) !== 0, opposed, crowded);
    if (orders.maximumRecall & phase.bit) green.gapped = false;
    // Conditional service only fills the time that the other rings use.
    if (ring.conditional && opposed && (this.#ready | phase.bit) === this.#display.greens) green.forced = true;
    this.#timeCrossing(ring, phase, opposed);

    const held = (orders.hold & phase.bit) !== 0;
    const spent = green.maxed || green.forced;
    const mayRecycle = !opposed || (orders.pedestrianRecycle & phase.bit && (held || !spent));
    if (mayRecycle && ring.crossing === 'dontWalk' && this.#walkCalls & this.#keeping & phase.bit) ring.startWalk();
    ring.rivals = rivals;
    ring.spent = !held && ring.hasMetMinimums && (green.gapped || spent);
    ring.ready = ring.spent && !(orders.extend & phase.bit);
  }

  /** The serviceable conflicting calls. */
  #rivalsOf(phase: Phase): number {
    const { greens, nexts } = this.#display;
    return (this.#calls | nexts) & ~compatibleWith(this.#plan, phase, greens);
  }

  get #walkCalls(): number {
    return this.pedestrianCalls & ~this.#orders.pedestrianOmit;
  }

  /** The phases that no target is waiting to end. */
  get #keeping(): number {
    return this.#orders.target === undefined ? ALL : this.#staying;
  }

  #timeCrossing(ring: Ring, phase: Phase, opposed: boolean): void {
    const orders = this.#orders;
    ring.timeCrossing(
      phase,
      orders,
      opposed,
      this.#keeping & ~orders.pedestrianOmit & phase.bit ? undefined : orders.entry,
    );
  }

  #withOpposing(ending: number): number {
    return withOpposing(this.#plan, ending, this.#display.greens);
  }

  #leavingFor(target: number): number {
    const { greens, overlapPermissives } = this.#display;
    const trapping = opposingArrows(this.#plan, overlapPermissives & this.#orders.overlapOmit);
    return this.#withOpposing(greens & (~target | trapping));
  }

  /** Whether a phase or an arrow that this one opposes is clearing. */
  #wouldTrap({ bit }: Phase): boolean {
    const { yellows, redClears, overlapYielding, overlapGreens } = this.#display;
    const behindArrows = opposingArrows(this.#plan, overlapYielding & ~overlapGreens);
    return ((opposingOf(this.#plan, yellows | redClears) | behindArrows) & bit) !== 0;
  }

  /** Whether an overlap that this phase modifies is in its yellow, which may have begun during the leading walk. */
  #wouldCutYellow(phase: Phase): boolean {
    const { overlapYellows } = this.#display;
    return this.#plan.overlaps.some(({ bit, modifiers }) => bit & overlapYellows && modifiers & phase.bit);
  }

  /** Greens that give way to a target end together, so that none is left facing another's yellow. */
  #steer(target: number): void {
    const { entry } = this.#orders;
    const { leads } = this.#display;
    const leaving = this.#leavingFor(target);
    let due = 0;
    for (const { phase, crossing, green } of this.rings) {
      if (!phase || crossing !== 'dontWalk') continue;
      if (green.elapsed >= Math.min(phase.minimumGreen, entry?.minimumGreen ?? Infinity)) due |= phase.bit;
    }
    if (!(leaving & ~due) && !(leads & ~target)) this.#end(leaving, FORCE_OFF);
    for (const ring of this.rings) {
      if (ring.interval === 'leadingWalk') continue;
      const wanted = ring.interval === 'green' ? 0 : ring.members & target;
      ring.next = wanted === 0 ? undefined : this.#plan.phases[lowest(wanted) - 1];
      ring.owesWalk = ring.conditional = false;
    }
    this.#show();
  }

  #choose(): void {
    const { sequence, stopTime, omit, onward } = this.#orders;
    const display = this.#display;
    if (this.#calls === 0 && this.#ready === display.greens) {
      this.#calls = this.#plan.having.softRecall & ~omit & ~display.greens;
    }
    if (this.#calls !== 0 && this.#isOccupied()) return;
    let at = 0;
    while (at < sequence.length && sequence[at].mask !== this.#group) at++;
    const beyond = this.#calls & ~this.#group;
    let atBarrier = true;
    for (let turn = 0, first = this.#firstRing; at < sequence.length && turn < RINGS; turn++) {
      const i = (first + turn) % RINGS;
      const candidate = this.#candidate(this.rings[i], sequence[at].rings[i], beyond === 0 && !onward);
      if (!candidate) {
        if (beyond !== 0) this.#offerConditionalService(this.rings[i], sequence[at].rings[i]);
        continue;
      }
      atBarrier = false;
      if (!this.#commit(this.rings[i], candidate)) continue;
      this.rings[i].conditional = false;
      this.#firstRing = (i + 1) % RINGS;
    }
    const settled = display.nexts === 0 && this.#ready === display.ons;
    if (atBarrier && beyond !== 0 && settled && stopTime === 0) this.#crossBarrier(at);
    this.#endUnwanted();
    this.#show();
  }

  /** Ends the ready greens that are in the way of a next phase, or that are to rest in red. */
  #endUnwanted(): void {
    const { stopTime, redRest } = this.#orders;
    const ready = this.#ready & ~stopTime;
    let ending = 0;
    for (const { phase, green } of this.rings) {
      if (!phase || !(phase.bit & ready)) continue;
      const restsInRed = redRest & phase.bit && green.gapped && this.#calls === 0;
      const together = restsInRed || this.#display.nexts & ~phase.concurrent ? this.#withOpposing(phase.bit) : 0;
      if (!(together & ~ready)) ending |= together;
    }
    if (ending !== 0) this.#end(ending);
  }

  #offerConditionalService(ring: Ring, order: readonly Phase[]): void {
    if (!(this.#plan.having.conditionalService & ring.members) || !ring.ready || ring.conditional) return;
    const { omit, outOfTurn } = this.#orders;
    const calls = this.vehicleCalls & ~(omit & ~outOfTurn);
    const phase = conditionalPhase(ring, order, calls, this.rings, this.#orders);
    if (!phase || !this.#commit(ring, phase)) return;
    ring.conditional = true;
    ring.owesWalk = false;
  }

  /** The usual case: no green is ready to end, and every call is in a ring that is green or already committed. */
  #isOccupied(): boolean {
    for (const { ready, interval, next, members } of this.rings) {
      if (ready || (interval !== 'green' && !next && this.#calls & members)) return false;
    }
    return true;
  }

  /** The ring's next called phase in this group. It may turn back only when nothing waits beyond the barrier. */
  #candidate(ring: Ring, order: readonly Phase[], mayTurnBack: boolean): Phase | undefined {
    if (ring.next || !(this.#calls & ring.members) || (ring.conditional && !mayTurnBack)) return undefined;
    let at = order.length - 1;
    while (at >= 0 && order[at].number !== ring.position) at--;
    const end = mayTurnBack ? at + 1 + order.length : order.length;
    for (let i = at + 1; i < end; i++) {
      if (order[i % order.length].bit & this.#calls) return order[i % order.length];
    }
    return undefined;
  }

  /** Makes a phase next, provided that every green in its way is ready to end. */
  #commit(ring: Ring, phase: Phase): boolean {
    const display = this.#display;
    const { stopTime } = this.#orders;
    const inTheWay = this.#withOpposing(display.greens & ~phase.concurrent);
    if (inTheWay & ~(this.#ready & ~stopTime) || display.nexts & ~phase.concurrent) return false;
    // phaseStatusGroupPhaseNexts: a choice that was not made as the green ended waits for the clearance to finish.
    if (ring.isClearing || ring.members & stopTime) return false;
    // A pattern that is about to be replaced still has the phases of an older plan in its sequence.
    ring.next = this.#plan.phases[phase.number - 1];
    ring.owesWalk = (this.#walkCalls & phase.bit) !== 0;
    display.nexts |= phase.bit;
    return true;
  }

  #crossBarrier(from: number): void {
    const { sequence, omit } = this.#orders;
    // Before the first green there is no group to come from.
    let at = from < sequence.length ? from : -1;
    do at = (at + 1) % sequence.length;
    while (!(sequence[at].mask & this.#calls));
    const group = sequence[at];
    this.#enter(group, this.#calls, 0);
    this.#enter(group, this.#plan.having.dualEntry & ~omit, this.#calls);
  }

  /** Commits each ring to its first phase among `wanted`, unless it has one among `unless`. */
  #enter(group: ConcurrencyGroup, wanted: number, unless: number): void {
    for (let i = 0; i < RINGS; i++) {
      const ring = this.rings[i];
      if (ring.members & group.mask & unless) continue;
      for (const phase of group.rings[i]) {
        if (phase.bit & wanted && (this.#commit(ring, phase) || unless === 0)) break;
      }
    }
  }

  /** Starts the yellow of these greens. Unless a reason is given, each has its own. */
  #end(phases: number, reason?: number): void {
    for (const ring of this.rings) {
      const { phase, green } = ring;
      if (!phase || !(phase.bit & phases)) continue;
      // A vehicle that was still extending the green is left waiting.
      if (!green.gapped && !(this.#orders.maximumRecall & phase.bit)) this.#detectors.retainCall(phase.bit);
      this.maximums.noteEnd(phase, this.#orders, this.#detectors.failedPhases, reason ?? green.reason);
      ring.startClearance(phase, 'yellow', reason ?? green.reason);
    }
  }

  #startNext(ring: Ring, phase: Phase): void {
    const { stopTime, pedestrianOmit } = this.#orders;
    const blocked = (this.#display.ons & ~phase.concurrent) | ((this.#overlaps.blocked | stopTime) & phase.bit);
    if (blocked || this.#steps - this.#redSince[phase.number - 1] < Math.max(1, phase.redRevert)) return;
    if (this.#wouldTrap(phase)) return;
    this.#enterGroupOf(phase);
    const called = ring.owesWalk ? this.#plan.withWalk & ~pedestrianOmit : this.#walkCalls;
    const walks = called & phase.bit && !ring.conditional;
    if (walks && phase.leadingWalk > 0) ring.startLeadingWalk(phase);
    else {
      ring.startGreen(phase, this.#detectors.actuationsOn(phase));
      if (walks) ring.startWalk();
    }
    this.#show();
    this.#overlaps.update(this.#plan, this.#orders, this.rings, 0);
  }

  #enterGroupOf(phase: Phase): void {
    if (this.#group & phase.bit) return;
    for (const group of this.#plan.groups) if (group & phase.bit) this.#group = group;
    for (const ring of this.rings) {
      ring.position = 0;
      ring.conditional = false;
    }
  }

  #show(): void {
    const display = this.#display;
    display.leads = display.greens = display.yellows = display.redClears = 0;
    display.nexts = display.walks = display.pedestrianClears = 0;
    for (const { phase, next, interval, crossing } of this.rings) {
      if (next) display.nexts |= next.bit;
      if (!phase) continue;
      if (interval === 'green') display.greens |= phase.bit;
      else if (interval === 'yellow') display.yellows |= phase.bit;
      else if (interval === 'leadingWalk') display.leads |= phase.bit;
      else display.redClears |= phase.bit;
      if (crossing === 'walk') display.walks |= phase.bit;
      else if (crossing === 'clear') display.pedestrianClears |= phase.bit;
    }
  }
}
