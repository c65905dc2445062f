import { SECOND } from '../capacity.ts';
import { PHASE_OPTION } from '../plan/phases.ts';
import { EVENT, type Green, type History } from './history.ts';
import { between, clamp, count, countUpTo, latest, lengthOf, mode, quantile, share, startOf } from './series.ts';
import { LONGEST, type Note, type PhaseTiming, wholeSeconds } from './timing.ts';

/** A resting Walk that is always longer than this has never shown its own length, and is given the usual one. */
const LONGEST_WALK = 20 * SECOND;
const USUAL_WALK = 7 * SECOND;

const SHORTEST_YELLOW = 3 * SECOND;
const LONGEST_CLEARANCE = 255;
const LONGEST_MINIMUM = 20 * SECOND;
const USUAL_PASSAGE = 2 * SECOND;

/** The intervals that a phase times by itself: minimum green, clearances and its crossing. */
export function fitIntervals(history: History, number: number, note: Note): PhaseTiming {
  const ordinary = history.ordinaryGreens(number);
  const greens = ordinary.length > 0 ? ordinary : history.greens(number);
  const usual = (event: number, from: (green: Green) => number, limit: (green: Green) => number): number | undefined =>
    mode(
      greens
        .flatMap((green) => (history.first(event, number, from(green), limit(green)) ?? NaN) - from(green))
        .filter((it) => it >= 0),
      1,
    )?.value;
  const afterGreen = (event: number): number | undefined =>
    usual(
      event,
      ({ end }) => end,
      ({ end }) => end + LONGEST_CLEARANCE,
    );
  const shortest = quantile(greens.map(lengthOf), 0.03) ?? 0;
  const isRepeated = count(greens, (green) => Math.abs(lengthOf(green) - shortest) <= 1) > 1;
  const guess = Math.min(shortest, isRepeated ? LONGEST_MINIMUM : LONGEST_MINIMUM / 2);
  const minimum = Math.min(shortest + 2, usual(EVENT.minimumComplete, startOf, ({ end }) => end) || guess);
  const clearance = afterGreen(EVENT.redClearEnd) ?? timeToNextGreen(history, greens);
  const seen = afterGreen(EVENT.yellowEnd) ?? afterGreen(EVENT.redClear);
  if (seen === undefined) note(`The log does not show where the yellow of phase ${number} ends, so that is a guess.`);
  else if (seen < SHORTEST_YELLOW) note(`The yellow of phase ${number} was raised to 3 s, the least that is allowed.`);
  const yellow = clamp(seen ?? Math.min(4 * SECOND, clearance), SHORTEST_YELLOW, LONGEST_CLEARANCE);
  return {
    number,
    minimum: Math.max(SECOND, wholeSeconds(minimum + 2, Math.floor)),
    passage: USUAL_PASSAGE,
    maximum: LONGEST,
    maximum2: LONGEST,
    yellow,
    redClear: clamp(clearance - yellow, 0, LONGEST_CLEARANCE),
    gapOutTime: 0,
    ...fitCrossing(history, number),
  };
}

function timeToNextGreen(history: History, greens: readonly Green[]): number {
  const waits = greens.map(({ end }) => {
    const starts = history.phases.flatMap(
      (it) => history.first(EVENT.green, it, end + SHORTEST_YELLOW, end + 100) ?? [],
    );
    return Math.min(...starts) - end;
  });
  return mode(waits.filter(Number.isFinite))?.value ?? 4 * SECOND;
}

function fitCrossing(
  history: History,
  phase: number,
): Pick<PhaseTiming, 'walk' | 'leadingWalk' | 'pedestrianClear' | 'options'> {
  const greens = history.greens(phase);
  const greenAt = (time: number): Green | undefined => greens[countUpTo(greens, time, ({ end }) => end)];
  const all = history.intervals(EVENT.walk, [EVENT.pedestrianClear, EVENT.dontWalk], phase);
  const ordinary = all.filter(({ start }) => greenAt(start)?.ordinary);
  const walks = ordinary.length > 0 ? ordinary : all;
  if (walks.length === 0) return { walk: 0, leadingWalk: 0, pedestrianClear: 0, options: 0 };
  const walk = quantile(walks.map(lengthOf), 0.1) ?? 0;
  const leads = walks.map(({ start }) => (greenAt(start)?.start ?? start) - start).filter((it) => it >= 0 && it < 255);
  // This controller ends a crossing within the green, so a clearance that ran on into the yellow counts up to there.
  const clears = walks.flatMap(({ end }) => {
    const cleared = history.first(EVENT.dontWalk, phase, end, end + LONGEST);
    return cleared === undefined ? [] : Math.min(cleared, greenAt(end - 1)?.end ?? cleared) - end;
  });
  const rests = share(walks, (each) => lengthOf(each) > walk + 2 * SECOND) > 0.3;
  return {
    walk: rests && walk > LONGEST_WALK ? USUAL_WALK : Math.max(SECOND, wholeSeconds(walk)),
    leadingWalk: mode(leads)?.value ?? 0,
    pedestrianClear: wholeSeconds((mode(clears)?.value ?? 0) + 2, Math.floor),
    options: rests ? PHASE_OPTION.restInWalk : 0,
  };
}

/** The maximum that some greens of one phase ran under, if any of them met it. */
export function fitMaximum(history: History, greens: readonly Green[]): number | undefined {
  const maxed = greens.filter(({ reason }) => reason === EVENT.maxOut);
  const found = [mode(maxed.map(lengthOf)), mode(maxed.map((green) => opposedFor(history, green)))]
    .filter((it) => it !== undefined)
    .sort((a, b) => b.count - a.count || a.value - b.value)
    .at(0);
  if (!found) return undefined;
  const outlasted = share(greens, (it) => it.reason !== EVENT.maxOut && opposedFor(history, it) > found.value + SECOND);
  return found.count < 3 && outlasted > 0.5 ? undefined : wholeSeconds(found.value);
}

/** The maximum timer runs from the last time that a conflicting call came. */
export function opposedFor(history: History, { phase, start, reasonAt }: Green): number {
  return reasonAt - (between(history.times(EVENT.check, phase), start, reasonAt - 1).at(-1) ?? start);
}

/** Whether a Walk began with a green, or just before it. */
export function hadWalk(history: History, { phase, start, end }: Green): boolean {
  const from = Math.max(start - LONGEST_CLEARANCE, latest(history.greens(phase), start - 1)?.end ?? 0);
  return history.first(EVENT.walk, phase, from, end) !== undefined;
}
