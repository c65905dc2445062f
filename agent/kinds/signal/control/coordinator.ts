import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { SECOND } from '../capacity.ts';
import { ALL } from '../masks.ts';
import { type Cycle, modulo, type Window } from '../plan/cycle.ts';
import type { Pattern } from '../plan/pattern.ts';
import type { Display } from './display.ts';
import type { Orders } from './orders.ts';
import type { Ring } from './ring.ts';

const CORRECTION = asc.coordCorrectionMode.syntax.labels;
const MAXIMUM = asc.coordMaximumMode.syntax.labels;
const STATUS = asc.localFreeStatus.syntax.labels;

/** The parameter of the Indiana event for a change of coordination state. */
export const CYCLE_STATE = { free: 0, inStep: 1, add: 2, subtract: 3, dwell: 4 } as const;

/** A correction stops or doubles one step in this many. */
const CORRECTION_RATE = 5;

/** Shortway subtracts when the cycle lags by less than this part of its length. */
const SHORTWAY_LIMIT = 0.35;

/** A step's difference is only the time of day turning over at another instant than the steps do. */
const NOISE = 1;

/** Drift up to this is taken out by the nearest way, and is no transition. */
const DRIFT = 2 * SECOND;

/** Runs a local cycle timer in step with the system's, and turns it into holds, omits and force-offs. */
export class Coordinator {
  /** The pattern in force, which may be one that runs free. */
  pattern: Pattern | undefined;
  /** localFreeStatus */
  freeStatus: number = STATUS.commandFree;
  state: number = CYCLE_STATE.free;
  /** Steps since local zero. */
  position = 0;
  /** Steps since the system's reference point. */
  systemPosition = 0;
  /** Counts each time that the cycle passes local zero. */
  cycles = 0;
  /** Coordinated phases that are at their yield point in this step. */
  yielding = 0;
  /** Coordinated phases that have passed their yield point and not yet ended. */
  #released = 0;
  /** Steps spent out of step with the pattern that is called. */
  #unsettled = 0;
  #correcting = false;
  #steps = 0;
  readonly #display: Display;
  readonly #rings: readonly Ring[];

  constructor(display: Display, rings: readonly Ring[]) {
    this.#display = display;
    this.#rings = rings;
  }

  /** The coordination alarm of shortAlarmStatus. */
  get isOverdue(): boolean {
    return this.#unsettled > 3 * (this.pattern?.cycle?.length ?? Infinity);
  }

  runFree(status: number, pattern?: Pattern): void {
    this.pattern = pattern;
    this.freeStatus = status;
    this.state = CYCLE_STATE.free;
    this.position = this.systemPosition = this.yielding = this.#released = this.#unsettled = 0;
  }

  /** `systemTime` is in steps since any reference point of the system. */
  step(called: Pattern, systemTime: number, orders: Orders): void {
    if (!called.cycle) {
      this.runFree(called.status, called.status === STATUS.coordFree ? called : undefined);
      if (this.pattern) applyModes(called, orders);
      orders.maximums = this.pattern?.splits;
      return;
    }
    const { pattern } = this;
    if (pattern?.cycle) this.#advance(pattern, pattern.cycle, systemTime);
    if (called !== pattern) this.#pickUp(called, called.cycle, systemTime);
    if (this.pattern?.cycle) this.#apply(this.pattern, this.pattern.cycle, orders);
    else orders.minimumRecall |= called.coordinated;
  }

  /** A new cycle begins when one of its coordinated phases is green, from the place where it should be. */
  #pickUp(called: Pattern, cycle: Cycle, systemTime: number): void {
    const running = this.pattern?.cycle;
    if (running && isSameLayout(running, cycle)) {
      this.pattern = called;
    } else if (this.#display.greens & called.coordinated) {
      const due = modulo(systemTime - called.offset, cycle.length);
      const inGreen =
        modulo(due - cycle.lastBegin, cycle.length) < modulo(cycle.firstYield - cycle.lastBegin, cycle.length);
      this.runFree(STATUS.notFree, called);
      this.position = inGreen ? due : cycle.lastBegin;
      this.state = this.#chooseState(called, cycle, modulo(due - this.position, cycle.length));
    } else if (!running) this.runFree(STATUS.transitionFree);
  }

  #advance(pattern: Pattern, cycle: Cycle, systemTime: number): void {
    const { length } = cycle;
    this.yielding = 0;
    this.systemPosition = modulo(systemTime, length);
    const lag = modulo(this.systemPosition - pattern.offset - this.position - 1, length);
    const error = Math.min(lag, length - lag);
    this.#correcting = error > (this.#correcting ? 0 : NOISE);
    this.state = this.#chooseState(pattern, cycle, lag);
    this.#unsettled = this.state === CYCLE_STATE.inStep ? 0 : this.#unsettled + 1;

    const nearest = lag === error ? CYCLE_STATE.subtract : CYCLE_STATE.add;
    const method = this.state === CYCLE_STATE.inStep ? nearest : this.state;
    const due = this.#correcting && ++this.#steps % CORRECTION_RATE === 0;
    if (method === CYCLE_STATE.dwell && modulo(this.position + 1, length) === cycle.firstYield) return;
    if (method === CYCLE_STATE.add && due) return;
    this.#tick(pattern, cycle);
    if (method === CYCLE_STATE.subtract && due && this.#hasSlack()) this.#tick(pattern, cycle);
  }

  #chooseState({ correctionMode }: Pattern, { length }: Cycle, lag: number): number {
    const error = Math.min(lag, length - lag);
    const settled = this.state === CYCLE_STATE.inStep || this.state === CYCLE_STATE.free;
    if (error <= (settled ? DRIFT : NOISE)) return CYCLE_STATE.inStep;
    if (correctionMode === CORRECTION.dwell) return CYCLE_STATE.dwell;
    const shorter = correctionMode === CORRECTION.shortway && lag < SHORTWAY_LIMIT * length;
    return shorter || correctionMode === CORRECTION.subtractOnly ? CYCLE_STATE.subtract : CYCLE_STATE.add;
  }

  /** Time is taken only from greens that are past their minimums, so that a short cycle skips no phase. */
  #hasSlack(): boolean {
    for (const { phase, interval, crossing, green } of this.#rings) {
      if (phase && (interval !== 'green' || crossing === 'clear' || !green.isPastInitial(phase))) return false;
    }
    return true;
  }

  #tick({ coordinated }: Pattern, cycle: Cycle): void {
    this.position = (this.position + 1) % cycle.length;
    if (this.position === 0) this.cycles++;
    for (const { phase, opens } of cycle.windows) if (opens === this.position) this.yielding |= phase.bit & coordinated;
    this.#released |= this.yielding;
  }

  #apply(pattern: Pattern, cycle: Cycle, orders: Orders): void {
    applyModes(pattern, orders);
    if (pattern.maximumMode === MAXIMUM.maxInhibit) orders.maximumInhibit = ALL;
    if (pattern.maximumMode === MAXIMUM.maximum2) orders.maximum2 = ALL;
    if (pattern.maximumMode === MAXIMUM.maximum3) orders.maximum3 = ALL;
    this.#released &= ~this.#display.yellows;
    for (const window of cycle.windows) {
      const since = this.position - window.opens + (this.position < window.opens ? cycle.length : 0);
      if (window.phase.bit & pattern.coordinated) this.#holdCoordinated(window, since, orders);
      else this.#limit(window, since, pattern.floating, orders);
    }
  }

  /** A coordinated phase is on recall and neither gaps nor maxes out. It yields once a cycle, to a permitted call. */
  #holdCoordinated({ phase, begins, forceOff, lastWalk }: Window, since: number, orders: Orders): void {
    const { bit } = phase;
    if (since >= begins) this.#released &= ~bit;
    orders.maximumRecall |= bit;
    orders.maximumInhibit |= bit;
    if (this.#released & bit) orders.forceOff |= bit;
    else orders.hold |= bit;
    if (since > lastWalk || this.#released & bit) orders.pedestrianOmit |= bit & this.#display.greens;
    const restsInWalk = (orders.restInWalk | orders.nonActuated) & bit;
    if (restsInWalk && !(this.#released & bit) && since < forceOff - phase.pedestrianClear) orders.holdWalk |= bit;
    orders.restInWalk &= ~bit;
  }

  #limit(window: Window, since: number, floating: boolean, orders: Orders): void {
    const { bit, ring } = window.phase;
    if (since > window.lastCall) orders.omit |= bit;
    if (since > window.lastWalk) orders.pedestrianOmit |= bit;
    if (!(this.#display.greens & bit)) return;
    const usedUp = floating && this.#rings[ring - 1].green.elapsed + 1 >= window.forceOff - window.begins;
    if (since >= window.forceOff || usedUp) orders.forceOff |= bit;
  }
}

function applyModes(pattern: Pattern, orders: Orders): void {
  orders.sequence = pattern.sequence ?? orders.sequence;
  orders.omit |= pattern.omitted;
  orders.minimumRecall |= pattern.minimumRecall;
  orders.maximumRecall |= pattern.maximumRecall;
  orders.pedestrianRecall |= pattern.pedestrianRecall;
}

/** Any change to the database makes new patterns. One with the same force-offs can carry on from where the last was. */
function isSameLayout(one: Cycle, other: Cycle): boolean {
  if (one.length !== other.length || one.windows.length !== other.windows.length) return false;
  for (let i = 0; i < one.windows.length; i++) {
    const a = one.windows[i];
    const b = other.windows[i];
    if (a.phase.bit !== b.phase.bit || a.opens !== b.opens || a.forceOff !== b.forceOff) return false;
  }
  return true;
}
