import { MINUTE, PATTERNS, SECOND } from '../capacity.ts';
import { modulo } from '../plan/cycle.ts';
import { EVENT, type History, LOCAL_ZERO } from './history.ts';
import { best, between, countUpTo, DAY, groupBy, lengthOf, type Span, sum } from './series.ts';
import { LONGEST, type Note } from './timing.ts';

// Finds when a signal ran which cycle. Logged cycle lengths are often stale, so it goes by what the signal did.

/** Something that comes once in a cycle: local zero, or else one phase's force-off. */
export interface Beat {
  readonly marks: readonly number[];
  readonly cycle: number;
  /** Where in the cycle, counted from midnight, a mark falls while the signal is in step. */
  readonly place: number;
}

/** The times at which one pattern ran. It has no beat if it ran free. */
export interface Regime {
  readonly beat: Beat | undefined;
  readonly spans: Span[];
}

interface Period extends Span {
  readonly beat?: Beat;
}

const SHORTEST_CYCLE = 30 * SECOND;

/** Clocks are corrected by about this much. */
const SLIP = 12;

/** A transition lasts no more cycles than this. */
const TRANSITION = 5;

export function placeIn(cycle: number, time: number): number {
  return modulo(time, DAY) % cycle;
}

function distance(cycle: number, a: number, b: number): number {
  return Math.min(modulo(a - b, cycle), modulo(b - a, cycle));
}

function isOnBeat({ cycle, place }: Beat, time: number): boolean {
  return distance(cycle, placeIn(cycle, time), place) <= SLIP;
}

/** Whether the marks on both sides of a time came when they should. */
export function isInStep(beat: Beat, time: number): boolean {
  const next = countUpTo(beat.marks, time, Number);
  return beat.marks.slice(Math.max(0, next - 1), next + 1).every((mark) => isOnBeat(beat, mark));
}

export function findRegimes(history: History, note: Note): Regime[] {
  const zeros = history.times(EVENT.cycleState, LOCAL_ZERO);
  const forceOffs = history.phases.map((phase) =>
    history.ordinaryGreens(phase).flatMap(({ reason, end }) => (reason === EVENT.forceOff ? end : [])),
  );
  const hasReasons = history.parameters(EVENT.gapOut, EVENT.maxOut, EVENT.forceOff).length > 0;
  const ends = history.phases.map((phase) => history.greens(phase).map(({ end }) => end));
  const series = zeros.length >= 3 ? [zeros] : hasReasons ? forceOffs : ends;
  const regimes: (Regime & { number: number | undefined })[] = [];
  for (const { number, ...stretch } of announcedStretches(history)) {
    for (const { beat, ...span } of absorbTransitions(divide(series, stretch), series)) {
      const same = regimes.find((it) => it.number === number && isSameBeat(it.beat, beat));
      if (same) same.spans.push(span);
      else regimes.push({ number, beat, spans: [span] });
    }
  }
  const duration = ({ spans }: Regime): number => sum(spans.map(lengthOf));
  const kept = regimes.toSorted((a, b) => duration(b) - duration(a)).slice(0, PATTERNS);
  if (kept.length < regimes.length) note(`Of ${regimes.length} patterns, only the ${PATTERNS} longest were fitted.`);
  return regimes.filter((regime) => kept.includes(regime));
}

function isSameBeat(a: Beat | undefined, b: Beat | undefined): boolean {
  if (!a || !b) return a === b;
  return a.marks === b.marks && a.cycle === b.cycle && distance(a.cycle, a.place, b.place) <= SLIP;
}

/** The log cut at each change of pattern that it announces, but for the brief ones that a preempt causes. */
function announcedStretches(history: History): (Span & { number: number | undefined })[] {
  const [start, end] = [history.spans[0].start, history.spans[history.spans.length - 1].end];
  const changes = history
    .parameters(EVENT.pattern)
    .flatMap((number) => history.times(EVENT.pattern, number).map((time) => ({ number, time })))
    .sort((a, b) => a.time - b.time);
  const lasting = [{ number: undefined, time: start }, ...changes]
    .filter(({ time }, i, all) => (all[i + 1]?.time ?? end) - time >= 5 * MINUTE)
    .filter(({ number }, i, all) => i === 0 || number !== all[i - 1].number);
  if (lasting.length === 0) return [{ start, end, number: undefined }];
  return lasting.map(({ number, time }, i) => ({ number, start: i ? time : start, end: lasting[i + 1]?.time ?? end }));
}

/** Takes out the longest run of one beat, and does the same on each side of it. */
function divide(series: readonly (readonly number[])[], span: Span): Period[] {
  if (lengthOf(span) <= 0) return [];
  const runs = series.flatMap((marks) => {
    const within = between(marks, span.start, span.end - 1);
    return likelyBeats(marks, within).map((beat) => longestRun(beat, within));
  });
  const run = best(runs, ({ score }) => score);
  if (!run || run.score < 2.5) return [span];
  return [...divide(series, { ...span, end: run.start }), run, ...divide(series, { ...span, start: run.end })].map(
    ({ start, end, beat }: Period) => ({ start, end, beat }),
  );
}

function likelyBeats(marks: readonly number[], within: readonly number[]): Beat[] {
  const beats = within.slice(1).flatMap((time, i) => {
    const cycle = Math.round((time - within[i]) / SECOND) * SECOND;
    const isWhole = Math.abs(time - within[i] - cycle) <= 2 && cycle >= SHORTEST_CYCLE && cycle <= LONGEST;
    return isWhole ? { marks, cycle, place: placeIn(cycle, time) } : [];
  });
  return [...groupBy(beats, ({ cycle, place }) => `${cycle} ${Math.round(place / SECOND)}`).values()]
    .sort((a, b) => b.length - a.length)
    .slice(0, 8)
    .map(([beat]) => beat);
}

/** A mark on the beat counts for a run; one off it, or a cycle with none, counts a little against. */
function longestRun(beat: Beat, marks: readonly number[]): Period & { score: number } {
  let found = { beat, start: 0, end: 0, score: 0 };
  let [start, score] = [0, 0];
  marks.forEach((time, i) => {
    if (i > 0) score -= 0.1 * Math.max(0, Math.round((time - marks[i - 1]) / beat.cycle) - 1);
    if (!isOnBeat(beat, time)) return void (score -= 0.25);
    if (score <= 0) [start, score] = [time, 0];
    if (++score > found.score) found = { beat, start, end: time + 1, score };
  });
  return found;
}

/** A stretch with no beat belongs to the cycle beside it if it is short, or if the coordinator was plainly at work. */
function absorbTransitions(periods: readonly Period[], series: readonly (readonly number[])[]): Period[] {
  const labelled = periods.map((period, i) => {
    const beat = period.beat ?? periods[i + 1]?.beat ?? periods[i - 1]?.beat;
    if (period.beat || !beat) return period;
    const cycles = lengthOf(period) / beat.cycle;
    const marks = Math.max(...series.map((times) => between(times, period.start, period.end).length));
    return cycles <= TRANSITION || marks > cycles / 2 ? { ...period, beat } : period;
  });
  const merged: Period[] = [];
  for (const period of labelled) {
    const last = merged.at(-1);
    if (last && isSameBeat(last.beat, period.beat)) merged[merged.length - 1] = { ...last, end: period.end };
    else merged.push(period);
  }
  // The transitions next to a time of free running belong to their cycles.
  const starts = merged.map(({ start, beat }, i) => {
    const before = merged[i - 1] as Period | undefined;
    if (!before || (beat && before.beat)) return start;
    if (beat) return Math.max(before.start + lengthOf(before) / 2, reach(beat, start, -1));
    return Math.min(start + lengthOf(merged[i]) / 2, before.beat ? reach(before.beat, start, 1) : start);
  });
  return merged.map((period, i) => ({
    ...period,
    start: Math.floor(starts[i]),
    end: Math.floor(starts[i + 1] ?? period.end),
  }));
}

/** How far the marks go on from a time, forwards or backwards, with half a cycle more. */
function reach({ marks, cycle }: Beat, from: number, direction: 1 | -1): number {
  for (let time = from; ;) {
    const next = marks[direction > 0 ? countUpTo(marks, time, Number) : countUpTo(marks, time - 1, Number) - 1];
    if (!(Math.abs(next - time) < 1.6 * cycle)) return time + (direction * cycle) / 2;
    time = next;
  }
}
