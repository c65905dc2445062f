import { MINUTE, SECOND } from '../capacity.ts';
import { ALL, flags } from '../masks.ts';
import type { Pattern } from '../plan/pattern.ts';
import { clearanceOf, pedestrianService, type Phase } from '../plan/phases.ts';
import type { Sequence } from '../plan/sequence.ts';
import type { Coordinator } from './coordinator.ts';
import type { Waits } from './waits.ts';

/** What the diagnostics need to know of free running. */
export interface FreeTiming {
  readonly sequence: Sequence;
  maximumOf(phase: Phase): number;
}

/** However short the timings, a free signal raises no alarm for a wait below this. */
const LEAST_LIMIT = MINUTE;

type Stage = 'sound' | 'cycleFault' | 'coordFault' | 'coordFail';

/** The cycling diagnostics of unitAlarmStatus1 (NTCIP 1202 v02 2.4.8): has a call gone unserved for two cycles? */
export class Diagnostics {
  #stage: Stage = 'sound';
  #cycleFail = false;
  /** The pattern that was called at the last cycle fault. */
  #faulted: Pattern | undefined;
  /** When the stage began, in steps and in ticks of the cycle timer. */
  #stageStep = 0;
  #stageTick = 0;
  /** Time before this is not held against a call. */
  #fromStep = 0;
  #fromTick = 0;
  /** The cycle that is running, or 0; the one before it; and the step at which they changed. */
  #length = 0;
  #lastLength = 0;
  #changedAt = 0;
  readonly #waits: Waits;
  readonly #coordinator: Coordinator;
  readonly #free: () => FreeTiming;

  constructor(waits: Waits, coordinator: Coordinator, free: () => FreeTiming) {
    this.#waits = waits;
    this.#coordinator = coordinator;
    this.#free = free;
  }

  /** Bits 0 to 3 of unitAlarmStatus1. */
  get alarms(): number {
    const stage = this.#stage;
    const coordFail = stage === 'coordFail';
    return flags(stage === 'cycleFault', stage === 'coordFault' || coordFail, coordFail, this.#cycleFail);
  }

  get callsForFree(): boolean {
    return this.#stage === 'cycleFault' || this.#stage === 'coordFail';
  }

  /** The fewest ticks until a call has waited for two cycles of this length, and steps if it began in another. */
  untilOverdue(length: number): { readonly ticks: number; readonly steps: number } {
    const { now } = this.#waits;
    const oldest = this.#waits.oldest(ALL);
    const began = Math.max(oldest?.step ?? now, this.#fromStep);
    const ticks = oldest ? this.#coordinator.ticks - Math.max(oldest.tick, this.#fromTick) : 0;
    const straddles = length !== this.#length || began < this.#changedAt;
    return { ticks: 2 * length - ticks, steps: straddles ? 2 * length - (now - began) : Infinity };
  }

  /** `suspended` means a preempt, flash or stop time, each of which has an indication of its own. */
  step(called: Pattern | undefined, suspended: boolean): void {
    if (this.#stage !== 'sound' && called !== this.#faulted) this.#enter('sound');
    if (suspended) this.#excuse();
    if (this.#waits.now % SECOND !== 0) return;
    const { pattern, ticks } = this.#coordinator;
    const oldest = this.#waits.oldest(ALL);
    const length = pattern?.cycle?.length ?? 0;
    if (length !== this.#length) {
      this.#lastLength = this.#length;
      this.#length = length;
      this.#changedAt = this.#waits.now;
    }
    const overdue = oldest !== undefined && this.#isOverdue(oldest.step, oldest.tick);
    this.#cycleFail = overdue && length === 0;
    if (length === 0) {
      if (this.#stage === 'cycleFault' && (!oldest || oldest.step > this.#stageStep)) this.#enter('coordFault');
    } else if (overdue) {
      this.#faulted = called;
      this.#enter(this.#stage === 'coordFault' ? 'coordFail' : 'cycleFault');
      this.#excuse();
    } else if (this.#stage === 'coordFault' && (oldest?.tick ?? ticks) > this.#stageTick + 2 * length) {
      // Every call of the two cycles after the retry has been served.
      this.#enter('sound');
    }
  }

  /** A coordinated wait is counted in ticks, so that a transition is no fault. */
  #isOverdue(step: number, tick: number): boolean {
    const length = this.#length;
    if (length !== 0 && this.#coordinator.ticks - Math.max(tick, this.#fromTick) > 2 * length) return true;
    const began = Math.max(step, this.#fromStep);
    const waited = this.#waits.now - began;
    // A wait through a change of pattern is allowed two of the longer cycle.
    const straddles = began < this.#changedAt - SECOND;
    if (waited <= LEAST_LIMIT || (length !== 0 && !straddles)) return false;
    return waited > 2 * Math.max(freeCycle(this.#free()), length, straddles ? this.#lastLength : 0);
  }

  #enter(stage: Stage): void {
    this.#stage = stage;
    this.#stageStep = this.#waits.now;
    this.#stageTick = this.#coordinator.ticks;
  }

  #excuse(): void {
    this.#fromStep = this.#waits.now;
    this.#fromTick = this.#coordinator.ticks;
  }
}

/** The cycle of a free signal in which every phase takes as long as it may. */
function freeCycle(free: FreeTiming): number {
  const longest = (phase: Phase): number =>
    Math.max(free.maximumOf(phase), phase.minimumGreen, phase.maximumInitial, pedestrianService(phase)) +
    phase.leadingWalk +
    clearanceOf(phase);
  const total = (order: readonly Phase[]): number => order.reduce((sum, phase) => sum + longest(phase), 0);
  return free.sequence.reduce((sum, { rings }) => sum + Math.max(...rings.map(total)), 0);
}
