import { ALL, bit as bitOf, lowest } from '../../masks.ts';
import type { Overlap } from '../../plan/outputs.ts';
import type { Bounds, Outlook } from './outlook.ts';

/** Steps until a change. The most is Infinity if nothing bounds it. */
export type Span = readonly [least: number, most: number];

export interface PhaseBounds {
  readonly least: Bounds;
  readonly most: Bounds;
  /** For each phase, the one that certainly comes straight after it. */
  readonly follower: readonly number[];
  /** When the signal may begin to run in another way, after which no follower is certain. */
  readonly horizon?: number;
  /** For each phase, the latest time at which the greens in its way have ended. */
  readonly chosen: readonly number[];
}

/** An overlap's bounds follow from those of its phases. An arrow also changes between flashing and protected. */
export function overlapSpan(outlook: Outlook, overlap: Overlap, place: number, phases: PhaseBounds): Span {
  const { display, sequencer, orders } = outlook.controller;
  const { bit, head, modifiers } = overlap;
  const crossing = display.overlapCrossings & bit;
  if (head && display.overlapOns & ~display.overlapYielding & bit) return turnSpan(outlook, overlap, phases);
  if (display.overlapYellows & bit) {
    const left = sequencer.overlaps.clearanceLeft(overlap, place);
    if (crossing && orders.entry) return [1, left];
    return [head ? Math.min(left, lowestOf(phases.least.green, modifiers)) : left, left];
  }
  const timer = sequencer.overlaps.timerLeft(overlap, place);
  if (!(display.overlapGreens & bit)) return redSpan(outlook, overlap, timer, phases);
  return (crossing ? walkSpan : greenSpan)(outlook, overlap, timer, phases);
}

/** Whether the preempt that is under way, if one is, lets it go on. */
function isAllowed({ controller: { orders } }: Outlook, { bit }: Overlap): boolean {
  const { entry, target, overlapOmit } = orders;
  const dwell = entry && target === entry.dwellPhases ? entry.dwellOverlaps : ALL;
  const track = entry && target === entry.trackPhases ? entry.trackOverlaps : ALL;
  return (bit & dwell & track & ~overlapOmit) !== 0;
}

function redSpan(outlook: Outlook, overlap: Overlap, timer: number, { least, most }: PhaseBounds): Span {
  const { display, orders } = outlook.controller;
  const { bit, head, included, modifiers } = overlap;
  const turns = head ? modifiers : 0;
  const crossing = display.overlapCrossings & bit;
  const now = crossing ? included & (display.greens | display.leads) : mayBeCarried(outlook, included, turns);
  const starts = lowestOf(crossing ? least.serve : least.green, included);
  const first = now
    ? crossing
      ? Math.min(
          lowestOf(least.crossing, included & outlook.plan.withWalk),
          display.overlapRedClears & bit || display.leads & included ? 1 : Infinity,
        )
      : 1
    : starts;
  const follows = isAllowed(outlook, overlap) && !now && (crossing ? !orders.entry : timer <= starts);
  // A modifier keeps it red, so it is sure to go only with a phase that no modifier can time with.
  let carriers = follows ? included & ~modifiers : 0;
  for (let rest = head ? 0 : modifiers; rest !== 0; rest &= rest - 1) {
    carriers &= ~outlook.plan.phases[lowest(rest) - 1].concurrent;
  }
  return [Math.min(first, starts, lowestOf(least.green, turns)), lowestOf(most.green, carriers | turns)];
}

/** A green carries an overlap, and so does a clearance from when another of its phases is next. */
function mayBeCarried({ controller: { display }, rings }: Outlook, included: number, turns: number): boolean {
  if (included & display.greens || turns & display.ons) return true;
  const own = included | turns;
  return (
    (included & display.ons) !== 0 && rings.some(({ members, next }) => members & own && (!next || next.bit & own))
  );
}

function walkSpan(outlook: Outlook, overlap: Overlap, timer: number, { least, most, chosen }: PhaseBounds): Span {
  const { display, orders } = outlook.controller;
  const { included, conflicts, walk, trailGreen } = overlap;
  const held = highestOf(least.crossing, display.walks & included);
  const whole = walk === 0 ? highestOf(least.end, included & display.greens) : 0;
  const soonest = orders.entry || !isAllowed(outlook, overlap) ? 1 : Math.max(1, timer, held, whole);
  // A timed Walk begins again only with a green or a Walk of one of its phases.
  const again = Math.min(lowestOf(least.serve, included), lowestOf(least.crossing, included & outlook.plan.withWalk));
  const alone = walk > 0 && !((display.walks | display.nexts) & included) && !(included & (included - 1));
  if (alone && timer < again && timer < lowestOf(least.end, included & display.greens) && display.greens & included) {
    return [soonest, timer];
  }
  const ends = Math.max(1, Math.min(lowestOf(chosen, conflicts), endOfOnly(outlook, included, most)));
  return [soonest, ends + walk + trailGreen];
}

function greenSpan(outlook: Outlook, overlap: Overlap, timer: number, phases: PhaseBounds): Span {
  const { display, orders } = outlook.controller;
  const { bit, head, included, modifiers, conflicts, trailGreen } = overlap;
  const { least, most, chosen, horizon = Infinity } = phases;
  const supplanted = lowestOf(least.green, modifiers);
  const replaced = lowestOf(most.green, modifiers & ~display.greens);
  const only = head?.bridges ? Infinity : endOfOnly(outlook, included, most);
  let latest = Math.max(1, Math.min(lowestOf(chosen, conflicts), only)) + trailGreen;
  let soonest: number;
  if (display.overlapTrails & bit) {
    soonest = timer;
    if (!(display.ons & included) && lowestOf(least.green, included) > timer) latest = timer;
  } else if (orders.overlapOmit & bit) soonest = 1;
  else if (!isAllowed(outlook, overlap)) {
    // It lasts only until the preempt's phases are reached.
    soonest = Math.max(1, highestOf(least.end, included & display.greens & ~(orders.target ?? 0)));
  } else {
    const plain = !head && !modifiers;
    const carriers = included & (plain ? display.greens | display.nexts : display.greens);
    const followed = plain ? highestOf(least.end, withFollowers(included, carriers, phases)) : 0;
    soonest = Math.max(1, highestOf(least.end, carriers), Math.min(followed, horizon)) + trailGreen;
    // An arrow flashes on through the change to its turn.
    const follower = bitOf(phases.follower[lowest(included & display.greens) - 1] ?? 0);
    if (head?.bridges && follower & modifiers) soonest = Math.max(soonest, horizon);
    if (head?.bridges && display.nexts & modifiers) soonest = Infinity;
  }
  return [Math.min(soonest, supplanted), Math.min(latest, replaced)];
}

/** These phases, and the included ones that certainly carry on from them. */
function withFollowers(included: number, first: number, { follower }: PhaseBounds): number {
  let carriers = first;
  for (let rest = carriers; rest !== 0;) {
    const more = bitOf(follower[lowest(rest) - 1] ?? 0) & included & ~carriers;
    carriers |= more;
    rest = (rest & (rest - 1)) | more;
  }
  return carriers;
}

/** With one phase, an overlap ends when that does. */
function endOfOnly({ controller: { display } }: Outlook, included: number, most: Bounds): number {
  return included & (included - 1) || !(included & display.greens) ? Infinity : most.end[lowest(included) - 1];
}

/** An arrow shows the intervals of its protected turn, and one of several turns may outlast the others. */
function turnSpan({ plan, rings, controller }: Outlook, overlap: Overlap, { least, most }: PhaseBounds): Span {
  const { display } = controller;
  const { modifiers, included } = overlap;
  const turn = plan.phases[lowest(modifiers) - 1];
  if (modifiers !== turn.bit) return [Math.max(1, highestOf(least.end, modifiers & display.greens)), Infinity];
  const i = turn.number - 1;
  const ring = rings[turn.ring - 1];
  if (ring.interval === 'green') return [least.end[i], most.end[i]];
  if (ring.interval === 'yellow') return [ring.clearanceLeft(turn), ring.clearanceLeft(turn)];
  if (!ring.isClearing) return [1, most.green[i]];
  const starts = included & display.ons ? 0 : lowestOf(least.green, included | modifiers);
  // It flashes with a phase that can begin only after the turn has cleared.
  const follows = controller.preemptor.active === 0 ? included & ~turn.concurrent : 0;
  return [Math.max(ring.untilClear(turn), starts), lowestOf(most.green, follows | modifiers)];
}

function lowestOf(times: readonly number[], phases: number): number {
  let time = Infinity;
  for (let rest = phases; rest !== 0; rest &= rest - 1) time = Math.min(time, times[lowest(rest) - 1] ?? Infinity);
  return time;
}

function highestOf(times: readonly number[], phases: number): number {
  let time = 0;
  for (let rest = phases; rest !== 0; rest &= rest - 1) time = Math.max(time, times[lowest(rest) - 1]);
  return time;
}
