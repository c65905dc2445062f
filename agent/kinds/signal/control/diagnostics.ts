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
  #coordinated = false;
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

  /** `suspended` means a preempt, flash or stop time, each of which has an indication of its own. */
  step(called: Pattern | undefined, suspended: boolean): void {
    if (this.#stage !== 'sound' && called !== this.#faulted) this.#enter('sound');
    if (suspended) this.#excuse();
    if (this.#waits.now % SECOND !== 0) return;
    const { now } = this.#waits;
    const { pattern, ticks } = this.#coordinator;
    const oldest = this.#waits.oldest(ALL);
    const waited = oldest ? now - Math.max(oldest.step, this.#fromStep) : 0;
    const length = pattern?.cycle?.length;
    if (length === undefined) {
      // A wait that was fair in a long cycle is no failure of the free running that follows.
      if (this.#coordinated) this.#excuse();
      else this.#cycleFail = waited > LEAST_LIMIT && waited > 2 * freeCycle(this.#free());
      if (this.#stage === 'cycleFault' && (!oldest || oldest.step > this.#stageStep)) this.#enter('coordFault');
    } else {
      this.#cycleFail = false;
      if (oldest && ticks - Math.max(oldest.tick, this.#fromTick) > 2 * length) {
        this.#faulted = called;
        this.#enter(this.#stage === 'coordFault' ? 'coordFail' : 'cycleFault');
      } else if (this.#stage === 'coordFault' && (oldest?.tick ?? ticks) > this.#stageTick + 2 * length) {
        // Every call of the two cycles after the retry has been served.
        this.#enter('sound');
      }
    }
    this.#coordinated = length !== undefined;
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
