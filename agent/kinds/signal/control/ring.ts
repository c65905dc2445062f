import type { Phase } from '../plan/phases.ts';
import type { Preempt } from '../plan/tables.ts';
import { Green } from './green.ts';
import type { Orders } from './orders.ts';

export type Interval = 'leadingWalk' | 'green' | 'yellow' | 'redClear' | 'redRest';
export type Crossing = 'walk' | 'clear' | 'dontWalk';

/** The coded states of ringStatus. */
const CODE = { minimumGreen: 0, extension: 1, maximum: 2, greenRest: 3, yellow: 4, redClear: 5, redRest: 6 } as const;

/** One ring: it times a phase through green, yellow and red clearance, with the pedestrian intervals beside it. */
export class Ring {
  /** The mask of its phases. */
  members = 0;
  /** The phase that is timing, unless the ring rests in red. */
  phase: Phase | undefined;
  /** The phase that it is committed to serve next. It stays next through its leading walk. */
  next: Phase | undefined;
  /** `next` had a pedestrian call when it was chosen, and gets its walk whatever becomes of the call. */
  owesWalk = false;
  /** It has turned back for conditional service, and goes on from there only across the barrier. */
  conditional = false;
  /** The number of the phase that it last started since crossing a barrier, or 0. */
  position = 0;
  interval: Interval = 'redRest';
  crossing: Crossing = 'dontWalk';
  readonly green = new Green();
  /** The green has no more claim to go on. */
  ready = false;
  /** The same, leaving priority aside. */
  spent = false;
  /** The serviceable calls that conflict with the green. */
  rivals = 0;
  /** Why the green ended. */
  reason = 0;
  #clearanceTimer = 0;
  #crossingTimer = 0;
  // As they stood when the clearance began. A later set can lengthen these intervals but never shorten them.
  #yellow = 0;
  #redClear = 0;
  #pedestrianClear = 0;
  #leadingWalk = 0;

  get status(): number {
    const { interval, phase, green } = this;
    if (interval === 'leadingWalk') return CODE.minimumGreen;
    if (interval !== 'green') return CODE[interval] | this.reason;
    if (phase && (!green.isPastInitial(phase) || this.crossing !== 'dontWalk')) return CODE.minimumGreen;
    if (!green.gapped && !green.maxed) return CODE.extension;
    return green.maximumTimer > 0 && !green.maxed ? CODE.maximum : CODE.greenRest;
  }

  /** Steps left in the leading walk, the yellow or the red clearance. */
  clearanceLeft(phase: Phase): number {
    if (this.interval === 'leadingWalk') {
      return Math.max(1, Math.max(this.#leadingWalk, phase.leadingWalk) - this.#clearanceTimer);
    }
    const whole =
      this.interval === 'yellow' ? Math.max(this.#yellow, phase.yellow) : Math.max(this.#redClear, phase.redClear);
    return Math.max(1, whole - this.#clearanceTimer);
  }

  /** Steps left in Walk or the pedestrian clearance, unless Walk rests or a preempt cuts them. */
  crossingLeft(phase: Phase): number {
    const whole = this.crossing === 'walk' ? phase.walk : Math.max(this.#pedestrianClear, phase.pedestrianClear);
    return Math.max(1, whole - this.#crossingTimer);
  }

  /** Steps until the red clearance is over, in the yellow or in that. */
  untilClear(phase: Phase): number {
    return this.clearanceLeft(phase) + (this.interval === 'yellow' ? Math.max(this.#redClear, phase.redClear) : 0);
  }

  get crossingElapsed(): number {
    return this.#crossingTimer;
  }

  get isClearing(): boolean {
    return this.interval === 'yellow' || this.interval === 'redClear';
  }

  /** The green has had its initial portion and its crossing is clear. Nothing but a preempt ends it sooner. */
  get hasMetMinimums(): boolean {
    return this.phase !== undefined && this.crossing === 'dontWalk' && this.green.isPastInitial(this.phase);
  }

  startLeadingWalk(phase: Phase): void {
    this.phase = phase;
    this.interval = 'leadingWalk';
    this.reason = this.#clearanceTimer = 0;
    this.#leadingWalk = phase.leadingWalk;
    this.startWalk();
  }

  /** Returns whether the green may begin. */
  timeLeadingWalk(phase: Phase): boolean {
    return ++this.#clearanceTimer >= Math.max(this.#leadingWalk, phase.leadingWalk);
  }

  startGreen(phase: Phase, actuations: number): void {
    this.phase = phase;
    this.position = phase.number;
    this.next = undefined;
    this.interval = 'green';
    this.ready = this.spent = this.owesWalk = false;
    this.reason = 0;
    this.green.begin(phase, actuations);
  }

  startWalk(): void {
    this.crossing = 'walk';
    this.#crossingTimer = 0;
    this.ready = false;
  }

  startClearance(phase: Phase, interval: 'yellow' | 'redClear', reason: number): void {
    this.phase = phase;
    this.interval = interval;
    this.reason = reason;
    this.ready = this.spent = false;
    this.#clearanceTimer = 0;
    this.#yellow = phase.yellow;
    this.#redClear = phase.redClear;
  }

  timeClearance(phase: Phase): void {
    this.#clearanceTimer++;
    if (this.interval === 'yellow') {
      if (this.#clearanceTimer < Math.max(this.#yellow, phase.yellow)) return;
      this.interval = 'redClear';
      this.#clearanceTimer = 0;
    }
    if (this.#clearanceTimer < Math.max(this.#redClear, phase.redClear)) return;
    this.interval = 'redRest';
    this.phase = undefined;
  }

  /** `entry` is the preempt that shortens this crossing, if one does. */
  timeCrossing(phase: Phase, orders: Orders, opposed: boolean, entry: Preempt | undefined): void {
    if (this.crossing === 'dontWalk') return;
    this.#crossingTimer++;
    if (orders.endCrossing & phase.bit && this.crossing === 'clear') {
      this.crossing = 'dontWalk';
      return;
    }
    if (this.crossing === 'walk') {
      const rests = orders.holdWalk & phase.bit || (orders.restInWalk & phase.bit && !opposed);
      const lasts = rests || this.#crossingTimer < Math.min(phase.walk, entry?.minimumWalk ?? Infinity);
      if (lasts && !(orders.endCrossing & phase.bit)) return;
      this.crossing = 'clear';
      this.#crossingTimer = 0;
      this.#pedestrianClear = phase.pedestrianClear;
    }
    const clear = Math.max(this.#pedestrianClear, phase.pedestrianClear);
    if (clear > 0 && orders.holdClear & phase.bit) return;
    if (this.#crossingTimer >= Math.min(clear, entry?.enterPedestrianClear ?? Infinity)) this.crossing = 'dontWalk';
  }

  /** Drops everything, for flash. */
  reset(): void {
    this.phase = this.next = undefined;
    this.interval = 'redRest';
    this.crossing = 'dontWalk';
    this.position = this.reason = 0;
    this.ready = this.spent = this.owesWalk = this.conditional = false;
  }
}
