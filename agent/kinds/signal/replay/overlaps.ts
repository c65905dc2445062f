import { OVERLAPS, SECOND } from '../capacity.ts';
import { EVENT, type History } from './history.ts';
import { best, clamp, covers, lengthOf, mode, share, type Span, sum, timeShared } from './series.ts';
import { type Note, type OverlapTiming, wholeSeconds } from './timing.ts';

const { overlapGreen, overlapTrail, overlapYellow, overlapRedClear, overlapOff, overlapDark, permissive } = EVENT;

export function fitOverlaps(history: History, note: Note): OverlapTiming[] {
  const numbers = history.parameters(overlapGreen, overlapYellow, permissive, EVENT.overlapWalk);
  return numbers.flatMap((number) => {
    const overlap = number >= 1 && number <= OVERLAPS ? fitOverlap(history, number) : undefined;
    if (overlap?.included.length) return overlap;
    const reason = overlap ? 'no phases account for its greens' : `this controller has ${OVERLAPS}`;
    note(`Overlap ${number} was left out: ${reason}.`);
    return [];
  });
}

function fitOverlap(history: History, number: number): OverlapTiming {
  const from = (event: number, ...to: number[]): Span[] => history.intervals(event, to, number);
  const usual = (spans: Span[]): number => mode(spans.map(lengthOf))?.value ?? 0;
  const walks = from(EVENT.overlapWalk, EVENT.overlapPedestrianClear, EVENT.overlapDontWalk);
  if (walks.length > 0) {
    const included = history.phases.filter(
      (it) => share(walks, ({ start }) => covers(history.greens(it), start)) > 0.9,
    );
    const timed = share(walks, (walk) => Math.abs(lengthOf(walk) - usual(walks)) <= 2) > 0.8;
    const clear = wholeSeconds(usual(from(EVENT.overlapPedestrianClear, EVENT.overlapDontWalk)));
    const crossing = { walk: timed ? wholeSeconds(usual(walks)) : 0, clear };
    const parents = timed ? [] : parentsOf(history, from(EVENT.overlapWalk, EVENT.overlapDontWalk));
    return { number, type: 'pedestrianNormal', included: parents.length ? parents : included.slice(0, 1), crossing };
  }
  const greens = from(overlapGreen, overlapTrail, overlapYellow, overlapOff, permissive);
  const flashes = from(permissive, EVENT.permissiveEnd);
  if (flashes.length > 0) {
    const darks = from(overlapDark, overlapYellow, overlapOff, permissive);
    const modifiers = parentsOf(history, darks.length > 0 ? darks : greens);
    const type = darks.length === 0 && greens.length > 0 ? 'fYAThreeSection' : 'fYAFourSection';
    // The traffic beside a turn is green through most of its flashing too, but only opposing traffic never runs with it.
    const turns = modifiers.flatMap((turn) => history.greens(turn));
    const opposing = history.phases.filter((it) => turns.every((turn) => timeShared(history.greens(it), turn) === 0));
    return { number, type, included: parentsOf(history, flashes, opposing), modifiers };
  }
  const green = wholeSeconds(usual(from(overlapTrail, overlapYellow)));
  const yellow = clamp(usual(from(overlapYellow, overlapRedClear, overlapOff)), 3 * SECOND, 255);
  const trail = { green, yellow, red: Math.min(255, usual(from(overlapRedClear, overlapOff))) };
  return { number, type: 'normal', included: parentsOf(history, greens), trail: green > 0 ? trail : undefined };
}

/** The fewest phases, each green only while the overlap is on, that account for the time that it was on. */
function parentsOf(history: History, on: readonly Span[], among: readonly number[] = history.phases): number[] {
  const inside = among.filter(
    (phase) => share(history.ordinaryGreens(phase), (green) => timeShared(on, green) >= 0.6 * lengthOf(green)) >= 0.85,
  );
  const parents: number[] = [];
  const adds = (phase: number): number =>
    sum(
      history
        .greens(phase)
        .map((it) =>
          Math.max(0, timeShared(on, it) - sum(parents.map((other) => timeShared(history.greens(other), it)))),
        ),
    );
  for (let next = best(inside, adds); next !== undefined; next = best(inside, adds)) {
    if (adds(next) <= 0.01 * sum(on.map(lengthOf))) break;
    parents.push(next);
  }
  return parents.sort((a, b) => a - b);
}
