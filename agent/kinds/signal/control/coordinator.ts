import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { SECOND } from '../capacity.ts';
import { type Cycle, modulo, phasesDueOff } from '../plan/cycle.ts';
import type { Pattern } from '../plan/pattern.ts';
import type { Display } from './display.ts';
import type { Orders } from './orders.ts';
import type { Ring } from './ring.ts';
import { applyModes, Windows } from './windows.ts';
import type { Sequencer } from './sequencer.ts';

const CORRECTION = asc.coordCorrectionMode.syntax.labels;
const STATUS = asc.localFreeStatus.syntax.labels;

/** The parameter of the Indiana event for a change of coordination state. */
export const CYCLE_STATE = { free: 0, inStep: 1, add: 2, subtract: 3, dwell: 4 } as const;

/** A step's difference is only the time of day turning over at another instant than the steps do. */
const NOISE = 1;

/** Drift up to this is taken out by the nearest way, and is no transition. */
export const DRIFT = 2 * SECOND;

/** Chooses when a pattern takes over, and keeps its local cycle timer in step with the system's. */
export class Coordinator {
  /** The pattern in force, which may be one that runs free. */
  pattern: Pattern | undefined;
  /** The same, but it stays while a preempt or an input suspends coordination. */
  chosen: Pattern | undefined;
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
  /** Counts the steps that the local cycle timer has taken. */
  ticks = 0;
  /** Priority is keeping a green past its force-off, so the timer stands still in this step. */
  waits = false;
  /** The next pattern to take over does so at the place where its cycle should be, whatever is green. */
  #rejoins = false;
  #called: Pattern | undefined;
  /** Steps spent out of step with the pattern that is called. */
  #unsettled = 0;
  #correcting = false;
  /** Hundredths of a step that the correction has yet to stop or double. */
  #owed = 0;
  readonly #display: Display;
  readonly #rings: readonly Ring[];
  readonly #windows: Windows;

  constructor(display: Display, sequencer: Sequencer) {
    this.#display = display;
    this.#rings = sequencer.rings;
    this.#windows = new Windows(display, sequencer);
  }

  /** The coordination alarm of shortAlarmStatus. */
  get isOverdue(): boolean {
    return this.#unsettled > 3 * (this.#called?.length || Infinity);
  }

  get isPickingUp(): boolean {
    return this.freeStatus === STATUS.transitionFree;
  }

  get isRejoining(): boolean {
    return this.#rejoins;
  }

  /** The steps by which the local cycle is behind the system's. */
  get lag(): number {
    const { pattern } = this;
    return pattern?.cycle ? modulo(this.systemPosition - pattern.offset - this.position, pattern.length) : 0;
  }

  /** The state of the next step. `state` was chosen before the timer moved or waited, so it may be out of date. */
  get nextState(): number {
    const { pattern } = this;
    return pattern?.cycle ? this.#chooseState(pattern, pattern.cycle, this.lag) : CYCLE_STATE.free;
  }

  /** Asks to resume with no transition. Returns false if no cycle is called. */
  rejoin(): boolean {
    this.#rejoins = this.#called?.cycle !== undefined;
    return this.#rejoins;
  }

  /** Moves the timer on to the step before the yield point, if that saves no more than `most` steps. */
  skipToYield(most: number): boolean {
    const { pattern } = this;
    if (!pattern?.cycle) return false;
    const { firstYield, length, allGreen } = pattern.cycle;
    const saved = modulo(firstYield - 1 - this.position, length);
    if (saved === 0 || saved > most || saved >= allGreen) return false;
    for (let i = 0; i < saved; i++) this.#tick(pattern, pattern.cycle);
    this.#unsettled = 0;
    return true;
  }

  /** Stops the cycle, as a change of structure must. */
  drop(): void {
    this.#restart(STATUS.transitionFree, undefined);
  }

  /** No pattern is called. */
  runFree(): void {
    this.#restart(STATUS.commandFree, undefined);
    this.chosen = this.#called = undefined;
    this.#rejoins = false;
  }

  /** Runs free for now, with the sequence, omits and recalls of the pattern. */
  suspend(called: Pattern, status: number, orders: Orders): void {
    this.#note(called);
    this.#restart(status, undefined);
    if (called.cycle || called.status === STATUS.coordFree) applyModes(called, orders);
  }

  /** `systemTime` is in steps since any reference point of the system. */
  step(called: Pattern, systemTime: number, orders: Orders): void {
    if (!called.cycle) {
      this.suspend(called, called.status, orders);
      this.chosen = this.pattern = called.status === STATUS.coordFree ? called : undefined;
      orders.maximums = this.pattern?.splits;
      this.#rejoins = false;
      return;
    }
    if (called !== this.pattern && this.#canCarryOn(called, called.cycle)) this.pattern = called;
    if (this.pattern?.cycle) this.#advance(this.pattern, this.pattern.cycle, systemTime);
    if (called !== this.pattern && !this.#keepsTimer(called)) this.#pickUp(called, called.cycle, systemTime);
    const { pattern } = this;
    if (!pattern?.cycle) {
      this.suspend(called, STATUS.transitionFree, orders);
      orders.minimumRecall |= called.coordinated;
      return;
    }
    this.#note(called);
    if (pattern === called && this.state === CYCLE_STATE.inStep) this.#unsettled = 0;
    this.chosen = pattern;
    this.#windows.order(pattern, pattern.cycle, this.position, orders);
  }

  #note(called: Pattern): void {
    this.#unsettled = called.number === this.#called?.number ? this.#unsettled + 1 : 0;
    this.#called = called;
  }

  #restart(status: number, pattern: Pattern | undefined): void {
    this.pattern = pattern;
    this.freeStatus = status;
    this.state = CYCLE_STATE.free;
    this.position = this.systemPosition = this.yielding = 0;
  }

  /** Whether a place in the running cycle means the same in the called one, so that a change needs no transition. */
  #keepsTimer({ cycle, coordinated }: Pattern): boolean {
    const running = this.pattern?.cycle;
    if (!running || !cycle || coordinated !== this.pattern?.coordinated) return false;
    return running.length === cycle.length && running.syncPoint === cycle.syncPoint;
  }

  /** New splits wait for a place where they cut no phase off: the coordinated green of both, or else local zero. */
  #canCarryOn(called: Pattern, cycle: Cycle): boolean {
    const running = this.pattern?.cycle;
    if (!running || !this.#keepsTimer(called)) return false;
    const { position } = this;
    if (position === cycle.length - 1 || isSameLayout(running, cycle)) return true;
    return isBeforeYield(running, position, running.allGreen) && isBeforeYield(cycle, position, cycle.allGreen);
  }

  /** Another cycle begins in its coordinated green, as near as that allows to the place where it should be. */
  #pickUp(called: Pattern, cycle: Cycle, systemTime: number): void {
    const greens = this.#display.greens & called.coordinated;
    if (!this.#rejoins && (greens === 0 || this.#hasPassed(called))) return;
    const due = modulo(systemTime - called.offset, cycle.length);
    const span = Math.max(1, greens === called.coordinated ? cycle.allGreen : cycle.anyGreen);
    this.#restart(STATUS.notFree, called);
    this.systemPosition = modulo(systemTime, cycle.length);
    this.position =
      this.#rejoins || isBeforeYield(cycle, due, cycle.anyGreen) ? due : modulo(cycle.firstYield - span, cycle.length);
    this.state = this.#chooseState(called, cycle, modulo(due - this.position, cycle.length));
    this.#windows.begin(called, cycle, this.position, this.#rejoins);
    this.#rejoins = false;
  }

  /** Whether a ring is done with its coordinated phase, so that the side street is next. */
  #hasPassed({ sequence = [], coordinated }: Pattern): boolean {
    const { greens, nexts } = this.#display;
    return sequence.some(({ rings }) =>
      rings.some((order, i) => {
        const anchor = order.findIndex(({ bit }) => bit & coordinated & ~greens & ~nexts);
        return anchor >= 0 && order.findIndex(({ number }) => number === this.#rings[i].position) >= anchor;
      }),
    );
  }

  #advance(pattern: Pattern, cycle: Cycle, systemTime: number): void {
    const { length } = cycle;
    this.yielding = 0;
    this.systemPosition = modulo(systemTime, length);
    const lag = modulo(this.systemPosition - pattern.offset - this.position - 1, length);
    const error = Math.min(lag, length - lag);
    this.#correcting = error > (this.#correcting ? 0 : NOISE);
    this.state = this.#chooseState(pattern, cycle, lag);

    const nearest = lag === error ? CYCLE_STATE.subtract : CYCLE_STATE.add;
    const method = this.state === CYCLE_STATE.inStep ? nearest : this.state;
    const { addRate, subtractRate, shortwayLimit } = pattern.correction;
    if (this.#correcting) this.#owed += method === CYCLE_STATE.subtract ? subtractRate : addRate;
    const due = this.#owed >= 100;
    if (due) this.#owed -= 100;
    if (method === CYCLE_STATE.dwell && modulo(this.position + 1, length) === cycle.firstYield) return;
    if (this.waits || this.#windows.isOverrun(cycle, this.position)) {
      // The timer waits, so that later phases keep their splits. 2.4.9: a short correction after that is no alarm.
      if (100 * lag < shortwayLimit * length) this.#unsettled = 0;
      return;
    }
    if (method === CYCLE_STATE.add && due) return;
    this.#tick(pattern, cycle);
    // A force-off is never jumped, so a green that needs its time still stops the timer and no phase is skipped.
    if (method === CYCLE_STATE.subtract && due && phasesDueOff(cycle, this.position) === 0) this.#tick(pattern, cycle);
  }

  #chooseState({ correctionMode, correction }: Pattern, { length }: Cycle, lag: number): number {
    const error = Math.min(lag, length - lag);
    const settled = this.state === CYCLE_STATE.inStep || this.state === CYCLE_STATE.free;
    if (error <= (settled ? DRIFT : NOISE)) return CYCLE_STATE.inStep;
    if (correctionMode === CORRECTION.dwell) return CYCLE_STATE.dwell;
    const shorter = correctionMode === CORRECTION.shortway && 100 * lag < correction.shortwayLimit * length;
    return shorter || correctionMode === CORRECTION.subtractOnly ? CYCLE_STATE.subtract : CYCLE_STATE.add;
  }

  #tick({ coordinated }: Pattern, cycle: Cycle): void {
    this.ticks++;
    this.position = (this.position + 1) % cycle.length;
    if (this.position === 0) this.cycles++;
    for (const { phase, opens } of cycle.windows) if (opens === this.position) this.yielding |= phase.bit & coordinated;
    this.#windows.release(this.yielding);
  }
}

function isBeforeYield({ firstYield, length }: Cycle, position: number, span: number): boolean {
  return modulo(firstYield - 1 - position, length) < span;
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
