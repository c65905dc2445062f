import { apart, type Movement, type Reading } from './reading.ts';

export interface Finding {
  /** An `excused` promise was broken under preemption, priority, flash or manual control, and is no fault. */
  readonly kind: 'gap' | 'order' | 'clock' | 'promise' | 'excused' | 'malformed';
  readonly text: string;
}

export interface Limits {
  /** The longest time between two messages. */
  readonly gapMs: number;
  /** How far a change may fall outside its promise. */
  readonly toleranceMs: number;
}

/** The narrowest bounds that have been given for the end of one state, on the judge's own time line. */
interface Pledge {
  readonly state: string;
  earliest: number;
  latest: number;
  excused: boolean;
  /** A state is blamed only once. */
  blamed: boolean;
}

const STEP_MS = 100;
/** In a longer silence a state may have gone and come again. */
const BLIND_MS = 3000;
/** Up to here, a message from the past was overtaken on its way. */
const OVERTAKEN_MS = 1000;

const EXCUSES: readonly Reading['status'][number][] = [
  'manualControlIsEnabled',
  'stopTimeIsActivated',
  'failureFlash',
  'preemptIsActive',
  'signalPriorityIsActive',
  'standbyOperation',
];

export const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

/** Follows one controller's messages. Promises are timed by its own clock, so that the network's delay breaks none. */
export class Judge {
  messages = 0;
  /** Changes of state that came after a promise. */
  changes = 0;
  longestGapMs = 0;
  last: { readonly reading: Reading; readonly arrival: number } | undefined;
  readonly #limits: Limits;
  readonly #pledges = new Map<string, Pledge>();
  #time = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** `arrival` is on a monotonic clock. */
  hear(reading: Reading, arrival: number): Finding[] {
    const findings: Finding[] = [];
    this.messages++;
    const before = this.#time;
    if (this.last) {
      const { reading: previous } = this.last;
      const elapsed = elapsedBetween(previous, reading);
      const waited = arrival - this.last.arrival;
      if (elapsed < 0 && elapsed >= -OVERTAKEN_MS && waited <= this.#limits.gapMs) {
        return [{ kind: 'order', text: `a message came after one that is ${seconds(-elapsed)} newer` }];
      }
      this.longestGapMs = Math.max(this.longestGapMs, waited);
      const lapse = this.#lapse(previous, reading, elapsed, waited);
      if (lapse) findings.push(lapse);
      if (lapse?.kind === 'clock' || elapsed < 0 || Math.max(elapsed, waited) > BLIND_MS) this.#pledges.clear();
      // A clock that stands still must not put off every promise for ever.
      this.#time += elapsed === 0 && waited >= STEP_MS / 2 ? waited : Math.max(0, elapsed);
    }
    this.last = { reading, arrival };
    const excused = reading.status.some((flag) => EXCUSES.includes(flag));
    for (const movement of reading.movements) {
      const finding = this.#weigh(movement, before, excused);
      if (finding) findings.push(finding);
    }
    return findings;
  }

  /** A controller that fell silent has a gap too. */
  finish(now: number): Finding[] {
    const waited = this.last ? now - this.last.arrival : 0;
    if (waited <= this.#limits.gapMs) return [];
    this.longestGapMs = Math.max(this.longestGapMs, waited);
    return [{ kind: 'gap', text: `nothing came in the last ${seconds(waited)}` }];
  }

  #lapse(previous: Reading, reading: Reading, elapsed: number, waited: number): Finding | undefined {
    const { gapMs } = this.#limits;
    const steps = stepsBetween(previous, reading);
    const missing = steps !== undefined && steps > 1 ? `sequence ${previous.sequence} to ${reading.sequence}` : '';
    if (waited > gapMs) {
      return { kind: 'gap', text: `a gap of ${seconds(waited)}${missing && `, from ${missing}`}` };
    }
    if (missing && elapsed > 0) return { kind: 'gap', text: `a gap in the numbers, from ${missing}` };
    // With no sequence numbers, a short leap may be messages lost from a burst, but a long one is the clock's.
    if (elapsed < 0 || elapsed > (steps === undefined ? Math.max(gapMs, BLIND_MS) : gapMs)) {
      return { kind: 'clock', text: `the controller's clock jumped by ${seconds(elapsed)}` };
    }
    return elapsed > gapMs
      ? { kind: 'gap', text: `a gap of ${seconds(elapsed)} by the controller's clock` }
      : undefined;
  }

  /** A change that this message shows came after `before`, and not after now. */
  #weigh({ name, state, least, most }: Movement, before: number, excused: boolean): Finding | undefined {
    const now = this.#time;
    const { toleranceMs } = this.#limits;
    const held = this.#pledges.get(name);
    const pledge =
      held?.state === state ? held : { state, earliest: -Infinity, latest: Infinity, excused, blamed: false };
    this.#pledges.set(name, pledge);
    const blame = (guilty: Pledge, text: string): Finding | undefined => {
      if (guilty.blamed) return undefined;
      const kind = guilty.excused || excused ? 'excused' : 'promise';
      guilty.blamed = true;
      return { kind, text: `${name}: ${guilty.state} ${text}` };
    };
    let finding: Finding | undefined;
    if (held && held !== pledge) {
      if (held.earliest > -Infinity || held.latest < Infinity) this.changes++;
      if (now < held.earliest - toleranceMs) {
        finding = blame(held, `ended ${seconds(held.earliest - now)} before the earliest time promised`);
      } else if (before > held.latest + toleranceMs) finding = blame(held, 'went on past the latest time promised');
    } else if (now >= pledge.latest + toleranceMs && now > pledge.latest) {
      finding = blame(pledge, 'went on past the latest time promised');
    }
    if (least !== undefined && most !== undefined && least > most + toleranceMs) {
      finding ??= blame(pledge, `is to last at least ${seconds(least)} and at most ${seconds(most)}`);
    }
    pledge.excused ||= excused;
    pledge.earliest = Math.max(pledge.earliest, now + (least ?? -Infinity));
    pledge.latest = Math.min(pledge.latest, now + (most ?? Infinity));
    return finding;
  }
}

export function stepsBetween(previous: Reading, { sequence }: Reading): number | undefined {
  return sequence === undefined || previous.sequence === undefined ? undefined : (sequence - previous.sequence) & 0xff;
}

/** Some controllers stamp the push with whole seconds, and then the sequence number tells the time. */
function elapsedBetween(previous: Reading, reading: Reading): number {
  const stamped = apart(reading.stamp, previous.stamp);
  const steps = stepsBetween(previous, reading);
  if (steps === undefined || reading.stamp % 1000 !== 0 || previous.stamp % 1000 !== 0) return stamped;
  const counted = apart(steps, 0, 256) * STEP_MS;
  return Math.abs(counted - stamped) < 1000 ? counted : stamped;
}
