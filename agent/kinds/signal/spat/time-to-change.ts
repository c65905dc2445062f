import { NO_BOUND, type TimeToChange } from '../../../../codec/spat/tscbm.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { OVERLAPS, PHASES } from '../capacity.ts';
import type { Controller } from '../control/controller.ts';
import type { Ring } from '../control/ring.ts';
import { lowest } from '../masks.ts';
import type { Phase } from '../plan/phases.ts';

/**
 * When each indication will change, by number less one, in steps after the latest. A time of 1 means at the next step.
 * These are promises, which only a later preempt, priority request, command or fault may break.
 */
export interface Forecast {
  readonly phases: readonly TimeToChange[];
  readonly crossings: readonly TimeToChange[];
  readonly overlaps: readonly TimeToChange[];
}

export const UNUSED: TimeToChange = { least: 0, most: 0 };
const UNKNOWN: TimeToChange = { least: 1, most: NO_BOUND };

const NOT_ACTIVE = asc.preemptState.syntax.labels.notActive;

/** Exact in clearances. Otherwise the least is what the running timers have left, and the most has no bound. */
export function forecast(controller: Controller): Forecast {
  const { plan, display, sequencer, flasher, orders } = controller;
  const phases = new Array<TimeToChange>(PHASES).fill(UNUSED);
  const crossings = new Array<TimeToChange>(PHASES).fill(UNUSED);
  const overlaps = new Array<TimeToChange>(OVERLAPS).fill(UNUSED);
  const preempting = isPreempting(controller);
  const rings = flasher.isTiming ? sequencer.rings : [];

  for (const phase of plan.phases) {
    if (phase.ring === 0) continue;
    const i = phase.number - 1;
    let wait = 0;
    for (const ring of rings) {
      if (ring.phase && !(ring.phase.bit & phase.concurrent)) {
        wait = Math.max(wait, untilClear(ring, ring.phase, preempting));
      }
    }
    phases[i] = atLeast(wait);
    // Walk may begin at any time in a green.
    if (plan.withWalk & phase.bit) crossings[i] = display.greens & phase.bit ? UNKNOWN : phases[i];
  }

  for (const ring of rings) {
    const { phase } = ring;
    if (!phase) continue;
    const i = phase.number - 1;
    const timed = orders.stopTime & phase.bit ? atLeast : exactly;
    if (ring.interval === 'green') phases[i] = atLeast(leastGreen(ring, phase, preempting));
    else if (ring.interval === 'yellow') phases[i] = timed(ring.clearanceLeft(phase));
    if (ring.crossing === 'dontWalk') continue;
    // A preempt may shorten both of a crossing's intervals, and Walk may rest.
    crossings[i] = preempting ? UNKNOWN : (ring.crossing === 'clear' ? timed : atLeast)(ring.crossingLeft(phase));
  }

  plan.overlaps.forEach((overlap, place) => {
    const { bit, included, modifiers } = overlap;
    const i = lowest(bit) - 1;
    const clearing = flasher.isTiming && display.overlapYellows & bit;
    if (!clearing || (preempting && display.overlapCrossings & bit)) overlaps[i] = UNKNOWN;
    else if (overlap.head && !(display.overlapYielding & bit)) {
      // An arrow shows the yellow of its protected turn, and one of several may outlast the others.
      const turns = modifiers & display.yellows;
      overlaps[i] = modifiers === turns && turns === (turns & -turns) ? phases[lowest(turns) - 1] : UNKNOWN;
    } else
      overlaps[i] = (orders.stopTime & included ? atLeast : exactly)(sequencer.overlaps.clearanceLeft(overlap, place));
  });
  return { phases, crossings, overlaps };
}

/** A call that is still timing its delay counts, since it came before the promise. */
function isPreempting({ plan, preemptor }: Controller): boolean {
  for (const { number } of plan.preempts) if (preemptor.stateOf(number) !== NOT_ACTIVE) return true;
  return false;
}

function leastGreen(ring: Ring, phase: Phase, preempting: boolean): number {
  if (preempting) return 1;
  const toCome = ring.crossing === 'walk' ? phase.pedestrianClear : 0;
  const crossing = ring.crossing === 'dontWalk' ? 0 : ring.crossingLeft(phase) + toCome;
  return Math.max(1, phase.minimumGreen - ring.green.elapsed, crossing);
}

/** The least time until the ring's phase has finished its red clearance. */
function untilClear(ring: Ring, phase: Phase, preempting: boolean): number {
  if (ring.interval === 'green') return leastGreen(ring, phase, preempting) + phase.yellow + phase.redClear;
  return ring.clearanceLeft(phase) + (ring.interval === 'yellow' ? phase.redClear : 0);
}

function atLeast(steps: number): TimeToChange {
  return steps <= 1 ? UNKNOWN : { least: steps, most: NO_BOUND };
}

function exactly(steps: number): TimeToChange {
  return { least: steps, most: steps };
}
