import { InputError } from '../../../../codec/errors.ts';
import { MINUTE, PHASES, SECOND } from '../capacity.ts';
import type { LogEvent } from './log-file.ts';
import { ascending, best, between, covers, groupBy, latest, type Span, touching } from './series.ts';

/** The Indiana Traffic Signal Hi Resolution Data Logger Enumerations, as far as a fit reads them. */
export const EVENT = {
  green: 1,
  check: 2,
  minimumComplete: 3,
  gapOut: 4,
  maxOut: 5,
  forceOff: 6,
  greenEnd: 7,
  yellow: 8,
  yellowEnd: 9,
  redClear: 10,
  redClearEnd: 11,
  walk: 21,
  pedestrianClear: 22,
  dontWalk: 23,
  permissive: 32,
  permissiveEnd: 33,
  call: 43,
  callDropped: 44,
  pedestrianCall: 45,
  overlapGreen: 61,
  overlapTrail: 62,
  overlapYellow: 63,
  overlapRedClear: 64,
  overlapOff: 65,
  overlapDark: 66,
  overlapWalk: 67,
  overlapPedestrianClear: 68,
  overlapDontWalk: 69,
  detectorOff: 81,
  detectorOn: 82,
  buttonOn: 90,
  preemptOn: 102,
  preemptOff: 104,
  preemptEntry: 105,
  preemptTrack: 106,
  preemptDwell: 107,
  preemptExit: 111,
  pattern: 131,
  firstSplit: 134,
  cycleState: 150,
  yieldPoint: 151,
  powerRestored: 184,
} as const;

/** The parameter of a change of cycle state that marks local zero. */
export const LOCAL_ZERO = 5;

/** A green that began and ended in the log. */
export interface Green extends Span {
  readonly phase: number;
  /** Gap-out, max-out or force-off, if the log gives one, and when. */
  readonly reason: number | undefined;
  readonly reasonAt: number;
  /** No preempt had a hand in it. */
  readonly ordinary: boolean;
}

/** A silence is a gap in the record if it is this long, or over a minute and this many times the spacing around it. */
const LONG_SILENCE = 60 * MINUTE;
const SILENCE_FACTOR = 100;

/** A preempt shapes the greens for this long after its exit begins. */
const AFTERMATH = 10 * SECOND;

/** What a log says happened. */
export class History {
  /** The stretches of time that were recorded. */
  readonly spans: readonly Span[];
  /** Those with a whole green. */
  readonly phases: readonly number[];
  readonly preemptions: readonly Span[];
  readonly #times = new Map<number, Map<number, number[]>>();
  readonly #greens = new Map<number, Green[]>();
  readonly #states = new Map<string, Span[]>();

  /** `events` are in order of time. */
  constructor(events: readonly LogEvent[]) {
    for (const [code, same] of groupBy(events, ({ event }) => event)) {
      const lists = [...groupBy(same, ({ parameter }) => parameter)];
      this.#times.set(code, new Map(lists.map(([parameter, list]) => [parameter, list.map(({ time }) => time)])));
    }
    this.spans = recordedSpans(events);
    this.preemptions = this.#findPreemptions();
    for (const phase of this.parameters(EVENT.green)) this.#greens.set(phase, this.#findGreens(phase));
    this.phases = this.parameters(EVENT.green).filter((it) => it >= 1 && it <= PHASES && this.greens(it).length > 0);
    if (this.phases.length === 0) {
      throw new InputError('bad-log', 'the log holds no whole green: no event 1 is followed by event 7 or 8');
    }
  }

  parameters(...events: number[]): number[] {
    return ascending(new Set(events.flatMap((event) => [...(this.#times.get(event)?.keys() ?? [])])));
  }

  times(event: number, parameter: number): readonly number[] {
    return this.#times.get(event)?.get(parameter) ?? [];
  }

  /** When the event first came within these limits. */
  first(event: number, parameter: number, from: number, to: number): number | undefined {
    return between(this.times(event, parameter), from, to)[0];
  }

  /** The parameter with which the event last came by then, or 0. */
  valueAt(event: number, time: number): number {
    return best(this.parameters(event), (it) => between(this.times(event, it), 0, time).at(-1) ?? -Infinity) ?? 0;
  }

  greens(phase: number): readonly Green[] {
    return this.#greens.get(phase) ?? [];
  }

  ordinaryGreens(phase: number): Green[] {
    return this.greens(phase).filter(({ ordinary }) => ordinary);
  }

  /** From each event of one kind to the next of the others, unless the first comes again or the record breaks off. */
  intervals(from: number, to: readonly number[], parameter: number): Span[] {
    const starts = this.times(from, parameter);
    const ends = ascending(to.flatMap((event) => this.times(event, parameter)));
    return starts.flatMap((start, i) => {
      const limit = Math.min(starts[i + 1] ?? Infinity, latest(this.spans, start)?.end ?? start);
      return between(ends, start + 1, limit)
        .slice(0, 1)
        .map((end) => ({ start, end }));
    });
  }

  /** When an input was on. One that first goes off was on from the start. A pulse lasts a step. */
  state(on: number, off: number, parameter: number): readonly Span[] {
    const key = `${on} ${parameter}`;
    let spans = this.#states.get(key);
    if (!spans) {
      spans = this.spans.flatMap((span) => onSpans(this.times(on, parameter), this.times(off, parameter), span));
      this.#states.set(key, spans);
    }
    return spans;
  }

  /** Each time that an event came, as an input that is on for a step. */
  pulses(event: number, parameter: number): readonly Span[] {
    const key = `pulses ${event} ${parameter}`;
    const spans = this.#states.get(key) ?? this.times(event, parameter).map((start) => ({ start, end: start + 1 }));
    this.#states.set(key, spans);
    return spans;
  }

  occupancy(detector: number): readonly Span[] {
    return this.state(EVENT.detectorOn, EVENT.detectorOff, detector);
  }

  calls(phase: number): readonly Span[] {
    return this.state(EVENT.call, EVENT.callDropped, phase);
  }

  /** When a phase was green, with the greens that the ends of the record cut. */
  greenTimes(phase: number): readonly Span[] {
    return this.state(EVENT.green, this.times(EVENT.greenEnd, phase).length ? EVENT.greenEnd : EVENT.yellow, phase);
  }

  /** The phases that were green at a time. */
  greenAt(time: number): number[] {
    return this.phases.filter((phase) => covers(this.greenTimes(phase), time));
  }

  #findGreens(phase: number): Green[] {
    const reasons = [EVENT.gapOut, EVENT.maxOut, EVENT.forceOff];
    return this.intervals(EVENT.green, [EVENT.greenEnd, EVENT.yellow], phase).map((span) => {
      const given = reasons.flatMap((reason) =>
        between(this.times(reason, phase), span.start + 1, span.end + 1).map((at) => ({ reason, at })),
      );
      const last = given.sort((a, b) => a.at - b.at).at(-1);
      const ordinary = touching(this.preemptions, span).length === 0;
      return { ...span, phase, reason: last?.reason, reasonAt: Math.min(last?.at ?? Infinity, span.end), ordinary };
    });
  }

  #findPreemptions(): Span[] {
    const served = this.parameters(EVENT.preemptEntry, EVENT.preemptDwell).flatMap((preempt) => [
      ...this.state(EVENT.preemptOn, EVENT.preemptOff, preempt),
      ...this.intervals(EVENT.preemptEntry, [EVENT.preemptExit], preempt),
    ]);
    const merged: Span[] = [];
    for (const { start, end } of served.sort((a, b) => a.start - b.start)) {
      const last = (merged.at(-1)?.end ?? -Infinity) >= start ? merged.pop() : undefined;
      merged.push({ start: last?.start ?? start, end: Math.max(last?.end ?? end, end + AFTERMATH) });
    }
    return merged;
  }
}

/** An on and an off in one step leave the input as it was, so the order of the rows does not matter. */
function onSpans(allOns: readonly number[], allOffs: readonly number[], { start, end }: Span): Span[] {
  const [ons, offs] = [allOns, allOffs].map((times) => new Set(between(times, start, end)));
  const spans: Span[] = [];
  let since: number | undefined;
  for (const [i, time] of ascending(new Set([...ons, ...offs])).entries()) {
    if (!offs.has(time)) since ??= time;
    else if (!ons.has(time)) {
      if (since !== undefined || i === 0) spans.push({ start: since ?? start, end: time });
      since = undefined;
    } else if (since === undefined) spans.push({ start: time, end: time + 1 });
  }
  return since === undefined ? spans : [...spans, { start: since, end }];
}

function recordedSpans(events: readonly LogEvent[]): Span[] {
  const spans: Span[] = [];
  const timeAt = (i: number): number => events[Math.max(0, Math.min(events.length - 1, i))].time;
  let first = 0;
  for (let i = 1; i <= events.length; i++) {
    const silence = i < events.length ? timeAt(i) - timeAt(i - 1) : Infinity;
    if (silence <= MINUTE) continue;
    const spacing = (timeAt(i - 1) - timeAt(Math.max(first, i - 101)) + timeAt(i + 100) - timeAt(i)) / 200;
    if (silence < LONG_SILENCE && silence < SILENCE_FACTOR * spacing) continue;
    spans.push({ start: timeAt(first), end: timeAt(i - 1) + 1 });
    first = i;
  }
  return spans;
}
